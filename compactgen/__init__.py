"""compactgen: from transistor measurements to verified Verilog-A and SPICE models.

The names in `__all__` are the public API: the modelling language, and `read`, `fit` and `build`.
The subpackages are internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from compactgen.errors import InputError, ModelError

if TYPE_CHECKING:
    from compactgen.api import build, fit, read
    from compactgen.symbolic import (
        Damage,
        Estimates,
        Model,
        Stress,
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
    "build",
    "fit",
    "log1p",
    "read",
    "smooth_abs",
    "smooth_max",
    "softplus",
]


def __getattr__(name: str) -> Any:
    """Load each on first use: SymPy takes longer to import than `--help` may take."""
    if name in __all__:
        return getattr(
            import_module("compactgen.api" if name in ("build", "fit", "read") else "compactgen.symbolic"), name
        )
    raise AttributeError(f"module 'compactgen' has no attribute {name!r}")
