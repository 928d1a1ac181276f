"""Replace powers by cheaper operations, for a target that compiles."""

from compactgen.codegen.intervals import Interval, Ranges
from compactgen.codegen.program import Program, Stage, stage_of
from compactgen.codegen.tree import ONE, Expr, Num, Op, op, rewrite

# Three square roots still take less time than a logarithm and an exponential.
_ROOTS = 3


def weaken(program: Program) -> Program:
    stages, ranges = program.stages(), Ranges(program)

    def weakened(expr: Expr) -> Expr:
        if not (isinstance(expr, Op) and expr.op == "pow" and stage_of(expr, stages) == Stage.BIAS):
            return expr
        return _power(expr, *map(ranges.of, expr.args))

    return program.map(lambda expr: rewrite(expr, weakened))


def _power(expr: Op, bases: Interval, exponents: Interval) -> Expr:
    base, exponent = expr.args
    if bases.low > 0 and isinstance(exponent, Num) and (roots := _by_roots(base, exponent.value)):
        return roots
    # pow() takes longer than both, and its derivative by the exponent needs the logarithm again.
    fast = op("exp", op("*", exponent, op("ln", base)))
    flat_at_zero = bases.low == 0 and exponents.low > 1
    return fast if bases.low > 0 else op("?", op(">", base, 0), fast, 0 if flat_at_zero else expr)


def _by_roots(base: Expr, exponent: float) -> Expr | None:
    for _ in range(_ROOTS):
        base, exponent = op("sqrt", base), 2 * exponent
        if exponent in (1, -1):
            return base if exponent > 0 else op("/", ONE, base)
    return None
