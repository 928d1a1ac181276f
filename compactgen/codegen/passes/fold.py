"""Replace switches that the card sets to zero, and simplify all that follows from constants."""

import math
from collections.abc import Collection, Mapping
from dataclasses import replace

from compactgen.codegen.operations import apply
from compactgen.codegen.program import Assign, Program
from compactgen.codegen.tree import ONE, SWITCHED_ON, ZERO, Expr, Num, Op, Ref, op, rewrite


def fold(program: Program, keep: Collection[str]) -> Program:
    off = {p.name for p in program.parameters if p.switch and p.default == 0 and p.name not in keep}
    known: dict[str, Expr] = dict.fromkeys(off, ZERO)

    def rule(expr: Expr) -> Expr:
        return known.get(expr.name, expr) if isinstance(expr, Ref) else simplify(expr)

    def folded(expr: Expr) -> Expr:
        return rewrite(expr, rule)

    first: dict[Expr, Ref] = {}
    ranges = {assign.name: assign.range for assign in program.assigns}
    for assign in program.assigns:
        value = folded(assign.expr)
        # With an effect switched off, an equation may become a constant, another name, or a copy of another.
        if value in (ZERO, ONE) or (isinstance(value, Ref) and (value != assign.expr or _adds_nothing(assign, ranges))):
            known[assign.name] = value
        elif isinstance(value, Op) and first.setdefault(value, Ref(assign.name)).name != assign.name:
            known[assign.name] = first[value]
    program = program.map(folded)
    return replace(
        program,
        parameters=tuple(p for p in program.parameters if p.name not in off),
        branches=tuple(branch for branch in program.branches if branch.expr != ZERO),
    )


def _adds_nothing(alias: Assign, ranges: Mapping[str, tuple[float, float]]) -> bool:
    """Whether another name for a value promises no narrower range."""
    assert isinstance(alias.expr, Ref)
    low, high = ranges.get(alias.expr.name, (-math.inf, math.inf))
    return alias.range[0] <= low and high <= alias.range[1]


def simplify(expr: Expr) -> Expr:
    """One step of constant folding, at the root."""
    if not isinstance(expr, Op):
        return expr
    if expr.op == SWITCHED_ON:
        return ZERO if expr.args[0] == ZERO else ONE
    numbers = [arg.value for arg in expr.args if isinstance(arg, Num)]
    if len(numbers) == len(expr.args) and math.isfinite(value := apply(expr.op, *numbers)):
        return Num(value + 0.0)
    match expr.op, expr.args:
        case "?", (Num(chosen), yes, no):
            return yes if chosen else no
        case "?", (_, yes, no) if yes == no:
            return yes
        case ("*", (Num(0), _)) | ("*", (_, Num(0))) | ("/", (Num(0), Ref() | Op())):
            return ZERO
        case ("+", (Num(0), x)) | ("+" | "-", (x, Num(0))) | ("*", (Num(1), x)) | ("*" | "/" | "pow", (x, Num(1))):
            return x
        case "-", (Num(0), x):
            return simplify(op("neg", x))
        case "neg", (Op("neg", (x,)),):
            return x
        case "pow", (_, Num(0)):
            return ONE
    return expr
