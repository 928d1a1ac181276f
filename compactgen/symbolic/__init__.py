"""The modelling language: parameters, nodes, named equations and contributions."""

from compactgen.symbolic.functions import log1p, smooth_abs, smooth_max, softplus
from compactgen.symbolic.model import CONDITIONS, GROUND, TERMINALS, Model
from compactgen.symbolic.parts import Estimates, Parameter

__all__ = [
    "CONDITIONS",
    "GROUND",
    "TERMINALS",
    "Estimates",
    "Model",
    "Parameter",
    "log1p",
    "smooth_abs",
    "smooth_max",
    "softplus",
]
