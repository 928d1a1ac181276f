"""Drop the equations, nodes and model parameters that nothing uses."""

from dataclasses import replace

from compactgen.codegen.program import Program
from compactgen.codegen.tree import Volt, references, walk


def prune(program: Program) -> Program:
    """Instance parameters stay, used or not: netlists name them."""
    live = {name for expr in program.roots() for name in references(expr)}
    for assign in reversed(program.assigns):
        if assign.output or assign.name in live:
            live.update([assign.name, *references(assign.expr)])
    wired = {node for branch in program.branches for node in (branch.pos, branch.neg)}
    kept = [*program.roots(), *(assign.expr for assign in program.assigns if assign.name in live)]
    wired |= {node for expr in kept for part in walk(expr) if isinstance(part, Volt) for node in (part.pos, part.neg)}
    return replace(
        program,
        nodes=tuple(node for node in program.nodes if node in wired),
        parameters=tuple(p for p in program.parameters if p.instance or p.name in live),
        assigns=tuple(assign for assign in program.assigns if assign.name in live),
    )
