"""How a value is held on a node."""

import math
from dataclasses import dataclass

import numpy as np

from compactgen.arrays import Floats

_PROBE_VOLTS = 1.5


@dataclass(frozen=True)
class Gauge:
    """A node holds (value - offset) / scale.

    The scale brings it near a volt, where the simulator's tolerances fit. The offset is the value at zero
    bias, so the all-zero state from which the simulator starts is already a solution.
    """

    offset: float
    scale: float


def probe_bias() -> Floats:
    """Zero bias, then a spread of biases at which to learn the size of each value."""
    levels = np.linspace(-_PROBE_VOLTS, _PROBE_VOLTS, 7)
    grid = np.stack(np.meshgrid(levels, levels, [0.0], levels[1::2]), axis=-1).reshape(-1, 4)
    return np.vstack([np.zeros(4), grid])


def gauge(samples: Floats, exact_near_zero: bool = True) -> Gauge:
    """From a value at the biases of `probe_bias`."""
    finite = samples[np.isfinite(samples)]
    if not finite.any():
        return Gauge(0.0, 1.0)
    exponent = math.floor(math.log10(np.quantile(np.abs(finite[finite != 0]), 0.9)) + 1e-9)
    offset = float(f"{samples[0]:.4g}") if np.isfinite(samples[0]) else 0.0
    # A value that decays toward zero would drown in the rounding of its offset.
    decays = np.abs(finite).min() < 1e-4 * abs(offset) and (finite.min() >= 0 or finite.max() <= 0)
    return Gauge(0.0 if decays and exact_near_zero else offset, 1.0 if -2 <= exponent <= 2 else float(f"1e{exponent}"))
