"""Name the parts of an equation that change less often than it does, so that they are computed once."""

from compactgen.codegen.program import Assign, Namer, Program, Stage, stage_of, stem
from compactgen.codegen.tree import Expr, Op, Ref, is_condition, walk

_PARTIAL = frozenset({"/", "sqrt", "ln", "log1p", "pow", "atanh"})


def hoist(program: Program, latest: Stage = Stage.THERMAL) -> Program:
    """Parts of a later stage than `latest` stay where they are."""
    stages, namer = program.stages(), Namer(program)
    hoisted: dict[Expr, Ref] = {}

    def change(root: Expr, owner: str, before: list[Assign]) -> Expr:
        def visit(expr: Expr, outer: Stage, conditional: bool) -> Expr:
            if not isinstance(expr, Op):
                return expr
            if expr in hoisted:
                return hoisted[expr]
            stage = stage_of(expr, stages)
            # A choice may guard a value that does not exist, such as 1/r at r = 0: that must stay inside it.
            stays = is_condition(expr) or (conditional and _may_be_undefined(expr))
            moves = stage < outer and stage <= latest and not stays
            args = (
                visit(arg, stage if moves else outer, conditional or (expr.op == "?" and index > 0))
                for index, arg in enumerate(expr.args)
            )
            result = Op(expr.op, tuple(args))
            if not moves:
                return result
            name = namer.fresh(f"{stem(owner)}_k")
            before.append(Assign(name, result))
            stages[name], hoisted[expr] = stage, Ref(name)
            return hoisted[expr]

        return visit(root, stages.get(owner, Stage.BIAS), False)

    return program.expand(change)


def _may_be_undefined(expr: Expr) -> bool:
    return any(isinstance(part, Op) and part.op in _PARTIAL for part in walk(expr))
