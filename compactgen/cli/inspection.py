"""`inspect`: a file as it was understood."""

import csv
import sys
from pathlib import Path

import numpy as np

from compactgen.data import Table, read_table
from compactgen.data.columns import unit_of
from compactgen.data.layout import Layout
from compactgen.errors import InputError
from compactgen.extract.points import sizes_only
from compactgen.extract.screening import screen
from compactgen.extract.understood import check_whole, understood
from compactgen.request import Request
from compactgen.units import engineering


def inspect(path: Path, as_csv: bool, asked: Request) -> None:
    table = read_table(path, asked.conditions, layout=Layout.of(asked))
    check_whole(table)
    if not as_csv:
        _summary(table, asked)
        return
    columns = understood(table, asked.polarity)
    writer = csv.writer(sys.stdout, lineterminator="\n")
    if table.synthetic:
        table.notes.append("the data is synthetic")
    # A spreadsheet would run a heading that starts like a formula.
    writer.writerow(f"'{name}" if name.startswith(("=", "+", "-", "@")) else name for name in columns)
    rows, pattern = np.column_stack(list(columns.values())) + 0.0, ",".join(["%.15g"] * len(columns)) + "\n"
    for part in np.array_split(rows, 1 + rows.size // 100_000):
        sys.stdout.write(pattern * len(part) % tuple(part.ravel().tolist()))
    for text in table.notes:
        print(f"note: {text}", file=sys.stderr)


def _summary(table: Table, asked: Request) -> None:
    print(f"{table.path}: {table.format}, {len(table)} {'synthetic ' * table.synthetic}points")
    for name, value in table.conditions.items():
        print(f"  {name:9} {engineering(value, 'm') if name in ('w', 'l') else f'{value:g}'}{' °C' * (name == 'temp')}")
    for name, values in table.columns.items():
        levels = np.unique(values[np.isfinite(values)]) + 0.0
        unit = f" {unit_of(name)}".rstrip()
        if len(levels) > 6:
            print(f"  {name:9} {levels[0]:g} to {levels[-1]:g}{unit}, {len(levels)} values")
        else:
            print(f"  {name:9} {', '.join(f'{level:g}' for level in levels) or 'empty'}{unit}")
    if "id" in table.columns:
        _screening(table, asked)
    elif table.polarity:
        print(f"  polarity  {table.polarity}")
    for text in table.notes:
        print(f"Note: {text}")


def _screening(table: Table, asked: Request) -> None:
    """What a fit would make of the points."""
    try:
        data = screen([table], sizes_only(), asked.polarity)
    except InputError as error:
        table.notes.append(f"a fit would stop: {error}")
        return
    source = "as given" if asked.polarity else "as stated" if table.polarity else "from the curves"
    print(f"  polarity  {data.polarity}, {source}")
    if data.floor.any():
        print(f"Noise floor: {engineering(data.floor.max(), 'A')}")
    for reason, mask in data.left_out.items():
        if mask.any():
            print(f"A fit leaves out {mask.sum()}: {reason.value}")
    table.notes += [
        f"'{name}' is not stated; a fit needs --{name}"
        for name in ("w", "l")
        if name not in {*table.columns, *table.conditions}
    ]
