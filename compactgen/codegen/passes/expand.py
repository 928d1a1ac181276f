"""Spell out the functions that simulators lack, or disagree on."""

from compactgen.codegen.passes.fold import simplify
from compactgen.codegen.program import Program
from compactgen.codegen.tree import Expr, Num, Op, op, rewrite

# Below this, four terms of the series of ln(1 + x) are more exact than the sum 1 + x.
_SERIES_BELOW = 1e-3


def expand(program: Program) -> Program:
    return as_ramps(program).map(lambda expr: rewrite(expr, spelt_out))


def as_ramps(program: Program) -> Program:
    """smooth_max(a, b, w) = b + ramp((a - b)/2, w), whose sums and halves can join those around them."""

    def rule(expr: Expr) -> Expr:
        if not (isinstance(expr, Op) and expr.op == "smooth_max"):
            return expr
        a, b, width = expr.args
        a, b = (b, a) if isinstance(a, Num) else (a, b)
        return simplify(op("+", b, op("ramp", op("*", 0.5, simplify(op("-", a, b))), width)))

    return program.map(lambda expr: rewrite(expr, rule))


def spelt_out(expr: Expr) -> Expr:
    match expr:
        case Op("softplus", (x,)):
            small = op("exp", op("?", op(">=", x, 0), op("neg", x), x))
            return op("+", op("?", op(">=", x, 0), x, 0), _log1p(small, op("<", small, _SERIES_BELOW)))
        case Op("log1p", (x,)):
            return _log1p(x, op("<", op("*", x, x), _SERIES_BELOW**2))
        case Op("smooth_abs", (x, width)):
            return op("-", _hypotenuse(x, width), width)
        case Op("ramp", (x, width)):
            return op("+", x, _hypotenuse(x, width))
        # Simulators differ in the derivative that they give these three at the corner.
        case Op("abs", (x,)):
            return op("?", op(">=", x, 0), x, op("neg", x))
        case Op("min", (a, b)):
            return op("?", op("<=", a, b), a, b)
        case Op("max", (a, b)):
            return op("?", op(">=", a, b), a, b)
    return expr


def _hypotenuse(x: Expr, y: Expr) -> Expr:
    return op("sqrt", op("+", op("*", x, x), simplify(op("*", y, y))))


def _log1p(x: Expr, is_small: Expr) -> Expr:
    series = op("*", x, op("+", 1, op("*", x, op("-", op("*", x, op("-", 1 / 3, op("*", 0.25, x))), 0.5))))
    return op("?", is_small, series, op("ln", op("+", 1, x)))
