"""SPICE raw files in binary form, as ngspice and VACASK write them."""

import re
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from compactgen.errors import SimulationError

Plot = dict[str, NDArray[Any]]
_MARK = b"Binary:\n"


def read_raw(path: Path) -> list[Plot]:
    """Each plot's vectors, by lower-case name."""
    if not path.is_file():
        raise SimulationError(f"the simulator wrote no {path.name}")
    content, start, plots = path.read_bytes(), 0, []
    while (end := content.find(_MARK, start)) >= 0:
        head, _, listing = content[start:end].decode(errors="replace").rpartition("\nVariables:")
        names = [line.split()[1].lower() for line in listing.splitlines() if line.strip()]
        points = re.search(r"No\. Points:\s*(\d+)", head)
        kind = np.dtype(complex if re.search(r"^Flags:.*complex", head, re.MULTILINE) else float)
        count = int(points[1]) * len(names) if points else 0
        start = end + len(_MARK) + count * kind.itemsize
        if not count or start > len(content):
            raise SimulationError(f"{path.name} is empty or cut short")
        values = np.frombuffer(content, kind, count, end + len(_MARK)).reshape(-1, len(names))
        plots.append(dict(zip(names, values.T, strict=True)))
    if not plots:
        raise SimulationError(f"{path.name} holds no results")
    return plots
