"""Order the equations so that the processor has other work while it waits for a root or a quotient.

A channel's current is one long chain, each step of which waits for the last. Junctions and overlaps wait for
nothing, and cost little where they stand in its gaps.
"""

from dataclasses import replace

from compactgen.codegen.program import Assign, Namer, Program, Stage
from compactgen.codegen.timing import is_call, issue_time, latency
from compactgen.codegen.tree import Expr, Ref, references, walk


def schedule(program: Program) -> Program:
    """List scheduling: of the equations that can start first, the one with the longest chain behind it."""
    program = _with_slow_branches_named(program)
    stages = program.stages()
    waiting = {assign.name: assign for assign in program.assigns if stages[assign.name] == Stage.BIAS}
    needs = {name: set(references(assign.expr)) & set(waiting) for name, assign in waiting.items()}
    behind: dict[str, float] = {}
    for name in reversed(waiting):
        users = [length for user, length in behind.items() if name in needs[user]]
        behind[name] = latency(waiting[name].expr) + max(users, default=0)

    order = [assign for assign in program.assigns if assign.name not in waiting]
    done: dict[str, float] = {}
    now = 0.0
    while waiting:
        starts = {name: max([now, *map(done.__getitem__, needs[name])]) for name in waiting if needs[name] <= set(done)}
        _, _, name = min((start, -behind[name], name) for name, start in starts.items())
        order.append(assign := waiting.pop(name))
        done[name], now = starts[name] + latency(assign.expr), starts[name] + issue_time(assign.expr)
    return replace(program, assigns=tuple(order))


def _with_slow_branches_named(program: Program) -> Program:
    """Contributions stand last, so their work can move only under a name."""
    namer, named = Namer(program), program.stages()

    def change(expr: Expr, owner: str, before: list[Assign]) -> Expr:
        if owner in named or not any(map(is_call, walk(expr))):
            return expr
        before.append(Assign(namer.fresh(owner), expr))
        return Ref(before[-1].name)

    return program.expand(change)
