"""Name each sub-expression that the program evaluates more than once."""

from collections import Counter

from compactgen.codegen.program import Assign, Namer, Program, stem
from compactgen.codegen.tree import Expr, Op, Ref, is_condition


def share(program: Program, least: int = 2) -> Program:
    """Name what is evaluated at `least` so often, and on every path: a branch that is not chosen may be undefined."""
    namer, counts = Namer(program), _uses(program)
    names: dict[Expr, Ref] = {}

    def change(root: Expr, owner: str, before: list[Assign]) -> Expr:
        def visit(expr: Expr, conditional: bool, named: bool = False) -> Expr:
            if not isinstance(expr, Op):
                return expr
            if expr in names:
                return names[expr]
            args = (visit(arg, conditional or (expr.op == "?" and index > 0)) for index, arg in enumerate(expr.args))
            result = Op(expr.op, tuple(args))
            if named:
                names[expr] = Ref(owner)
            elif counts[expr] >= least and not (conditional or is_condition(expr) or _is_negated_leaf(expr)):
                names[expr] = Ref(namer.fresh(f"{stem(owner)}_t"))
                before.append(Assign(names[expr].name, result))
                return names[expr]
            return result

        return visit(root, False, owner in assigned)

    assigned = {assign.name for assign in program.assigns}
    return program.expand(change)


def _uses(program: Program) -> Counter[Expr]:
    """The parts of a repeated expression count once, as they will be evaluated once."""
    counts = Counter[Expr]()
    pending = [*(assign.expr for assign in program.assigns), *program.roots()]
    while pending:
        counts[expr := pending.pop()] += 1
        if isinstance(expr, Op) and (counts[expr] == 1 or is_condition(expr)):
            pending += expr.args
    return counts


def _is_negated_leaf(expr: Op) -> bool:
    return expr.op == "neg" and not isinstance(expr.args[0], Op)
