"""Spell out the functions that simulators lack, or disagree on."""

from compactgen.codegen.passes.fold import simplify
from compactgen.codegen.program import Program
from compactgen.codegen.tree import Expr, Op, op, rewrite

# Above this, softplus(x) is x to the last bit.
_LINEAR_FROM = 37.0
# How often the spelt-out form evaluates its arguments.
REPEATS = {"softplus": 3, "log1p": 3, "abs": 2, "min": 2, "max": 2, "smooth_abs": 2, "smooth_max": 3}


def expand(program: Program) -> Program:
    return program.map(lambda expr: rewrite(expr, _expanded))


def _expanded(expr: Expr) -> Expr:
    match expr:
        case Op("softplus", (x,)):
            y = op("exp", x)
            curved = op("?", op(">", x, -3), op("ln", op("+", 1, y)), _small_log1p(y))
            return op("?", op(">", x, _LINEAR_FROM), x, curved)
        case Op("log1p", (x,)):
            return op("?", op("<", op("*", x, x), 0.0025), _small_log1p(x), op("ln", op("+", 1, x)))
        case Op("smooth_abs", (x, width)):
            return op("-", op("sqrt", op("+", op("*", x, x), simplify(op("*", width, width)))), width)
        case Op("smooth_max", (a, b, width)):
            gap = simplify(op("-", a, b))
            rounding = simplify(op("*", 4, simplify(op("*", width, width))))
            return op("*", 0.5, op("+", simplify(op("+", a, b)), op("sqrt", op("+", op("*", gap, gap), rounding))))
        # Simulators differ in the derivative that they give these three at the corner.
        case Op("abs", (x,)):
            return op("?", op(">=", x, 0), x, op("neg", x))
        case Op("min", (a, b)):
            return op("?", op("<=", a, b), a, b)
        case Op("max", (a, b)):
            return op("?", op(">=", a, b), a, b)
    return expr


def _small_log1p(x: Expr) -> Expr:
    """ln(1 + x) = 2 atanh(x / (2 + x)), which never forms 1 + x."""
    return op("*", 2, op("atanh", op("/", x, op("+", 2, x))))
