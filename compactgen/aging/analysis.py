"""Run a deck's own analysis, and read its waveforms and measurements."""

import re
import tempfile
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from compactgen.arrays import Floats
from compactgen.errors import InputError, SimulationError
from compactgen.netlist.deck import GROUND, Deck
from compactgen.netlist.rewrite import rewrite
from compactgen.netlist.source import Statement
from compactgen.simulators.ngspice import Ngspice
from compactgen.simulators.raw import Plot

_ANALYSES = {".tran", ".op", ".ac", ".dc", ".noise", ".tf", ".pz", ".sens", ".disto", ".sp", ".pss"}
_OUTPUTS = {".print", ".plot", ".four"}
# Of a `.control` block, only these run. The rest may write files, plot or quit.
_SETUP = {"alter", "altermod", "option", "options", "pre_osdi"}


@dataclass(frozen=True)
class Run:
    plot: Plot
    measures: dict[str, float | None]

    @property
    def time(self) -> Floats | None:
        return self.plot.get("time")

    @property
    def weights(self) -> Floats:
        """The share of the time that each point stands for."""
        if self.time is None or len(self.time) < 2:
            return np.ones(1)
        steps = np.diff(self.time, prepend=self.time[0], append=self.time[-1])
        return np.asarray((steps[1:] + steps[:-1]) / (2 * np.ptp(self.time)))

    def voltage(self, node: str) -> Floats:
        if node == GROUND:
            return np.zeros(len(next(iter(self.plot.values()))))
        found = self.plot.get(f"v({node})", self.plot.get(node))
        if found is None:
            raise SimulationError(f"ngspice's results lack the node '{node}'")
        return found


class Analysis:
    def __init__(
        self, deck: Deck, definitions: Mapping[str, str], time_limit: float, find: Callable[[], Ngspice] = Ngspice.find
    ) -> None:
        self._deck, self._definitions, self._time_limit = deck, definitions, time_limit
        found = [s for head in (".tran", "tran", ".op", "op") for s in deck.all if s.head == head]
        found = [s for s in found if s.control != s.head.startswith(".")]
        if not found:
            raise InputError(f"{deck.path}: has no .tran and no .op; one of them gives each transistor's stress")
        self._chosen, self.notes = found[0], list[str]()
        self.kind = self._chosen.head.lstrip(".")
        measures = [s for s in deck.all if s.head.lstrip(".") in ("meas", "measure") and len(s.words) > 2]
        self._measures = [s for s in measures if s.words[1].lower() == self.kind]
        self.measure_names = [s.words[2].lower() for s in self._measures]
        if left := [s.words[2] for s in measures if s not in self._measures]:
            self.notes.append(f"Only the {self.kind} analysis is run, so these are not measured: {', '.join(left)}")
        before = deck.all[: deck.all.index(self._chosen)] if self._chosen.control else deck.all
        self._commands = [s.code for s in before if s.control and s.head in _SETUP]
        self._commands += [self._chosen.code if self._chosen.control else "run", "save_plot"]
        self._commands += [s.code for s in self._measures if s.control]
        self._ngspice = find()

    def run(self, changed: Mapping[str, str]) -> Run:
        netlist = rewrite(self._deck, changed, self._definitions, self._keep) + ".save all"
        with tempfile.TemporaryDirectory(prefix="compactgen-") as folder:
            try:
                plots, output = self._ngspice.transcript(netlist, self._commands, Path(folder), self._time_limit)
            except SimulationError as error:
                raise SimulationError(f"{self._deck.path.name}{', aged' * bool(changed)}: {error}") from None
        printed = dict(re.findall(r"^(\S+?)\s*=\s*([-+]?\d[-+.\de]*)", output.lower(), re.MULTILINE))
        return Run(plots[0], {name: float(printed[name]) if name in printed else None for name in self.measure_names})

    def _keep(self, s: Statement) -> bool:
        if s.control or s.head in _OUTPUTS:
            return False
        return s is self._chosen or s in self._measures or not (s.head in _ANALYSES or s.head.startswith(".meas"))
