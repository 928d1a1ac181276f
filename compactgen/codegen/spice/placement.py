"""Choose which values get a node of their own.

ngspice shares nothing between sub-expressions. In every iteration it walks each B source's tree, and one more
tree for the derivative by each node that the source reads. So a value that is long or often used is cheaper on
a node, and a short one is cheaper written out. This module counts those steps and searches for the least.
"""

from collections.abc import Mapping
from typing import NamedTuple

from compactgen.codegen.program import Program, Stage
from compactgen.codegen.tree import Expr, Op, Ref, Volt, references
from compactgen.symbolic import GROUND

# In steps of a tree walk: one more node, one more entry in its row of the matrix, and a library function.
# A node's price is mostly in convergence: after a large step it holds a linear guess, not its true value.
_NODE = 160
_ENTRY = 6
_CALL = 4
_CHEAP = frozenset({"+", "-", "*", "/", "neg", "sqrt"})


class _Cost(NamedTuple):
    value: int
    derivatives: dict[str, int]
    """By each node that is read."""

    @property
    def total(self) -> int:
        return self.value + sum(self.derivatives.values()) + _ENTRY * len(self.derivatives)


_CONSTANT = _Cost(1, {})


def choose_nodes(program: Program) -> list[str]:
    """Start with every value on a node, and move one at a time while that lowers the cost."""
    stages = program.stages()
    sources = {a.name: a.expr for a in program.assigns if stages[a.name] != Stage.SETUP}
    candidates = list(sources)
    sources |= {f"branch {index}": expr for index, expr in enumerate(program.roots())}
    reads = {name: set(references(expr)) for name, expr in sources.items()}

    def update(costs: dict[str, _Cost], inlined: set[str], changed: set[str]) -> tuple[int, dict[str, _Cost]]:
        costs, changed = dict(costs), set(changed)
        seen = {name: costs[name] if name in inlined else _Cost(3, {name: 1}) for name in candidates if name in costs}
        for name, expr in sources.items():
            if name not in costs or reads[name] & changed:
                costs[name] = _cost(expr, seen)
                seen[name] = costs[name] if name in inlined else _Cost(3, {name: 1})
                changed |= {name} & inlined
        return sum(cost.total + _NODE for name, cost in costs.items() if name not in inlined), costs

    inlined: set[str] = set()
    best, costs = update({}, inlined, set())
    improved = True
    while improved:
        improved = False
        # The cheapest first: written out, they leave the most room for the others.
        for name in sorted(candidates, key=lambda name: costs[name].total):
            total, trial = update(costs, inlined ^ {name}, {name})
            if total < best:
                best, costs, inlined, improved = total, trial, inlined ^ {name}, True
    return [name for name in candidates if name not in inlined]


def _cost(expr: Expr, seen: Mapping[str, _Cost]) -> _Cost:
    if isinstance(expr, Ref):
        return seen.get(expr.name, _CONSTANT)
    if isinstance(expr, Volt):
        return _Cost(3, {node: 1 for node in (expr.pos, expr.neg) if node != GROUND})
    if not isinstance(expr, Op):
        return _CONSTANT
    args = [_cost(arg, seen) for arg in expr.args]
    derivatives: dict[str, int] = {}
    if expr.op == "?":
        condition, *choices = args
        for choice in choices:
            for node, steps in choice.derivatives.items():
                derivatives[node] = max(derivatives.get(node, 0), condition.value + steps + 1)
        return _Cost(1 + condition.value + max(choice.value for choice in choices), derivatives)
    value = (1 if expr.op in _CHEAP else _CALL) + sum(arg.value for arg in args)
    for arg in args:
        # The chain rule: a sum adds nothing, a product the other factor, and the rest evaluate all again.
        factor = 1 if expr.op in ("+", "-", "neg") else value - arg.value if expr.op == "*" else value + _CALL
        for node, steps in arg.derivatives.items():
            derivatives[node] = derivatives.get(node, 0) + steps + factor
    return _Cost(value, derivatives)
