"""What operations cost in compiled code. Times are in additions, and rough."""

from collections import Counter
from collections.abc import Callable

from compactgen.codegen.program import Program, Stage
from compactgen.codegen.tree import CONDITIONS, Expr, Op, walk

_LATENCY = {"+": 1, "-": 1, "*": 1, "neg": 0, "?": 0, "/": 4, "sqrt": 6} | dict.fromkeys(CONDITIONS, 1)
_CALL_LATENCY = 14
# How long the processor is busy starting an operation and its derivatives; a call is many operations.
_ISSUE, _CALL_ISSUE = 0.2, 3.0


def is_call(expr: Expr) -> bool:
    return isinstance(expr, Op) and expr.op not in _LATENCY


def latency(expr: Expr, ready: Callable[[Expr], float | None] = lambda expr: None) -> float:
    """When a value is ready. `ready` answers for the parts that are known."""
    if (known := ready(expr)) is not None or not isinstance(expr, Op):
        return known or 0.0
    return _LATENCY.get(expr.op, _CALL_LATENCY) + max(latency(arg, ready) for arg in expr.args)


def issue_time(expr: Expr) -> float:
    return sum(_CALL_ISSUE if is_call(part) else _ISSUE for part in walk(expr) if isinstance(part, Op))


def census(program: Program) -> Counter[str]:
    """The `powers`, other `calls`, `roots` and `divisions` that stand in the part that runs in every iteration."""
    stages = program.stages()
    exprs = [assign.expr for assign in program.assigns if stages[assign.name] == Stage.BIAS] + list(program.roots())
    parts = [part for expr in exprs for part in walk(expr) if isinstance(part, Op)]
    kinds = {"pow": "powers", "sqrt": "roots", "/": "divisions"}
    return Counter(kinds.get(part.op, "calls" if is_call(part) else "others") for part in parts)
