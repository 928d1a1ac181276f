"""The capacitances that a table may hold, by column name."""

from typing import NamedTuple


class Capacitance(NamedTuple):
    """The change of charge on `sensed` by the voltage on `driven`, taken as positive."""

    driven: str
    sensed: str
    description: str


CAPACITANCES = {
    "cgc": Capacitance("g", "ds", "gate to channel"),
    "cgg": Capacitance("g", "g", "gate to all"),
    "cgb": Capacitance("g", "b", "gate to body"),
    "cgs": Capacitance("s", "g", "gate to source"),
    "cgd": Capacitance("d", "g", "gate to drain"),
    "cox": Capacitance("g", "b", "MOS capacitor, with no source or drain"),
    "cbd": Capacitance("b", "d", "drain junction"),
    "cbs": Capacitance("b", "s", "source junction"),
}
