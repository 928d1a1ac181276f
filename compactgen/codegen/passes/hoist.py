"""Name the parts of an equation that change less often than it does, so that they are computed once."""

from compactgen.codegen.program import Assign, Namer, Program, Stage, stage_of
from compactgen.codegen.tree import Expr, Op, Ref, is_condition


def hoist(program: Program) -> Program:
    stages, namer = program.stages(), Namer(program)
    hoisted: dict[Expr, Ref] = {}

    def visit(expr: Expr, outer: Stage, owner: str, before: list[Assign]) -> Expr:
        if not isinstance(expr, Op):
            return expr
        if expr in hoisted:
            return hoisted[expr]
        stage = stage_of(expr, stages)
        moves = stage < outer and not is_condition(expr)
        inner = stage if moves else outer
        # A choice that bias does not make may guard a value that does not exist, such as 1/r at r = 0.
        guarded = expr.op == "?" and stage_of(expr.args[0], stages) < Stage.BIAS
        count = 1 if guarded else len(expr.args)
        result = Op(expr.op, (*(visit(arg, inner, owner, before) for arg in expr.args[:count]), *expr.args[count:]))
        if not moves:
            return result
        name = namer.fresh(f"{owner}_k")
        before.append(Assign(name, result))
        stages[name] = stage
        hoisted[expr] = Ref(name)
        return hoisted[expr]

    return program.expand(lambda expr, owner, before: visit(expr, stages.get(owner, Stage.BIAS), owner, before))
