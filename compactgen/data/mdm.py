"""IC-CAP's measured data management (MDM) files."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from compactgen.arrays import Floats
from compactgen.data.columns import canonical
from compactgen.data.table import Table
from compactgen.errors import InputError
from compactgen.units import parse_number

_CONDITIONS = {"w": "w", "l": "l", "m": "mult", "temp": "temp"} | {
    name: name for name in ("nf", "ad", "as", "pd", "ps")
}
_POLARITIES = {"1": "n", "+1": "n", "n": "n", "nmos": "n", "-1": "p", "p": "p", "pmos": "p"}


def is_mdm(text: str) -> bool:
    return bool(re.search(r"^[ \t]*BEGIN_HEADER\b", text, re.MULTILINE))


def says_synthetic(text: str) -> bool:
    """In a `!` comment, as MDM and Touchstone write them."""
    return bool(re.search(r"^[ \t]*!\W*synthetic\b", text, re.IGNORECASE | re.MULTILINE))


def read_mdm(path: Path, text: str) -> Table:
    return _Reader(path).read(text)


class _Reader:
    def __init__(self, path: Path) -> None:
        self.table = Table(path, "IC-CAP MDM", {})
        self.constants: dict[str, float] = {}
        self.sweep_lengths: dict[str, int] = {}
        self.nodes: dict[str, str] = {}
        self.line = 0

    def read(self, text: str) -> Table:
        lines = self._lines(text)
        self._header(lines)
        blocks = []
        for words in lines:
            if words[0] != "BEGIN_DB":
                raise self._error(f"expected BEGIN_DB, found {words[0][:40]!r}")
            blocks.append(self._block(lines))
            if blocks[-1].keys() != blocks[0].keys():
                raise self._error("this block has other columns than the first")
        if not blocks:
            raise self._error("there is no data block (BEGIN_DB)")
        table = self.table
        table.columns = {name: np.concatenate([block[name] for block in blocks]) for name in blocks[0]}
        # Header nodes are often a template's leftovers. For a capacitor alone they are all that tells the sign.
        if "cox" in table.columns and self.nodes.get("vg") == "B" and "vg" in table.columns:
            table.columns["vg"] = 0.0 - table.columns["vg"]
            table.note("the header applies 'vg' to the body against the gate: its sign is reversed")
        announced = int(np.prod(list(self.sweep_lengths.values()), dtype=float))
        if len(table) < announced:
            table.notes.append(f"the header announces {announced} points and the file holds {len(table)}")
        table.synthetic = says_synthetic(text)
        return table

    def _lines(self, text: str) -> Iterator[list[str]]:
        for self.line, line in enumerate(text.split("\n"), 1):
            if (words := line.split()) and not words[0].startswith("!"):
                yield words

    def _header(self, lines: Iterator[list[str]]) -> None:
        section = ""
        for words in lines:
            if words[0] == "END_HEADER":
                return
            if len(words) == 1 and words[0].endswith(("_INPUTS", "_OUTPUTS", "_VALUES")):
                section = words[0]
            elif section.endswith("_INPUTS"):
                self._input(words)
            elif section.endswith("_VALUES"):
                self._value(words[0], " ".join(words[1:]).strip('" '))
        raise self._error("the header has no END_HEADER; the file may be cut short")

    def _input(self, words: list[str]) -> None:
        """`name mode [+node -node unit compliance] sweep ...`"""
        name = canonical(words[0])
        if words[1:2] == ["V"] and len(words) > 6 and name in ("vg", "vd", "vs", "vb"):
            self.nodes[name] = words[2].upper()
            try:
                if limit := abs(parse_number(words[5])):
                    self.table.compliance[f"i{name[1]}"] = limit
            except ValueError:
                pass  # IC-CAP allows an expression here.
        match next((words[i:] for i in range(1, len(words)) if words[i] in ("CON", "LIN", "LIST")), []):
            case ["CON", value, *_]:
                self.constants[name] = self._number(value)
            case ["LIN", _, _, _, count, *_] | ["LIST", _, count, *_] if count.isdecimal() and len(count) < 8:
                self.sweep_lengths[name] = int(count)

    def _value(self, key: str, value: str) -> None:
        name = key.lower().removeprefix("main.")
        if name in _CONDITIONS and value:
            self.table.conditions[_CONDITIONS[name]] = self._number(value)
        elif name == "type":
            self.table.polarity = _POLARITIES.get(re.sub(r"\.0*$", "", value.lower()))

    def _block(self, lines: Iterator[list[str]]) -> dict[str, Floats]:
        constants = dict(self.constants)
        names: list[str] = []
        rows: list[list[float]] = []
        for words in lines:
            if words[0] == "END_DB":
                if not rows:
                    raise self._error("this block has no rows")
                swept = dict(zip(names, np.array(rows).T, strict=True))
                return {name: np.full(len(rows), value) for name, value in constants.items()} | swept
            if words[0] in ("ICCAP_VAR", "USER_VAR") and len(words) == 3:
                constants[canonical(words[1])] = self._number(words[2])
            elif words[0].startswith("#") and not rows:
                names = [canonical(name) for name in " ".join(words)[1:].split()]
                if len(set(names)) < len(names):
                    raise self._error("two columns have the same name")
            elif len(words) != len(names):
                raise self._error(f"has {len(words)} values under {len(names)} column names")
            else:
                rows.append([self._number(word) for word in words])
        raise self._error("the last block has no END_DB; the file may be cut short")

    def _number(self, word: str) -> float:
        try:
            return float(word)
        except ValueError:
            pass
        try:
            return parse_number(word)
        except ValueError:
            raise self._error(f"{word[:40]!r} is not a number") from None

    def _error(self, cause: str) -> InputError:
        return InputError(f"{self.table.path}, line {self.line}: {cause}")
