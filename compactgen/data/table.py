"""The measurement table."""

from dataclasses import dataclass, field
from pathlib import Path

from compactgen.arrays import Floats
from compactgen.errors import InputError

BIAS = ("vg", "vd", "vs", "vb")


@dataclass
class Table:
    """One file as it was understood: a row a point, lower-case column names, SI units, temperature in °C."""

    path: Path
    format: str
    columns: dict[str, Floats]
    conditions: dict[str, float] = field(default_factory=dict)
    """What holds for the whole file: `w`, `l`, `mult`, `temp`, fingers and junction sizes."""
    polarity: str | None = None
    compliance: dict[str, float] = field(default_factory=dict)
    """The instrument's limit on a current column, where the file states it."""
    synthetic: bool = False
    notes: list[str] = field(default_factory=list)
    """Each assumption made in reading."""
    sha256: str = ""

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def require(self, *biases: str) -> None:
        for name in biases:
            if name not in self.columns:
                terminal = {"vg": "gate", "vd": "drain"}[name]
                raise InputError(f"{self.path}: states no {terminal} voltage; add a column '{name}' or give --{name}")

    def __len__(self) -> int:
        return len(next(iter(self.columns.values())))
