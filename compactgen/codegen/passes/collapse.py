"""Join the two ends of a resistance that the card switches off, so that a simulator solves for one node less."""

from dataclasses import replace

from compactgen.codegen.program import Branch, Program
from compactgen.codegen.tree import ZERO, Expr, Op, Volt, rewrite


def collapse(program: Program) -> Program:
    """Run this after `fold`, which leaves such a branch with its own voltage divided by zero."""
    for branch in program.contributions("current"):
        inner = [node for node in (branch.neg, branch.pos) if node in program.nodes]
        if inner and _is_short(branch):
            return collapse(_joined(program, inner[0], branch.pos if inner[0] == branch.neg else branch.neg))
    return program


def _is_short(branch: Branch) -> bool:
    above, below = _factors(branch.expr)
    return ZERO in below and not {Volt(branch.pos, branch.neg), Volt(branch.neg, branch.pos)}.isdisjoint(above)


def _factors(expr: Expr) -> tuple[list[Expr], list[Expr]]:
    """Of the numerator, and of the denominator."""
    match expr:
        case Op("neg", (x,)):
            return _factors(x)
        case Op("*" | "/", (a, b)):
            (above, below), right = _factors(a), _factors(b)[:: 1 if expr.op == "*" else -1]
            return above + right[0], below + right[1]
    return [expr], []


def _joined(program: Program, gone: str, kept: str) -> Program:
    def moved(node: str) -> str:
        return kept if node == gone else node

    def probe(expr: Expr) -> Expr:
        if not isinstance(expr, Volt):
            return expr
        return ZERO if moved(expr.pos) == moved(expr.neg) else Volt(moved(expr.pos), moved(expr.neg))

    program = program.map(lambda expr: rewrite(expr, probe))
    branches = [replace(branch, pos=moved(branch.pos), neg=moved(branch.neg)) for branch in program.branches]
    return replace(
        program,
        nodes=tuple(node for node in program.nodes if node != gone),
        branches=tuple(branch for branch in branches if branch.pos != branch.neg),
    )
