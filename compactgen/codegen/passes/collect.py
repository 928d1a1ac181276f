"""Rearrange sums and products so that the least work is left for each iteration.

A compiler may not reorder floating-point arithmetic, and it repeats every operation for each derivative. So the
factors that stay fixed are gathered into one coefficient for `hoist` to take, division by them becomes a product,
common factors are pulled out or cancelled, and the operand that is ready last is applied last.
"""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cache, reduce

from compactgen.codegen.program import Program, Stage, stage_of
from compactgen.codegen.timing import latency
from compactgen.codegen.tree import ONE, ZERO, Expr, Num, Op, Ref, op, whole_power

Powers = tuple[tuple[Expr, int], ...]


@dataclass(frozen=True)
class _Term:
    """number · fixed · varying"""

    number: float = 1.0
    fixed: Powers = ()
    varying: Powers = ()

    def times(self, other: "_Term", power: int = 1) -> "_Term":
        return _Term(
            self.number * other.number**power if power > 0 else self.number / other.number**-power,
            _merged(self.fixed, other.fixed, power),
            _merged(self.varying, other.varying, power),
        )

    @property
    def scale(self) -> "_Term":
        """The coefficient, without its sign."""
        return _Term(abs(self.number), self.fixed)


_UNIT = _Term()


def _merged(first: Powers, second: Powers, power: int) -> Powers:
    powers = Counter(dict(first))
    powers.update({factor: power * count for factor, count in second})
    return tuple((factor, count) for factor, count in powers.items() if count)


def collect(program: Program, fixed: Stage) -> Program:
    """Values of stage `fixed` or earlier cost nothing in the target."""
    collector = _Collector(program.stages(), fixed)

    def change(expr: Expr, owner: str, before: object) -> Expr:
        return collector.define(Ref(owner), expr)

    return program.expand(change)


class _Collector:
    def __init__(self, stages: Mapping[str, Stage], fixed: Stage) -> None:
        self._ready: dict[Expr, float] = {}
        self._multiples: dict[Expr, _Term] = {}
        self._is_fixed = cache(lambda expr: stage_of(expr, stages) <= fixed)
        self._terms = cache(self._expanded)

    def define(self, name: Ref, expr: Expr) -> Expr:
        result = self.rebuilt(expr)
        self._ready[name] = self.depth(result)
        match self._terms(expr):
            case [_Term(varying=((Ref(), 1 | -1),)) as term]:
                self._multiples[name] = term
        return result

    def rebuilt(self, expr: Expr) -> Expr:
        return expr if self._is_fixed(expr) else self._product(self._factored(self._terms(expr)))

    def depth(self, expr: Expr) -> float:
        """When a value is ready."""
        return latency(expr, self._known)

    def _known(self, expr: Expr) -> float | None:
        if self._is_fixed(expr):
            return 0
        return None if isinstance(expr, Op) else self._ready.get(expr, 1)

    # From trees to terms

    def _expanded(self, expr: Expr) -> list[_Term]:
        """At most one term for each product of varying factors."""
        match expr:
            case Num(value):
                return [_Term(value)] if value else []
            case Op("neg", (x,)):
                return [term.times(_Term(-1.0)) for term in self._terms(x)]
            case Op("+" | "-", (a, b)) if not self._is_fixed(expr):
                return self._gathered([*self._terms(a), *self._terms(b if expr.op == "+" else op("neg", b))])
            case Op("*" | "/"):
                return self._distributed(self._seen_through(self._multiplied(expr)))
            case _ if self._is_fixed(expr):
                return [_Term(fixed=((expr, 1),))]
            case Op(name, args):
                expr = Op(name, tuple(map(self.rebuilt, args)))
        return [_Term(varying=((expr, 1),))]

    def _multiplied(self, expr: Expr) -> _Term:
        match expr:
            case Op("*" | "/", (a, b)):
                right = self._multiplied(b)
                if expr.op == "/" and right.number == 0:
                    right = _Term(fixed=((ZERO, 1),))
                return self._multiplied(a).times(right, 1 if expr.op == "*" else -1)
        return self._factored(self._terms(expr))

    def _seen_through(self, term: _Term) -> _Term:
        """Write out a name for k·x or k/x, where k joins a coefficient, or a division turns into a product."""
        for factor, power in term.varying:
            if (meaning := self._multiples.get(factor)) is None:
                continue
            if power < 0 if meaning.varying[0][1] < 0 else term.scale != _UNIT:
                term = term.times(_Term(varying=((factor, 1),)), -power).times(meaning, power)
        return term

    def _gathered(self, terms: Iterable[_Term]) -> list[_Term]:
        alike: dict[frozenset[tuple[Expr, int]], list[_Term]] = {}
        for term in terms:
            alike.setdefault(frozenset(term.varying), []).append(term)
        gathered = []
        for group in alike.values():
            number = sum(term.number for term in group if not term.fixed)
            named = [replace(term, varying=()) for term in group if term.fixed]
            parts = [*named, _Term(number)] if number else named
            if len(parts) > 1:
                parts = [_Term(fixed=((self._sum(parts), 1),))]
            gathered += [replace(part, varying=group[0].varying) for part in parts]
        return gathered

    def _factored(self, terms: list[_Term]) -> _Term:
        """A sum as one term: what all its terms share, times the rest."""
        if len(terms) < 2:
            return terms[0] if terms else _Term(0.0)
        shared = reduce(Counter.__and__, (Counter(dict(term.varying)) for term in terms))
        scale = terms[0].scale if len({term.scale for term in terms}) == 1 else _UNIT
        common = replace(scale, varying=tuple(shared.items()))
        return common.times(_Term(varying=((self._sum([term.times(common, -1) for term in terms]), 1),)))

    def _distributed(self, term: _Term) -> list[_Term]:
        """Move the coefficient into a sum, if that saves a product, or costs none and lets outer terms join it."""
        for factor, power in term.varying:
            # A parameter may be zero, so it cannot move into a denominator.
            if (power == 1 or (power == -1 and not term.fixed)) and isinstance(factor, Op) and factor.op in ("+", "-"):
                inner, alone = self._terms(factor), term.varying == ((factor, 1),)
                if term.scale == _UNIT or sum(bool(t.varying) and t.scale == _UNIT for t in inner) > alone:
                    continue
                if alone:
                    return [part.times(replace(term, varying=())) for part in inner]
                scaled = self._sum([part.times(term.scale, power) for part in inner])
                rest = term.times(replace(term.scale, varying=((factor, power),)), -1)
                return [rest.times(_Term(varying=((scaled, power),)))]
        return [term] if term.number else []

    # From terms to trees

    def _sum(self, terms: list[_Term]) -> Expr:
        """Terms with the same coefficient share one product."""
        by_scale: dict[_Term | int, list[_Term]] = {}
        for index, term in enumerate(terms):
            by_scale.setdefault(term.scale if term.varying and term.scale != _UNIT else index, []).append(term)
        grouped = map(self._factored, by_scale.values())
        parts = [(term.number < 0, self._product(replace(term, number=abs(term.number)))) for term in grouped]
        parts.sort(key=lambda part: (self.depth(part[1]), part[0]))
        if len(parts) > 1 and parts[0][0] and not parts[1][0]:
            parts[:2] = parts[1], parts[0]
        (negative, total), *rest = parts
        total = _negated(total) if negative else total
        for negative, tree in rest:
            total = op("-" if negative else "+", total, tree)
        return total

    def _product(self, term: _Term) -> Expr:
        if not term.number:
            return ZERO
        result = _quotient([] if abs(term.number) == 1 else [Num(abs(term.number))], term.fixed)
        powers = sorted(term.varying, key=lambda item: self.depth(item[0]))
        above = sorted(_raised(powers, 1), key=self.depth)
        if below := _raised(powers, -1):
            early = sum(self.depth(factor) <= max(map(self.depth, below)) for factor in above) or int(not result)
            result, above = [op("/", _multiply(result + above[:early]), _multiply(below))], above[early:]
        if term.number < 0 and result:
            return _multiply([_negated(result[0]), *above])
        return _negated(_multiply(above)) if term.number < 0 else _multiply(result + above)


def _raised(powers: Iterable[tuple[Expr, int]], sign: int) -> list[Expr]:
    """The factors whose power has this sign. Those with the same higher power are raised together."""
    bases: dict[int, list[Expr]] = {}
    for factor, power in powers:
        if sign * power > 0:
            bases.setdefault(sign * power, []).append(factor)
    return bases.pop(1, []) + [whole_power(_multiply(group), power) for power, group in bases.items()]


def _quotient(first: list[Expr], powers: Powers) -> list[Expr]:
    above, below = first + _raised(powers, 1), _raised(powers, -1)
    if below:
        return [op("/", _multiply(above), _multiply(below))]
    return [_multiply(above)] if above else []


def _multiply(factors: list[Expr]) -> Expr:
    return reduce(lambda a, b: op("*", a, b), factors) if factors else ONE


def _negated(expr: Expr) -> Expr:
    match expr:
        case Num(value):
            return Num(-value)
        case Op("*" | "/", (first, second)):
            return op(expr.op, _negated(first), second)
    return op("neg", expr)
