"""What each operation of the tree means: its value and its partial derivatives, as NumPy source."""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np


class Rule(NamedTuple):
    """Source over the arguments `{0}`, `{1}`, `{2}` and, in the partials, the result `{y}`."""

    value: str
    partials: tuple[str | None, ...] = (None, None)


RULES = {
    "+": Rule("{0} + {1}", ("1.0", "1.0")),
    "-": Rule("{0} - {1}", ("1.0", "-1.0")),
    "*": Rule("{0} * {1}", ("{1}", "{0}")),
    "/": Rule("{0} / {1}", ("1.0 / {1}", "-{y} / {1}")),
    "neg": Rule("-{0}", ("-1.0",)),
    "pow": Rule(
        "np.power({0}, {1})",
        ("{1} * np.power({0}, {1} - 1.0)", "{y} * np.log(np.where({0} > 0.0, {0}, 1.0))"),
    ),
    "sqrt": Rule("np.sqrt({0})", ("0.5 / {y}",)),
    "exp": Rule("np.exp({0})", ("{y}",)),
    "ln": Rule("np.log({0})", ("1.0 / {0}",)),
    "log1p": Rule("np.log1p({0})", ("1.0 / (1.0 + {0})",)),
    "softplus": Rule("np.logaddexp(0.0, {0})", ("-np.expm1(-{y})",)),
    "smooth_abs": Rule("np.sqrt({0} * {0} + {1} * {1}) - {1}", ("{0} / ({y} + {1})", "{1} / ({y} + {1}) - 1.0")),
    "smooth_max": Rule(
        "0.5 * ({0} + {1} + np.sqrt(({0} - {1}) ** 2 + 4.0 * {2} * {2}))",
        (
            "({y} - {1}) / (2.0 * {y} - {0} - {1})",
            "({y} - {0}) / (2.0 * {y} - {0} - {1})",
            "2.0 * {2} / (2.0 * {y} - {0} - {1})",
        ),
    ),
    "ramp": Rule("{0} + np.sqrt({0} * {0} + {1} * {1})", ("{y} / ({y} - {0})", "{1} / ({y} - {0})")),
    "sin": Rule("np.sin({0})", ("np.cos({0})",)),
    "cos": Rule("np.cos({0})", ("-np.sin({0})",)),
    "atan": Rule("np.arctan({0})", ("1.0 / (1.0 + {0} * {0})",)),
    "sinh": Rule("np.sinh({0})", ("np.cosh({0})",)),
    "cosh": Rule("np.cosh({0})", ("np.sinh({0})",)),
    "tanh": Rule("np.tanh({0})", ("1.0 - {y} * {y}",)),
    "asinh": Rule("np.arcsinh({0})", ("1.0 / np.sqrt(1.0 + {0} * {0})",)),
    "atanh": Rule("np.arctanh({0})", ("1.0 / (1.0 - {0} * {0})",)),
    # At a corner the derivative is that of the first choice, in every target.
    "abs": Rule("np.abs({0})", ("np.where({0} >= 0.0, 1.0, -1.0)",)),
    "min": Rule("np.minimum({0}, {1})", ("{0} <= {1}", "{0} > {1}")),
    "max": Rule("np.maximum({0}, {1})", ("{0} >= {1}", "{0} < {1}")),
    "?": Rule("np.where({0}, {1}, {2})", (None, "{0}", "np.logical_not({0})")),
    **{comparison: Rule(f"{{0}} {comparison} {{1}}") for comparison in ("<", "<=", ">", ">=", "==", "!=")},
    "&&": Rule("np.logical_and({0}, {1})"),
    "||": Rule("np.logical_or({0}, {1})"),
    "!": Rule("np.logical_not({0})", (None,)),
}


@cache
def _function(name: str) -> Callable[..., Any]:
    function: Callable[..., Any] = eval(f"lambda a, b=None, c=None: {RULES[name].value.format(*'abc')}", {"np": np})
    return function


def apply(name: str, *args: float) -> float:
    """One operation on numbers. Outside its domain the result is infinite or NaN."""
    with np.errstate(all="ignore"):
        return float(_function(name)(*map(np.float64, args)))
