"""A sweep's results on disk, and the cards of one row."""

import csv
import io
import json
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from compactgen.errors import InputError
from compactgen.files import read_text
from compactgen.models.card import Entry, check_values
from compactgen.models.card_file import dump_card, load_card
from compactgen.models.families import model_of
from compactgen.sweep.points import values_of
from compactgen.sweep.run import Results
from compactgen.sweep.study import Device

FORMAT = 1


def stored_files(results: Results) -> dict[str, str]:
    """Inputs are written in full, so that a row's cards can be made again. Rows count from 1."""
    count, front, text = len(results.inputs["vdd"]), set(results.front), io.StringIO()
    columns: dict[str, Iterable[object]] = {"row": range(1, count + 1)} | {
        k: v.tolist() for k, v in results.inputs.items()
    }
    columns |= {name: [f"{x:.6g}" if x == x else "" for x in v.tolist()] for name, v in results.figures.items()}
    columns["pareto"] = [int(row in front) for row in range(count)]
    columns["status"] = ["failed" if row in results.reasons else "ok" for row in range(count)]
    columns["reason"] = [results.reasons.get(row, "").lstrip("=+-@ ") for row in range(count)]
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows(zip(*columns.values(), strict=True))
    cards = {f"swept_{kind}.toml": dump_card(d.card) for kind, d in results.study.devices.items()}
    about = {"format": FORMAT, "study": results.study.path.name, "cards": list(cards), "inputs": list(results.inputs)}
    return {"results.csv": text.getvalue(), "sweep.json": json.dumps(about, indent=1) + "\n"} | cards


def devices_of_row(folder: Path, row: int, model: str | None, laws: tuple[str, ...]) -> list[Device]:
    try:
        about = json.loads(read_text(folder / "sweep.json", None))
        if about["format"] != FORMAT:
            raise InputError(f"{folder / 'sweep.json'}: has format {about['format']}; this release reads {FORMAT}")
        lines = csv.DictReader(io.StringIO(read_text(folder / "results.csv", None)))
        found = next((line for line in lines if line["row"] == str(row)), None)
        if found is None:
            raise InputError(f"{folder / 'results.csv'}: has no row {row}")
        point, paths = {key: float(found[key]) for key in about["inputs"]}, [folder / name for name in about["cards"]]
    except (ValueError, KeyError, TypeError, csv.Error) as error:
        raise InputError(f"{folder}: sweep.json or results.csv is damaged: {error!r}") from None
    devices = []
    for path in paths:
        card = load_card(path)
        device = Device(card, model_of(card, path, model, laws))
        values = values_of(device, point)
        check_values(device.model, values, f"{folder / 'results.csv'}, row {row}")
        entries = {name: Entry(value, "assumed", note=f"row {row} of a sweep") for name, value in values.items()}
        card = replace(card, parameters=card.parameters | entries, provenance=replace(card.provenance, errors={}))
        devices.append(replace(device, card=card))
    return devices
