"""Choose which values get a node of their own.

A value that is long or often used is cheaper on a node, and a short one is cheaper written out. This module
searches for the choice that takes ngspice the fewest steps.
"""

from collections.abc import Mapping
from heapq import heappop, heappush

from compactgen.codegen.program import Program
from compactgen.codegen.spice.steps import Steps, steps
from compactgen.codegen.tree import Expr, references

# In steps: one more node, with its share of solving the matrix; and one more entry in its row.
# A node also slows convergence: after a large step it holds a linear guess, not its true value.
_NODE, _ENTRY = 70, 8


def choose_nodes(program: Program, reads: Mapping[str, Expr]) -> list[str]:
    """`reads` has each candidate, with how a source would read it from a node.

    The search starts with a node for each value that is used twice. While that lowers the cost, it adds or removes
    one node, or moves one to a neighbour.
    """
    search = _Search(program, reads)
    improved = True
    while improved:
        improved = False
        for name in sorted(reads, key=lambda name: search.price(name)):
            improved |= search.tried({name})
        for name in reads:
            for neighbour in search.neighbours(name):
                if name in search.nodes and neighbour not in search.nodes:
                    improved |= search.tried({name, neighbour})
    return [name for name in reads if name in search.nodes]


class _Search:
    def __init__(self, program: Program, reads: Mapping[str, Expr]) -> None:
        self._exprs = {assign.name: assign.expr for assign in program.assigns if assign.name in reads}
        self._exprs |= {f"branch {index}": expr for index, expr in enumerate(program.roots())}
        self._order = {name: index for index, name in enumerate(self._exprs)}
        self._users: dict[str, list[str]] = {name: [] for name in self._exprs}
        for name, expr in self._exprs.items():
            for used in filter(reads.__contains__, references(expr)):
                self._users[used].append(name)
        self._reads = {name: steps(expr, {}) for name, expr in reads.items()}
        self.nodes = {name for name, users in self._users.items() if len(users) != 1}
        self._own: dict[str, Steps] = {}
        self._seen: dict[str, Steps] = {}
        for name in self._exprs:
            self._update(name)

    def price(self, name: str) -> int:
        """Of the source that would compute it."""
        own = self._own[name]
        return _NODE + own.value + sum(size + _ENTRY for size in own.derivatives.values())

    def neighbours(self, name: str) -> list[str]:
        near = [*self._users[name], *references(self._exprs[name])]
        return [other for other in dict.fromkeys(near) if other in self._reads]

    def tried(self, names: set[str]) -> bool:
        """Toggle these, and keep that if it pays."""
        before = self.nodes, dict(self._own), dict(self._seen)
        self.nodes, saved = self.nodes ^ names, 0
        pending, queued = sorted((self._order[name], name) for name in names), set(names)
        while pending:
            _, name = heappop(pending)
            seen, saved = self._seen[name], saved + self.price(name) * (name in before[0])
            self._update(name)
            saved -= self.price(name) * (name in self.nodes)
            for user in self._users[name] if self._seen[name] != seen else ():
                if user not in queued:
                    queued.add(user)
                    heappush(pending, (self._order[user], user))
        if saved <= 0:
            self.nodes, self._own, self._seen = before
        return saved > 0

    def _update(self, name: str) -> None:
        own = self._own[name] = steps(self._exprs[name], self._seen)
        self._seen[name] = self._reads.get(name, own) if name in self.nodes else own
