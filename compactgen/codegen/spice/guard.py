"""Rewrite what a B source would get silently wrong, or would stop on.

Each guard is left out where the bounds show that it is not needed. A node's bounds are those of its clamp.
"""

import math
from collections.abc import Mapping

from compactgen.codegen.intervals import Interval, Ranges
from compactgen.codegen.program import Program
from compactgen.codegen.tree import Expr, Num, Op, Volt, op, rewrite

# ngspice adds 1e-32 to each denominator, and a derivative's denominator is the square of the value's. The bound
# for the card's own values is higher, to leave room for other sizes and temperatures.
_SAFE_DENOMINATOR, _SAFE_NOMINAL = 1e-9, 1e-5
_LIFT, _NEARLY_ZERO = 1e40, 1e-4
# ngspice's exp() stops rising at 1e99.
_EXP_CEILING = 227.0
# ngspice's own max(), min() and abs(), whose derivatives at the corner are not those of the other targets.
AT_LEAST, AT_MOST, NATIVE_ABS = "at_least", "at_most", "native_abs"
# A quotient whose two sides must be scaled up.
LIFTED = "lifted"


def guard(program: Program) -> Program:
    ranges, nominal = Ranges(program), Ranges(program, nominal=True)

    def rule(expr: Op) -> Expr:
        if expr.op != "/":
            return _guarded(expr, *map(ranges.of, expr.args))
        smallest, usually = (known.of(expr.args[1]).smallest for known in (ranges, nominal))
        return expr if smallest >= _SAFE_DENOMINATOR or usually >= _SAFE_NOMINAL else Op(LIFTED, expr.args)

    def visit(expr: Expr) -> Expr:
        """Bounds are taken of what the model says, before its parts are rewritten."""
        if not isinstance(expr, Op):
            return expr
        return _with(rule(expr), {arg: visit(arg) for arg in expr.args})

    return program.map_varying(lambda expr: rewrite(visit(expr), _reflected))


def _reflected(expr: Expr) -> Expr:
    """A linear guess for a small positive value is often negative. Cut off at its bound, it would make a quotient or a
    logarithm explode; its magnitude is at least of the right order."""
    match expr:
        case Op(name, (Num(low), Volt() as node)) if name == AT_LEAST and 0 < low < _NEARLY_ZERO:
            return op(AT_LEAST, low, op(NATIVE_ABS, node))
        case Op(name, (above, below)) if name == LIFTED:
            return op(LIFTED, above, rewrite(below, _unramped))
    return expr


def _unramped(expr: Expr) -> Expr:
    match expr:
        case Op("uramp", (Volt() as node,)):
            return op(NATIVE_ABS, node)
    return expr


def _with(expr: Expr, parts: Mapping[Expr, Expr]) -> Expr:
    if expr in parts or not isinstance(expr, Op):
        return parts.get(expr, expr)
    return Op(expr.op, tuple(_with(arg, parts) for arg in expr.args))


def clamped(expr: Expr, interval: Interval) -> Expr:
    if math.isfinite(interval.low):
        expr = op("uramp", expr) if interval.low == 0 else op(AT_LEAST, interval.low, expr)
    return op(AT_MOST, interval.high, expr) if math.isfinite(interval.high) else expr


def _guarded(expr: Op, *ranges: Interval) -> Expr:
    first = ranges[0]
    match expr:
        case Op("exp", (x,)) if first.high > _EXP_CEILING:
            return op("pow", op("exp", op("*", 0.25, op(AT_MOST, 700, x))), 4)
        case Op("sqrt", (x,)) if first.low < 0:
            return op("sqrt", op(AT_LEAST, 0, x))
        case Op("ln", (x,)) if first.low < _SAFE_DENOMINATOR**2:
            lifted = op("-", op("ln", op(AT_LEAST, 1e-30, op("*", _LIFT, x))), math.log(_LIFT))
            return op("?", op(">", x, _SAFE_DENOMINATOR**2), expr, lifted)
        case Op("log1p", (x,)) if first.low <= -1:
            return op("log1p", op(AT_LEAST, -1 + 1e-10, x))
        case Op("atanh", (x,)) if first.largest >= 1:
            return op("atanh", clamped(x, Interval(-1 + 1e-10, 1 - 1e-10)))
        case Op("pow", (x, exponent)) if first.low < 0:
            return _signed_power(x, exponent)
    return expr


def _signed_power(x: Expr, exponent: Expr) -> Expr:
    """pow() drops the sign of its base in some versions and not in others: give it none."""
    magnitude = op("pow", op("abs", x), exponent)
    if not isinstance(exponent, Num):
        sign: Expr = op("cos", op("*", math.pi, exponent))
    elif exponent.value % 2 == 1:
        sign = Num(-1.0)
    else:
        return magnitude
    return op("*", op("?", op("<", x, 0), sign, 1), magnitude)
