"""The width under the gate, for the shapes of channel that the families have."""

import math
from collections.abc import Mapping
from typing import Any


def omega_width(wfin: Any, tsi: Any) -> Any:
    return 2 * tsi + wfin


def all_around_width(wfin: Any, tsi: Any) -> Any:
    return 2 * tsi + 2 * wfin


def gated_width(sizes: Mapping[str, Any]) -> Any:
    """Of one device, from numbers, arrays or symbols. One that has no width counts as square."""
    if "diam" in sizes:
        return math.pi * sizes["diam"] * sizes.get("nnw", 1)
    if {"wfin", "tsi", "ngaa"} <= set(sizes):
        wire = sizes["wfin"], sizes["tsi"]
        return omega_width(*wire) + sizes["ngaa"] * all_around_width(*wire)
    return sizes.get("w", sizes.get("l", 1.0))
