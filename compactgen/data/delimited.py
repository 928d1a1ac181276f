"""Plain CSV and its kin: one row of headings, then a row a point."""

import csv
import math
import re
from pathlib import Path

import numpy as np

from compactgen.data.columns import is_known, split_heading, to_si
from compactgen.data.table import Table
from compactgen.errors import InputError

_DELIMITERS = (",", ";", "\t", " ")
_COMMENT = ("#", "!", "*", "%", "//")
_CELL = re.compile(r"([+-]?(?:\d+\.?\d*|\.\d+))(?:[eE]([+-]?\d{1,4}))?\s*([^\d\s.,+-]\S*)?")
_MISSING = re.compile(r"|nan|n/?a|[+-]?inf(inity)?|#(n/a|div/0!|value!|ref!|num!|name\?)", re.IGNORECASE)
_LONGEST_PREAMBLE = 1000


def read_delimited(path: Path, text: str) -> Table:
    lines = text.split("\n")
    start, delimiter, headings = _find_headings(path, lines)
    names = [name for name, _ in headings]
    for name in names:
        if name and names.count(name) > 1:
            raise InputError(f"{path}, line {start + 1}: two columns both mean '{name}'; keep one")
    table = Table(path, "CSV", {})
    table.synthetic = any(re.match(r"\W*synthetic\b", line, re.IGNORECASE) for line in lines[:start])
    values: list[list[float]] = [[] for _ in names]
    words: set[str] = set()
    for number, line in enumerate(lines[start + 1 :], start + 2):
        cells = _cells(line, delimiter)
        comment = line.lstrip().startswith(_COMMENT) and not _MISSING.fullmatch(cells[0])
        if not any(cells) or comment or line == lines[start]:
            continue
        if any(cells[len(names) :]) or any(map(is_known, names[len(cells) :])):
            raise InputError(f"{path}, line {number}: has {len(cells)} cells under {len(names)} headings")
        for column, (name, unit), cell in zip(values, headings, cells + [""] * len(names), strict=False):
            try:
                column.append(_number(cell if delimiter == "," else cell.replace(",", "."), name, unit))
            except ValueError as error:
                if is_known(name):
                    raise InputError(f"{path}, line {number}, column '{name}': {error}") from None
                words.add(name)
    if not values[names.index(next(filter(is_known, names)))]:
        raise InputError(f"{path}: has headings on line {start + 1} but no rows under them")
    table.columns = {n: np.array(c) for n, c in zip(names, values, strict=True) if n and n not in words}
    if any(name == "id" and "/" in unit for name, unit in headings):
        table.conditions["w"] = 1e-6
        table.columns.pop("w", None)
        table.note("the current is per µm of width, so the width is taken as 1 µm")
    table.notes += [f"the column '{name}' holds text and is not used" for name in sorted(words) if name]
    return table


def _find_headings(path: Path, lines: list[str]) -> tuple[int, str, list[tuple[str, str]]]:
    """The first line that names two known columns. A commented line counts only if no plain one does."""
    for commented in (False, True):
        for index, line in enumerate(lines[:_LONGEST_PREAMBLE]):
            if line.lstrip().startswith(_COMMENT) != commented:
                continue
            for delimiter in _DELIMITERS:
                headings = [split_heading(cell) for cell in _cells(line.lstrip("#!*%/ "), delimiter)]
                below = next((row for row in lines[index + 1 : index + 50] if row.strip()), "0")
                prose = delimiter == " " and not _CELL.fullmatch(below.split()[0])
                if sum(is_known(name) for name, _ in headings) >= 2 and not prose:
                    return index, delimiter, headings
    raise InputError(f"{path}: is neither an IC-CAP MDM file nor a table: no line names its columns, as in 'vg,vd,id'")


def _cells(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return re.sub(r"(?<=\w) (?=[(\[])", "", line).split()
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])]
    except csv.Error:
        return [line]


def _number(cell: str, name: str, unit: str) -> float:
    if _MISSING.fullmatch(cell):
        return math.nan
    match = _CELL.fullmatch(cell.replace("−", "-"))
    if not match:
        raise ValueError(f"{cell[:40]!r} is not a number")
    if match[3] and "/" in match[3]:
        raise ValueError(f"{cell[:40]!r}: a unit per width must stand in the heading")
    power, offset = to_si(name, match[3] or unit)
    return float(f"{match[1]}e{int(match[2] or 0) + power}") + offset
