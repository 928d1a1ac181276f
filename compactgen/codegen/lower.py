"""The stages from a model to a program, in order."""

from collections.abc import Collection, Mapping

from compactgen.codegen.passes.fold import fold
from compactgen.codegen.passes.hoist import hoist
from compactgen.codegen.passes.mirror import mirror
from compactgen.codegen.passes.prune import prune
from compactgen.codegen.passes.translate import translate
from compactgen.codegen.passes.validate import check_nodes, validate
from compactgen.codegen.program import Program
from compactgen.symbolic import Model


def lower(model: Model, values: Mapping[str, float], polarity: str = "n", keep: Collection[str] = ()) -> Program:
    """Lower `model` for a card's `values`. Switches named in `keep` stay even at zero, for the fitter to move."""
    program = translate(model, values, 1 if polarity == "n" else -1)
    check_nodes(program, model.name)
    if polarity == "p":
        program = mirror(program)
    program = fold(program, keep)
    program = prune(program)
    validate(program, model.name)
    return hoist(program)
