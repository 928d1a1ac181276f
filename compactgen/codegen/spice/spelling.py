"""The spelling of each operation that is right in a B source, and takes ngspice the fewest steps."""

from compactgen.codegen.passes.expand import spelt_out
from compactgen.codegen.passes.fold import simplify
from compactgen.codegen.spice.guard import AT_LEAST, AT_MOST, LIFTED, NATIVE_ABS
from compactgen.codegen.spice.steps import steps
from compactgen.codegen.tree import Expr, Num, Op, op

# Above this, softplus(x) is x to the last bit.
_LINEAR_FROM = 37.0
# Below e to this power, two terms of the series of ln(1 + x) are more exact than the sum 1 + x.
_SERIES_BELOW = -12.0
_LIFT = 1e40
_NATIVE = {AT_LEAST: "max", AT_MOST: "min", NATIVE_ABS: "abs"}
# A product evaluates both factors, twice over in its derivative. Beyond this size, calling pow() is cheaper.
_LARGEST_FACTOR = 3


def functions(expr: Expr) -> Expr:
    """One rewriting step. The arguments are spelt already."""
    match expr:
        case Op("softplus", (x,)):
            small = op("exp", op("-", x, op("*", 0.5, op("exp", x))))
            curved = op("?", op(">", x, _SERIES_BELOW), op("ln", op("+", 1, op("exp", x))), small)
            return op("?", op(">", x, _LINEAR_FROM), x, curved)
        case Op("log1p", (x,)):
            series = op("*", x, op("-", 1, op("*", 0.5, x)))
            return op("?", op("<", op(NATIVE_ABS, x), 6e-6), series, op("ln", op("+", 1, x)))
    return spelt_out(expr)


def operators(expr: Expr) -> Expr:
    """The last rewriting step, which no algebra may follow."""
    match expr:
        case Op(name, args) if name in _NATIVE:
            return Op(_NATIVE[name], args)
        case Op("*", (a, b)) if a == b and steps(a, {}).value > _LARGEST_FACTOR:
            return op("pow", a, 2)
        case Op(name, (a, b)) if name == LIFTED:
            return _divided(_scaled(a, _LIFT), _scaled(b, _LIFT))
        case Op("/", (a, b)):
            return _divided(a, b)
    return expr


def _divided(a: Expr, b: Expr) -> Expr:
    """ngspice differentiates a/b by the whole quotient rule, even where only `a` varies."""
    match a:
        case _ if not steps(a, {}).derivatives:
            return op("/", a, b)
        case Op("*", (first, second)):
            return op("*", _divided(first, b), second)
    return op("*", op("/", 1, b), a)


def _scaled(expr: Expr, factor: float) -> Expr:
    match expr:
        case Op("*", (first, second)):
            return op("*", _scaled(first, factor), second)
    return simplify(op("*", Num(factor), expr))
