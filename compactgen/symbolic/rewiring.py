"""Changes to a finished model, for the pieces that wrap one."""

from collections.abc import Mapping
from dataclasses import replace

import sympy as sp

from compactgen.symbolic.model import Model


def substitute(m: Model, symbols: Mapping[sp.Symbol, sp.Symbol]) -> None:
    m.equations = [replace(item, expr=item.expr.xreplace(symbols)) for item in m.equations]
    m.currents = [replace(item, expr=item.expr.xreplace(symbols)) for item in m.currents]
    m.charges = [replace(item, expr=item.expr.xreplace(symbols)) for item in m.charges]
    m.noises = [replace(item, expr=item.expr.xreplace(symbols)) for item in m.noises]


def substitute_ahead(m: Model, symbols: Mapping[sp.Symbol, sp.Symbol], first: int) -> None:
    """The equations from `first` on define the new symbols. They keep the old ones, and move to the front."""
    m.equations, defining = m.equations[:first], m.equations[first:]
    substitute(m, symbols)
    m.equations = defining + m.equations


def move_inside(m: Model, terminal: str, name: str) -> str:
    """Move all that touches `terminal` to a new internal node, and return that."""
    inner = m.node(name)

    def moved(node: str) -> str:
        return inner if node == terminal else node

    substitute(m, {probe: m.v(*map(moved, ends)) for probe, ends in list(m.probes.items())})
    m.currents = [replace(item, pos=moved(item.pos), neg=moved(item.neg)) for item in m.currents]
    m.charges = [replace(item, pos=moved(item.pos), neg=moved(item.neg)) for item in m.charges]
    m.noises = [replace(item, pos=moved(item.pos), neg=moved(item.neg)) for item in m.noises]
    return inner
