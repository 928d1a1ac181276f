"""Drop the equations and model parameters that nothing uses."""

from dataclasses import replace

from compactgen.codegen.program import Program
from compactgen.codegen.tree import references


def prune(program: Program) -> Program:
    """Instance parameters stay, used or not: netlists name them."""
    live = {name for expr in program.roots() for name in references(expr)}
    for assign in reversed(program.assigns):
        if assign.output or assign.name in live:
            live.update([assign.name, *references(assign.expr)])
    return replace(
        program,
        parameters=tuple(p for p in program.parameters if p.instance or p.name in live),
        assigns=tuple(assign for assign in program.assigns if assign.name in live),
    )
