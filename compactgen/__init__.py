"""compactgen: from transistor measurements to verified Verilog-A and SPICE models.

The names in `__all__` are the public API: the modelling language. The subpackages are internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from compactgen.errors import InputError, ModelError

if TYPE_CHECKING:
    from compactgen.symbolic import (
        Estimates,
        Model,
        add_fixture,
        add_self_heating,
        log1p,
        smooth_abs,
        smooth_max,
        softplus,
    )

__version__ = "0.1.0"
__all__ = [
    "Damage",
    "Estimates",
    "InputError",
    "Model",
    "ModelError",
    "Stress",
    "add_fixture",
    "add_self_heating",
    "log1p",
    "smooth_abs",
    "smooth_max",
    "softplus",
]


def __getattr__(name: str) -> Any:
    """Load the language on first use: SymPy takes longer to import than `--help` may take."""
    if name in __all__:
        return getattr(import_module("compactgen.symbolic"), name)
    raise AttributeError(f"module 'compactgen' has no attribute {name!r}")
