"""From a path to a table: tell the format by content, read, and complete the biases."""

import hashlib
import math
import re
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from compactgen.data.capacitance import CAPACITANCES
from compactgen.data.columns import AGAINST_SOURCE
from compactgen.data.delimited import read_delimited
from compactgen.data.mdm import is_mdm, read_mdm
from compactgen.data.table import BIAS, Table
from compactgen.errors import InputError
from compactgen.files import decode, read_bytes
from compactgen.units import ZERO_CELSIUS

_LOWEST = {"w": 0.0, "l": 0.0, "mult": 0.0, "nf": 0.0, "temp": -ZERO_CELSIUS}
# `w0p42u_l0p15u_m1680`, as in the SKY130 files, or `W10u0_L0u13`.
_SIZE = r"(\d+)(?:[p.](\d+))?([un])(\d*)"
_GEOMETRY = re.compile(rf"(?<![a-z0-9])w{_SIZE}_l{_SIZE}(?:_m(\d+))?", re.IGNORECASE)


def read_table(
    path: Path, supplied: Mapping[str, float] | None = None, corrected: Mapping[str, float] | None = None
) -> Table:
    """`supplied` gives conditions and constant biases where the file states none; `corrected` overrules the file."""
    content = read_bytes(path)
    text = decode(content, path)
    if not text.strip():
        raise InputError(f"{path}: is empty")
    table = read_mdm(path, text) if is_mdm(text) else read_delimited(path, text)
    table.sha256 = hashlib.sha256(content).hexdigest()
    for name, value in (corrected or {}).items():
        table.columns.pop(name, None)
        was = table.conditions.pop(name, None)
        table.note(f"'{name}' is corrected{'' if was is None else f' from {was:g}'} to {value:g}")
    _supply(table, {**(supplied or {}), **(corrected or {})})
    _complete_bias(table)
    _geometry_from_name(table)
    for name, lowest in _LOWEST.items():
        values = table.columns.get(name, np.array([table.conditions.get(name, 1.0)]))
        if not np.all(good := (values > lowest) & (values < math.inf)):
            row = f", row {np.argmin(good) + 1}" if name in table.columns else ""
            raise InputError(f"{path}{row}: '{name}' is {values[np.argmin(good)]:g}; it must be above {lowest:g}")
    return table


def _supply(table: Table, supplied: Mapping[str, float]) -> None:
    for name, value in supplied.items():
        column = table.columns.get(name, table.columns.get(f"{name}s") if name in BIAS else None)
        stated = table.conditions.get(name, column)
        if stated is None and name in BIAS:
            table.columns[name] = np.full(len(table), value)
        elif stated is None:
            table.conditions[name] = value
        elif not np.allclose(stated, value, rtol=1e-6, atol=0):
            table.notes.append(f"the file states its own '{name}', so the given {value:g} is not used")


def _complete_bias(table: Table) -> None:
    columns = table.columns
    if "id" not in columns and any(name in CAPACITANCES for name in columns):
        _ground_the_rest(table)
    if "vs" not in columns:
        columns["vs"] = np.zeros(len(table))
        table.notes.append("no source voltage is stated; 0 V is assumed")
    for relative, name in AGAINST_SOURCE.items():
        if relative in columns and name not in columns:
            columns[name] = columns.pop(relative) + columns["vs"]
    if "vb" not in columns:
        columns["vb"] = columns["vs"].copy()
        table.notes.append("no body voltage is stated; the body is assumed tied to the source")
    table.columns = {name: columns[name] for name in (*BIAS, "id") if name in columns} | columns


def _ground_the_rest(table: Table) -> None:
    """A capacitance meter sweeps one terminal and holds the others together."""
    stated = {AGAINST_SOURCE.get(name, name) for name in table.columns}
    if stated & set(BIAS) and (rest := [name for name in BIAS if name not in stated]):
        table.columns |= {name: np.zeros(len(table)) for name in rest}
        table.note(f"{', '.join(rest)}: not stated; 0 V is assumed")


def _geometry_from_name(table: Table) -> None:
    """The last resort, and all or nothing: a width given otherwise may already count the parallel devices."""
    match = _GEOMETRY.search(table.path.name)
    if match and not {"w", "l"} & {*table.conditions, *table.columns}:
        parts = match.groups()
        for name, (whole, fraction, unit, after) in (("w", parts[:4]), ("l", parts[4:8])):
            table.conditions[name] = float(f"{whole}.{fraction or after or 0}e{-6 if unit in 'uU' else -9}")
        if parts[8]:
            table.conditions.setdefault("mult", float(parts[8]))
        table.notes.append(f"the geometry is assumed from '{match[0]}' in the file's name")
