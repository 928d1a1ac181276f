"""Print a tree with C's operators and no more brackets than it needs."""

import math
from collections.abc import Callable

from compactgen.codegen.tree import Expr, Num, Op, Ref, Volt

_BINARY = {"||": 1, "&&": 2, "==": 3, "!=": 3, "<": 3, "<=": 3, ">": 3, ">=": 3, "+": 4, "-": 4, "*": 5, "/": 5}
_BINARY |= {"|": 1, "&": 2}
_CHOICE, _ATOM = 0, 6
Leaf = Num | Ref | Volt


def infix(expr: Expr, leaf: Callable[[Leaf], str]) -> str:
    """`leaf` spells names, voltages and numbers; it never sees a negative number."""

    def text(expr: Expr, needed: int) -> str:
        printed, precedence = spelt(expr)
        return printed if precedence >= needed else f"({printed})"

    def spelt(expr: Expr) -> tuple[str, int]:
        match expr:
            # A sign binds like a sum, so that it never follows another operator.
            case Num(value) if value < 0:
                return f"-{leaf(Num(-value))}", _BINARY["-"]
            case Op("neg", (x,)):
                return f"-{text(x, _BINARY['*'])}", _BINARY["-"]
            case Op("!", (x,)):
                return f"{text(x, _ATOM)} == 0", _BINARY["=="]
            case Op("?", (condition, yes, no)):
                return f"{text(condition, _ATOM)} ? {text(yes, _ATOM)} : {text(no, _ATOM)}", _CHOICE
            case Op(name, (left, right)) if name in _BINARY:
                level = _BINARY[name]
                gap = "" if level == _BINARY["*"] else " "
                if level < _BINARY["+"]:  # ngspice's two parsers rank comparisons and logic differently
                    return f"{text(left, _BINARY['+'])} {name} {text(right, _BINARY['+'])}", level
                return f"{text(left, level)}{gap}{name}{gap}{text(right, level + 1)}", level
            case Op(name, args):
                return f"{name}({', '.join(text(arg, _CHOICE + 1) for arg in args)})", _ATOM
        return leaf(expr), _ATOM

    return text(expr, _CHOICE)


def real(value: float) -> str:
    """The shortest literal that reads back as `value`, and never looks like an integer."""
    if math.isinf(value):
        return repr(value)
    mantissa, mark, exponent = repr(float(value)).partition("e")
    return f"{mantissa if '.' in mantissa else mantissa + '.0'}{mark}{int(exponent) if mark else ''}"
