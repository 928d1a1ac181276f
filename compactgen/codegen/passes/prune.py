"""Drop the equations, nodes and model parameters that nothing uses."""

from dataclasses import replace

from compactgen.codegen.program import Program
from compactgen.codegen.tree import Volt, references, walk
from compactgen.symbolic import GROUND, TERMINALS


def prune(program: Program) -> Program:
    """Instance parameters stay, used or not: netlists name them.

    An internal node stays if something that stays reads it, or if a branch joins it to a node that stays.
    """
    nodes, found = set[str](), set(TERMINALS)
    while found != nodes:
        nodes = found
        kept = replace(program, branches=tuple(b for b in program.branches if {b.pos, b.neg} & nodes))
        exprs = list(kept.roots())
        live = {name for expr in exprs for name in references(expr)}
        for assign in reversed(program.assigns):
            if assign.output or assign.name in live:
                live.update([assign.name, *references(assign.expr)])
                exprs.append(assign.expr)
        probes = [part for expr in exprs for part in walk(expr) if isinstance(part, Volt)]
        ends = [(b.pos, b.neg) for b in kept.branches] + [(probe.pos, probe.neg) for probe in probes]
        found = nodes | {node for pair in ends for node in pair} - {GROUND}
    return replace(
        kept,
        nodes=tuple(node for node in program.nodes if node in nodes),
        parameters=tuple(p for p in program.parameters if p.instance or p.name in live),
        assigns=tuple(assign for assign in program.assigns if assign.name in live),
    )
