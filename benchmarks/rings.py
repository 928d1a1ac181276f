"""One ring oscillator in one simulator, with the simulator's own account of its time."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from compactgen.simulators.ngspice import Ngspice
from compactgen.simulators.process import run
from compactgen.simulators.raw import read_raw
from compactgen.simulators.vacask import Vacask

STEPS_A_PERIOD = 200


@dataclass(frozen=True)
class Pair:
    """An n-type and a p-type transistor, in the words of one simulator."""

    name: str
    preamble: str
    instances: tuple[str, str]
    """The model and its sizes. In ngspice the element's letter comes first."""
    vdd: float = 1.2
    load: float = 2e-15


@dataclass(frozen=True)
class Timing:
    evaluation: float
    """Microseconds a transistor a Newton iteration: in the devices alone, and in all."""
    iteration: float
    iterations_a_step: float
    seconds: float
    period: float


def in_vacask(pair: Pair, stages: int, stop: float, step: float, folder: Path) -> Timing:
    lines = ["ring", pair.preamble, 'load "capacitor.osdi"', "model load capacitor", "model supply vsource"]
    lines.append(f"vdd (vdd 0) supply dc={pair.vdd}")
    for k in range(stages):
        ends = f"n{(k + 1) % stages} n{k}"
        lines += [f"mn{k} ({ends} 0 0) {pair.instances[0]}", f"mp{k} ({ends} vdd vdd) {pair.instances[1]}"]
        lines.append(f"c{k} (n{k} 0) load c={pair.load}")
    start = ", ".join(f'"n{k}", {pair.vdd * (k % 2)}' for k in range(stages))
    lines += ["control", "abort always", "options nr_contbypass=0", "save v(n0)"]
    lines += [f"analysis ring tran step={step} maxstep={step} stop={stop} ic={{{start}}}", "print stats", "endc", ""]
    (folder / "ring.sim").write_text("\n".join(lines))
    status, output = run([Vacask.find().path, "--quiet-progress", "ring.sim"], folder)
    assert status == 0, output[-1000:]
    devices, whole, iterations, steps = _figures(
        output, "Eval and load time", "NR solver time", "NR solver iterations", "Accepted timepoints"
    )
    (plot,) = read_raw(folder / "ring.raw")
    each = 1e6 / (2 * stages * iterations)
    return Timing(devices * each, whole * each, iterations / steps, whole, _period(plot["time"], plot["n0"], pair.vdd))


def in_ngspice(pair: Pair, stages: int, stop: float, step: float, folder: Path) -> Timing:
    lines = ["ring", pair.preamble, f"vdd vdd 0 {pair.vdd}", ".save v(n0)"]
    for k in range(stages):
        for kind, rail, instance in zip("np", ("0", "vdd"), pair.instances, strict=True):
            lines.append(f"{instance[0]}{kind}{k} n{(k + 1) % stages} n{k} {rail} {rail} {instance[1:]}")
        lines += [f"c{k} n{k} 0 {pair.load}", f".ic v(n{k})={pair.vdd * (k % 2)}"]
    commands = [f"tran {step} {stop} 0 {step}", "save_plot", "rusage all"]
    (plot,), output = Ngspice.find().transcript("\n".join(lines), commands, folder, 600)
    load, whole, iterations, every, steps = _figures(
        output,
        "Transient load time",
        "Transient analysis time",
        "Transient iterations",
        "Total analysis time",
        "Accepted timepoints",
    )
    each = 1e6 / (2 * stages * iterations)
    return Timing(load * each, whole * each, iterations / steps, every, _period(plot["time"], plot["v(n0)"], pair.vdd))


def _figures(output: str, *labels: str) -> list[float]:
    return [float(re.search(rf"{label}[^:=\n]*[:=]\s*(\S+)", output)[1]) for label in labels]


def _period(time, volts, vdd: float) -> float:
    """Twice the mean time between crossings of half the supply; NaN with fewer than three."""
    crossings = time[1:][np.diff(volts > vdd / 2)]
    return 2 * float(np.diff(crossings).mean()) if len(crossings) > 2 else np.nan
