"""Keep clear of a fault in OpenVAF that loses derivatives.

Where a·x and b·x both simplify, it takes (a + b)·x for their product instead of their sum. One of a and b is often a
derivative of zero, so it is enough that the other has x for a divisor, as in p·(c + y/p) and x·(1 + ln x). It leaves
differences alone, so such a sum is written as one. That changes neither the value nor the speed.
"""

from collections.abc import Mapping
from functools import cache

from compactgen.codegen.passes.fold import simplify
from compactgen.codegen.program import Program
from compactgen.codegen.tree import Expr, Num, Op, Ref, op, walk

_DEEPEST = 4


def sidestep(program: Program) -> Program:
    meaning: Mapping[Expr, Expr] = {Ref(assign.name): assign.expr for assign in program.assigns}

    def resolved(expr: Expr) -> Expr:
        return resolved(meaning[expr]) if expr in meaning else expr

    @cache
    def divisors(expr: Expr, depth: int) -> frozenset[Expr]:
        """What the value, or its derivative, is divided by near its top."""
        expr = resolved(expr)
        if isinstance(expr, Num) and expr.value:
            return frozenset({Num(1 / expr.value)})
        if not isinstance(expr, Op) or not depth:
            return frozenset()
        own = {resolved(expr.args[-1])} if expr.op in ("/", "ln") else set()
        parts = [arg for arg in expr.args if expr.op == "*" or not isinstance(resolved(arg), Num)]
        return frozenset(own).union(*(divisors(part, depth - 1) for part in parts))

    def sums(expr: Expr, depth: int) -> list[Op]:
        """Those whose derivative is a factor of that of `expr`."""
        match resolved(expr):
            case Op("+") as found:
                return [found]
            case Op(name, args) if depth and (name == "*" or len(args) == 1):
                return [found for arg in args for found in sums(arg, depth - 1)]
        return []

    def factors(expr: Expr) -> list[Expr]:
        whole = resolved(expr)
        parts = whole.args if isinstance(whole, Op) and whole.op == "*" else ()
        return [whole, *map(resolved, parts)]

    at_risk = {
        found
        for root in (*meaning.values(), *program.roots())
        for part in walk(root)
        if isinstance(part, Op) and part.op == "*"
        for factor, other in (part.args, part.args[::-1])
        for found in sums(other, _DEEPEST)
        if not divisors(found, _DEEPEST).isdisjoint(factors(factor))
    }

    def change(expr: Expr) -> Expr:
        if not isinstance(expr, Op):
            return expr
        args = tuple(map(change, expr.args))
        return op("-", args[1], simplify(op("neg", args[0]))) if expr in at_risk else Op(expr.op, args)

    return program.map(change)
