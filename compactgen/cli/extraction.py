"""What the `extract` commands share: read, run, print and write."""

import json
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from compactgen.cli import console
from compactgen.data import Table
from compactgen.data.layout import Layout
from compactgen.data.study import gather_study
from compactgen.extract.points import sizes_only
from compactgen.extract.result import Extraction
from compactgen.extract.screening import Dataset, screen
from compactgen.files import check_folder, write_all
from compactgen.report.summary import finite
from compactgen.report.tables import tabulate
from compactgen.request import Request
from compactgen.symbolic import Model

if TYPE_CHECKING:
    from compactgen.rf.twoport import TwoPort

Method = Callable[[Sequence[Table], str | None], Extraction]


def on_currents(method: Callable[[Dataset], Extraction], sizes: Model | None = None) -> Method:
    """For a method that takes screened I-V points, and passes over C-V files. `sizes` says which it needs."""

    def screened(tables: Sequence[Table], polarity: str | None) -> Extraction:
        return method(
            screen([table for table in tables if "id" in table.columns] or tables, sizes or sizes_only(), polarity)
        )

    return screened


def run(name: str, method: Method, files: Sequence[Path], asked: Request, as_json: bool, folder: Path | None) -> None:
    if folder is not None:
        check_folder(folder)
    study = gather_study(files)
    tables = study.read(asked.conditions, Layout.of(asked))
    result = method(tables, asked.polarity or study.polarity)
    deliver(name, replace(result, notes=result.notes + console.file_notes(tables)), tables, as_json, folder)


def deliver(
    name: str, result: Extraction, tables: Sequence["Table | TwoPort"], as_json: bool, folder: Path | None
) -> None:
    record = finite(
        {
            "method": name,
            **result.values,
            "parameters": {key: float(value) for key, value in result.parameters.items()},
            "synthetic": any(table.synthetic for table in tables),
            "notes": result.notes,
            "sources": [{"file": table.path.name, "sha256": table.sha256} for table in tables],
        }
    )
    text = json.dumps(record, indent=1) + "\n"
    if as_json:
        print(text, end="")
    else:
        print(result.title + ", from synthetic data" * record["synthetic"])
        for table in tabulate(record, result.units):
            widths = [max(map(len, column)) for column in zip(table.headings, *table.rows, strict=True)]
            print(f"\n{table.title}")
            for row in (table.headings, *table.rows):
                print("  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip())
    for note in record["notes"]:
        console.note(f"note: {note}")
    if folder is not None:
        from compactgen.report.extraction import extraction_page

        page = extraction_page(result.title, record, result.units, result.plots)
        written = write_all(folder, {f"{name}.html": page, f"{name}.json": text})
        console.note(f"Wrote {', '.join(map(str, written))}")
