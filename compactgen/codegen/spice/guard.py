"""Rewrite what a B source would get silently wrong, or would stop on.

A node takes any value during Newton's steps, so it is clamped to its provable range where it is read.
Each guard is left out where the bounds show that it is not needed.
"""

import math
from collections.abc import Collection
from dataclasses import replace

from compactgen.codegen.program import Assign, Program, Stage
from compactgen.codegen.spice.intervals import ANY, Interval, bounds
from compactgen.codegen.tree import TEMPERATURE, Expr, Num, Op, Ref, op, rewrite

# ngspice adds 1e-32 to each denominator, and a derivative's denominator is the square of the value's.
_SAFE_DENOMINATOR = 1e-9
_LIFT = 1e40
# ngspice's exp() stops rising at 1e99.
_EXP_CEILING = 227.0
_KELVIN = Interval(1.0, 5000.0)
# ngspice's own max() and min(), which take the derivative of their second argument at a tie.
AT_LEAST, AT_MOST = "at_least", "at_most"


def guard(program: Program, nodes: Collection[str]) -> Program:
    stages = program.stages()
    known = {p.name: Interval(*p.range) for p in program.parameters} | {TEMPERATURE.name: _KELVIN}

    def visit(expr: Expr) -> tuple[Expr, Interval]:
        match expr:
            case Num(value):
                return expr, Interval(value, value)
            case Ref(name):
                return _clamped(expr, known[name]) if name in nodes else expr, known[name]
            case Op(name, args):
                guarded, ranges = zip(*map(visit, args), strict=True)
                return _guarded(Op(name, guarded), *ranges), bounds(name, *ranges, square=args[0] == args[-1])
        return expr, ANY

    def change(assign: Assign) -> Assign:
        guarded, proved = visit(assign.expr)
        promised = Interval(max(proved.low, assign.range[0]), min(proved.high, assign.range[1]))
        if assign.name in nodes:
            known[assign.name] = _widened(promised)
        elif promised != proved and stages[assign.name] == Stage.BIAS:
            known[assign.name] = _widened(promised)
            guarded = _clamped(guarded, known[assign.name])
        else:
            known[assign.name] = promised
        # `.param` lines are computed apart, in plain double precision.
        return assign if stages[assign.name] == Stage.SETUP else replace(assign, expr=guarded)

    assigns = tuple(map(change, program.assigns))
    return replace(
        program, assigns=assigns, branches=tuple(replace(b, expr=visit(b.expr)[0]) for b in program.branches)
    )


def native_clamps(program: Program) -> Program:
    """Give the clamps their names, once `expand` has replaced the model's own `max` and `min`."""
    names = {AT_LEAST: "max", AT_MOST: "min"}
    return program.map(
        lambda expr: rewrite(expr, lambda e: Op(names.get(e.op, e.op), e.args) if isinstance(e, Op) else e)
    )


def _widened(interval: Interval) -> Interval:
    """A clamp must never bite at a true solution, not even through rounding: it would zero the derivative."""

    def lowered(bound: float) -> float:
        return float(f"{bound - 0.1 * abs(bound):.2g}") if bound else -1e-6

    return Interval(lowered(interval.low), -lowered(-interval.high))


def _clamped(expr: Expr, interval: Interval) -> Expr:
    if math.isfinite(interval.low):
        expr = op(AT_LEAST, interval.low, expr)
    return op(AT_MOST, interval.high, expr) if math.isfinite(interval.high) else expr


def _guarded(expr: Op, *ranges: Interval) -> Expr:
    first, last = ranges[0], ranges[-1]
    match expr:
        case Op("/", (a, b)) if last.smallest < _SAFE_DENOMINATOR:
            return op("/", op("*", _LIFT, a), op("*", _LIFT, b))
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
            return op("atanh", _clamped(x, Interval(-1 + 1e-10, 1 - 1e-10)))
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
