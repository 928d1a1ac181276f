"""From SymPy to the neutral tree.

SymPy has only sums, products and powers. This pass brings back differences, quotients and roots, and orders
terms and factors by stage, so that all that does not depend on bias forms one sub-tree for `hoist` to take.
"""

from functools import reduce

import sympy as sp

from compactgen.codegen.program import Assign, Branch, Program, Stage, stage_of
from compactgen.codegen.tree import ONE, SWITCHED_ON, TEMPERATURE, Expr, Num, Op, Ref, Volt, op, whole_power
from compactgen.symbolic import Model
from compactgen.symbolic.functions import CONDITIONS, FUNCTIONS, switched_on

_LARGEST_PRODUCT = 8
_CHAINED = ("min", "max", "&&", "||")


def translate(model: Model, sign: int) -> Program:
    translator = _Translator(model, sign)
    assigns = []
    for equation in model.equations:
        expr = translator.tree(equation.expr)
        translator.stages[equation.name] = stage_of(expr, translator.stages)
        assigns.append(
            Assign(equation.name, expr, equation.description, equation.units, equation.output, equation.range)
        )
    branches = [Branch("current", c.pos, c.neg, translator.tree(c.expr)) for c in model.currents]
    branches += [Branch("charge", c.pos, c.neg, translator.tree(c.expr)) for c in model.charges]
    for noise in model.noises:
        exponent = None if noise.exponent is None else translator.tree(noise.exponent)
        branches.append(Branch("noise", noise.pos, noise.neg, translator.tree(noise.expr), noise.name, exponent))
    return Program(tuple(model.parameters.values()), tuple(model.internal_nodes), tuple(assigns), tuple(branches))


class _Translator:
    def __init__(self, model: Model, sign: int) -> None:
        self.leaves: dict[sp.Symbol, Expr] = {symbol: Volt(*nodes) for symbol, nodes in model.probes.items()}
        self.leaves[model.polarity] = Num(float(sign))
        self.stages = dict.fromkeys(model.parameters, Stage.SETUP) | {TEMPERATURE.name: Stage.THERMAL}

    def tree(self, expr: sp.Basic) -> Expr:
        if expr.is_Symbol:
            return self.leaves.get(expr, Ref(expr.name))
        if expr.is_Number or expr.is_NumberSymbol:
            return Num(float(expr))
        if expr.is_Add:
            return self._sum(expr)
        if expr.is_Mul or (expr.is_Pow and expr.exp.is_Number and expr.exp < 0):
            return self._product(expr)
        if expr.is_Pow:
            return _power(self.tree(expr.base), self.tree(expr.exp))
        if isinstance(expr, sp.Piecewise):
            *cases, otherwise = expr.args
            result = self.tree(otherwise.expr)
            for value, condition in reversed(cases):
                result = op("?", self.tree(condition), self.tree(value), result)
            return result
        if isinstance(expr, sp.ITE):
            return self.tree(expr.to_nnf())
        args = [self.tree(arg) for arg in expr.args]
        if isinstance(expr, switched_on):
            return op(SWITCHED_ON, *args)
        name = "!" if isinstance(expr, sp.Not) else (FUNCTIONS | CONDITIONS)[type(expr)]
        return reduce(lambda a, b: op(name, a, b), args) if name in _CHAINED else op(name, *args)

    def _sum(self, expr: sp.Add) -> Expr:
        terms = []
        for term in expr.args:
            negative = bool(term.as_coeff_Mul()[0] < 0)
            tree = self.tree(-term if negative else term)
            terms.append((stage_of(tree, self.stages), negative, tree))
        terms.sort(key=lambda term: term[:2])
        if terms[0][1] and not terms[1][1]:
            terms[:2] = terms[1], terms[0]
        (_, negative, total), *rest = terms
        total = op("neg", total) if negative else total
        for _, negative, tree in rest:
            total = op("-" if negative else "+", total, tree)
        return total

    def _product(self, expr: sp.Expr) -> Expr:
        coefficient, factors = expr.as_coeff_mul(rational=False)
        above: list[Expr] = [] if abs(float(coefficient)) == 1 else [Num(abs(float(coefficient)))]
        below: list[Expr] = []
        for factor in factors:
            if factor.is_Pow and factor.exp.is_Number and factor.exp < 0:
                below.append(_power(self.tree(factor.base), Num(-float(factor.exp))))
            else:
                above.append(self.tree(factor))
        product: list[Expr] = []
        for stage in Stage:
            product += [factor for factor in above if stage_of(factor, self.stages) == stage]
            if divisors := [factor for factor in below if stage_of(factor, self.stages) == stage]:
                product = [op("/", _multiply(product), _multiply(divisors))]
        return op("neg", _multiply(product)) if coefficient < 0 else _multiply(product)


def _multiply(factors: list[Expr]) -> Expr:
    return reduce(lambda a, b: op("*", a, b), factors) if factors else ONE


def _power(base: Expr, exponent: Expr) -> Expr:
    """Small whole powers become products, which are faster and keep their sign in every simulator."""
    if exponent == Num(0.5):
        return op("sqrt", base)
    if exponent == Num(0.25):
        return op("sqrt", op("sqrt", base))
    if isinstance(exponent, Num) and exponent.value.is_integer() and 0 < exponent.value <= _LARGEST_PRODUCT:
        return whole_power(base, int(exponent.value))
    return Op("pow", (base, exponent))
