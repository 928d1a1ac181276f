"""Smooth functions, and the list of all that a model may call."""

import sympy as sp


class _Smooth(sp.Function):  # type: ignore[misc]
    """A function that the targets print in their own way. SymPy can differentiate and evaluate it."""

    is_real = True

    @staticmethod
    def definition(*args: sp.Expr) -> sp.Expr:
        raise NotImplementedError

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr:
        return self.definition(*self.args).diff(symbol)

    def _eval_evalf(self, prec: int) -> sp.Expr:
        return self.definition(*self.args)._eval_evalf(prec)


class softplus(_Smooth):
    """softplus(x) = ln(1 + exp(x)), exact for any x: it neither overflows nor rounds to zero."""

    nargs = 1
    definition = staticmethod(lambda x: sp.log(1 + sp.exp(x)))


class log1p(_Smooth):
    """log1p(x) = ln(1 + x), exact for small x."""

    nargs = 1
    definition = staticmethod(lambda x: sp.log(1 + x))


class smooth_abs(_Smooth):
    """smooth_abs(x, width) is even, is 0 at 0, and tends to |x| - width. The width must be positive."""

    nargs = 2
    definition = staticmethod(lambda x, width: sp.sqrt(x**2 + width**2) - width)


class smooth_max(_Smooth):
    """smooth_max(a, b, width) is the larger of a and b, rounded to lie `width` above both where they meet."""

    nargs = 3
    definition = staticmethod(lambda a, b, width: (a + b + sp.sqrt((a - b) ** 2 + 4 * width**2)) / 2)


class switched_on(sp.Function):  # type: ignore[misc]
    """0 for a switch that the card leaves out, and else 1. Unlike a comparison, it costs a simulator nothing."""

    nargs = 1
    is_real = True


FUNCTIONS: dict[type, str] = {
    sp.exp: "exp",
    sp.log: "ln",
    sp.sin: "sin",
    sp.cos: "cos",
    sp.atan: "atan",
    sp.sinh: "sinh",
    sp.cosh: "cosh",
    sp.tanh: "tanh",
    sp.asinh: "asinh",
    sp.atanh: "atanh",
    sp.Abs: "abs",
    sp.Min: "min",
    sp.Max: "max",
    softplus: "softplus",
    log1p: "log1p",
    smooth_abs: "smooth_abs",
    smooth_max: "smooth_max",
}
CONDITIONS: dict[type, str] = {
    sp.StrictLessThan: "<",
    sp.LessThan: "<=",
    sp.StrictGreaterThan: ">",
    sp.GreaterThan: ">=",
    sp.Equality: "==",
    sp.Unequality: "!=",
    sp.And: "&&",
    sp.Or: "||",
}
