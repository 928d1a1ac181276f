"""Name each sub-expression that stands more than once in an equation."""

from collections import Counter
from collections.abc import Iterator

from compactgen.codegen.passes.expand import REPEATS
from compactgen.codegen.program import Assign, Namer, Program
from compactgen.codegen.tree import Expr, Op, Ref, is_condition, rewrite


def share(program: Program) -> Program:
    """Only what is evaluated on every path is named: a branch of a choice may be undefined when not chosen."""
    namer = Namer(program)

    def shared(expr: Expr, owner: str, before: list[Assign]) -> Expr:
        counts = uses(expr)
        for part in _always_evaluated(expr):
            if counts[part] > 1 and not is_condition(part) and not _is_negated_leaf(part):
                name = namer.fresh(f"{owner}_t")
                value = shared(part, owner, before)
                before.append(Assign(name, value))
                return shared(_replaced(expr, part, Ref(name)), owner, before)
        return expr

    return program.expand(shared)


def uses(expr: Expr) -> Counter[Expr]:
    """How often each sub-expression is evaluated once the functions are spelt out."""
    counts = Counter([expr])
    if isinstance(expr, Op):
        for arg in expr.args:
            counts.update({part: count * REPEATS.get(expr.op, 1) for part, count in uses(arg).items()})
    return counts


def _always_evaluated(expr: Expr) -> Iterator[Op]:
    if isinstance(expr, Op):
        yield expr
        for arg in expr.args[:1] if expr.op == "?" else expr.args:
            yield from _always_evaluated(arg)


def _is_negated_leaf(expr: Op) -> bool:
    return expr.op == "neg" and not isinstance(expr.args[0], Op)


def _replaced(expr: Expr, old: Expr, new: Expr) -> Expr:
    return rewrite(expr, lambda part: new if part == old else part)
