"""The subcircuit printer."""

import textwrap
from collections.abc import Sequence
from dataclasses import replace
from functools import reduce

import numpy as np

from compactgen.codegen.evaluator import Evaluator
from compactgen.codegen.infix import Leaf, infix
from compactgen.codegen.passes.expand import expand
from compactgen.codegen.passes.fold import simplify
from compactgen.codegen.passes.hoist import hoist
from compactgen.codegen.passes.prune import prune
from compactgen.codegen.passes.share import share
from compactgen.codegen.program import Assign, Branch, Namer, Program, Stage
from compactgen.codegen.spice.gauge import Gauge, gauge, probe_bias
from compactgen.codegen.spice.guard import guard, native_clamps
from compactgen.codegen.spice.placement import choose_nodes
from compactgen.codegen.tree import TEMPERATURE, ZERO, Expr, Num, Ref, Volt, op, rewrite
from compactgen.symbolic import GROUND, TERMINALS
from compactgen.symbolic.model import BOLTZMANN
from compactgen.templating import render
from compactgen.units import ZERO_CELSIUS

_MULTIPLIER = Ref("m")
_LITERAL_DIGITS = 11
# B sources have no step limiting. When a Newton step throws the terminals this many volts apart, the nodes'
# linear guesses would overflow. So they fall back to zero bias, and the currents become resistors that pull in.
RUNAWAY = 1000.0


def print_subcircuit(program: Program, name: str, header: Sequence[str] = ()) -> str:
    program = share(prune(_for_spice(program)))
    probe = Evaluator(program).solve(probe_bias(), ZERO_CELSIUS + 27)
    samples = np.ones(len(probe.voltages))
    gauges = {node: gauge(probe.named[node] * samples) for node in choose_nodes(expand(program))}
    program = hoist(native_clamps(expand(guard(program, gauges))))
    stages, sources = program.stages(), _Sources(program, restart=bool(gauges))

    values = []
    for assign in program.assigns:
        if assign.name in gauges:
            values.append((assign.name, sources.drive(assign, gauges[assign.name])))
        elif stages[assign.name] != Stage.SETUP:
            sources.inline(assign)
    currents, charges, noises = [], [], []
    for branch, value in zip(program.branches, probe.branches, strict=True):
        if branch.kind == "current":
            currents.append((branch, sources.text(op("*", _MULTIPLIER, branch.expr), _resistor(branch))))
        elif branch.kind == "charge":
            held = gauge(value * samples, exact_near_zero=False)
            charges.append((branch, held.scale, sources.text(_held(branch.expr, held))))
        else:
            noises.append((branch, sources.text(branch.expr), branch.exponent and infix(branch.exponent, _leaf)))
    setup = [(a.name, infix(a.expr, _leaf)) for a in program.assigns if stages[a.name] == Stage.SETUP]
    return render(
        "subcircuit.lib.j2",
        name=name,
        header=header,
        terminals=TERMINALS,
        parameters=program.parameters,
        setup=setup,
        literals=sources.literals,
        values=values,
        swing=infix(_swing(program), _leaf),
        runaway=RUNAWAY,
        currents=currents,
        charges=charges,
        noises=noises,
        number=_number,
        wrap=lambda text: "\n+ ".join(textwrap.wrap(text, 110, break_long_words=False, break_on_hyphens=False)),
    )


def _for_spice(program: Program) -> Program:
    """One branch a kind and pair of nodes, noise as an amplitude, and no operating-point outputs."""
    groups: dict[tuple[str, str, str], list[Branch]] = {}
    for branch in program.branches:
        if branch.kind != "noise":
            groups.setdefault((branch.kind, branch.pos, branch.neg), []).append(branch)
    branches = [
        replace(group[0], expr=reduce(lambda a, b: op("+", a, b), (branch.expr for branch in group)))
        for group in groups.values()
    ]
    branches += [replace(noise, expr=_amplitude(noise)) for noise in program.contributions("noise")]
    return replace(program, assigns=tuple(replace(a, output=False) for a in program.assigns), branches=tuple(branches))


def _amplitude(noise: Branch) -> Expr:
    """The gain from a reference resistor's noise voltage, which is 4kT·1 Ω or 1/f, to this noise current."""
    density = noise.expr if noise.exponent else op("/", op("*", 1 / (4 * BOLTZMANN), noise.expr), TEMPERATURE)
    return op("sqrt", density)


class _Sources:
    """Writes the expressions of B sources, which see only node voltages and `.param` names."""

    def __init__(self, program: Program, restart: bool) -> None:
        self._restart = restart
        self.literals: dict[float, str] = {}
        self._namer = Namer(program)
        self._meaning: dict[str, Expr] = {TEMPERATURE.name: op("+", Ref("temper"), ZERO_CELSIUS)}

    def inline(self, assign: Assign) -> None:
        self._meaning[assign.name] = rewrite(assign.expr, self._resolved)

    def drive(self, assign: Assign, held: Gauge) -> str:
        scaled = simplify(op("*", held.scale, Volt(f"_{assign.name}", GROUND)))
        self._meaning[assign.name] = _shifted(scaled, held.offset)
        return self.text(_held(assign.expr, held))

    def text(self, expr: Expr, after_runaway: Expr = ZERO) -> str:
        if self._restart:
            expr = op("?", op("<", op("abs", Volt("__swing", GROUND)), RUNAWAY), expr, after_runaway)
        return infix(rewrite(expr, self._resolved), self._leaf)

    def _resolved(self, expr: Expr) -> Expr:
        return self._meaning.get(expr.name, expr) if isinstance(expr, Ref) else expr

    def _leaf(self, leaf: Leaf) -> str:
        # A literal in a B source is cut to 11 digits; a `.param` keeps 16.
        if isinstance(leaf, Num) and float(f"{leaf.value:.{_LITERAL_DIGITS}g}") != leaf.value:
            if leaf.value not in self.literals:
                self.literals[leaf.value] = self._namer.fresh("const")
            return self.literals[leaf.value]
        return _leaf(leaf)


def _swing(program: Program) -> Expr:
    """One linear sum stands for all voltages. Its weights differ, so that they are unlikely to cancel."""
    nodes = [node for node in (*TERMINALS, *program.nodes) if node != "s"]
    terms = [simplify(op("*", round(0.7**k, 3), Volt(node, "s"))) for k, node in enumerate(nodes)]
    return reduce(lambda a, b: op("+", a, b), terms)


def _resistor(branch: Branch) -> Expr:
    return op("*", 1e-3, Volt(branch.pos, branch.neg))


def _held(expr: Expr, held: Gauge) -> Expr:
    return simplify(op("*", float(f"{1 / held.scale:.0e}"), _shifted(expr, -held.offset)))


def _shifted(expr: Expr, offset: float) -> Expr:
    return simplify(op("+" if offset >= 0 else "-", expr, abs(offset)))


def _leaf(leaf: Leaf) -> str:
    if isinstance(leaf, Num):
        return _number(leaf.value)
    if isinstance(leaf, Ref):
        return leaf.name
    if leaf.pos == GROUND:
        return f"(-v({leaf.neg}))"
    return f"v({leaf.pos})" if leaf.neg == GROUND else f"v({leaf.pos},{leaf.neg})"


def _number(value: float) -> str:
    return repr(float(value)).removesuffix(".0")
