"""Turn an n-type program into its p-type twin, by turning every probe and branch around."""

from dataclasses import replace

from compactgen.codegen.program import Program
from compactgen.codegen.tree import Volt, rewrite


def mirror(program: Program) -> Program:
    turned = program.map(lambda expr: rewrite(expr, lambda e: Volt(e.neg, e.pos) if isinstance(e, Volt) else e))
    return replace(turned, branches=tuple(replace(b, pos=b.neg, neg=b.pos) for b in turned.branches))
