"""The work that ngspice does for an expression, in steps of a walk over a tree.

It shares nothing between sub-expressions. In every iteration it walks each B source's tree, and one more tree for
the derivative by each node that the source reads. These rules follow the trees that it builds.
"""

from collections.abc import Mapping
from typing import NamedTuple

from compactgen.codegen.tree import CONDITIONS, TEMPERATURE, Expr, Num, Op, Ref, Volt
from compactgen.symbolic import GROUND

_CALL = 2
_CALLS = frozenset({"pow", "exp", "ln", "sin", "cos", "atan", "sinh", "cosh", "tanh", "asinh", "atanh"})
_FLAT = CONDITIONS | {"floor"}
# The size of a function's derivative, beside that of its argument.
_SLOPE = {"neg": 0, "sqrt": 5, "ln": 2, "exp": 1 + _CALL, "uramp": 1, "abs": 1, "pow": 4 + _CALL}
_OTHER_SLOPE = 6 + _CALL


class Steps(NamedTuple):
    value: int
    derivatives: dict[str, int]
    """By each node that is read. A derivative of 1 takes no steps: products with it are dropped."""


CONSTANT = Steps(1, {})


def steps(expr: Expr, known: Mapping[str, Steps]) -> Steps:
    """A name that is not `known` is a constant."""
    match expr:
        case Num(value):
            return Steps(2, {}) if value < 0 else CONSTANT
        case Ref(name):
            return Steps(3, {}) if expr == TEMPERATURE else known.get(name, CONSTANT)
        case Volt(pos, neg):
            nodes = [node for node in (pos, neg) if node != GROUND]
            return Steps(2 * len(nodes) - 1, dict.fromkeys(nodes, 0))
    return _combined(expr, [steps(arg, known) for arg in expr.args])


def _combined(expr: Op, args: list[Steps]) -> Steps:
    sizes = [arg.value for arg in args]
    value = 1 + sum(sizes) + _CALL * (expr.op in _CALLS) + (expr.op in CONDITIONS)
    if expr.op in _FLAT:
        return Steps(value, {})
    if expr.op in ("?", "min", "max"):
        test = 1 + sizes[0] if expr.op == "?" else value + 2
        nodes = {**args[-2].derivatives, **args[-1].derivatives}
        chosen = {node: test + max(1, *(arg.derivatives.get(node, 0) for arg in args[-2:])) for node in nodes}
        return Steps(test + max(sizes[1:]) if expr.op == "?" else value, chosen)
    if expr.op in ("+", "-"):
        factors = [0, 0]
    elif expr.op == "*":
        factors = sizes[::-1]
    elif expr.op == "/":
        factors = [size + sizes[1] + 3 + _CALL for size in sizes[::-1]]
    elif expr.op == "pow" and (args[1].derivatives or sizes[1] > 1):
        factors = [value + sum(sizes) + 3] * 2
    else:
        factors = [sizes[0] + _SLOPE.get(expr.op, _OTHER_SLOPE)] * len(args)
    derivatives: dict[str, int] = {}
    for arg, factor in zip(args, factors, strict=True):
        for node, inner in arg.derivatives.items():
            term = inner + factor + bool(inner and factor)
            derivatives[node] = derivatives[node] + term + 1 if node in derivatives else term
    return Steps(value, derivatives)
