"""The passive network of an RF test structure, as a piece that goes around any model.

After Maneux et al., ECS Trans. 111, 209 (2023). From each of gate and drain inward:

    probe - rpad, lpad - pad - rlead, llead - device

The pad sees `cpad1` beside a lossy path: `cpad2`, then `rsub` and `cpad3` in parallel. Both end at the terminal
`b`. The source has a lead alone. A π of capacitances couples the device's ends, and `cpads` the two pads.
"""

import sympy as sp

from compactgen.symbolic.model import GROUND, Model
from compactgen.symbolic.rewiring import move_inside

# Each element's units and meaning. `g`, `d` or `s` ends its name.
_PER_PORT = {
    "rpad": ("Ohm", "contact resistance"),
    "lpad": ("H", "pad inductance"),
    "cpad1": ("F", "fringe capacitance of the pad"),
    "cpad2": ("F", "capacitance from the pad to the substrate"),
    "rsub": ("Ohm", "substrate resistance"),
    "cpad3": ("F", "substrate capacitance"),
    "rlead": ("Ohm", "lead resistance"),
    "llead": ("H", "lead inductance"),
    "ccouple": ("F", "coupling to the source"),
}
ELEMENTS = {
    f"{name}_{port}": (units, f"{side}: {meaning}")
    for port, side in (("g", "Gate"), ("d", "Drain"))
    for name, (units, meaning) in _PER_PORT.items()
} | {
    "rlead_s": ("Ohm", "Source: lead resistance"),
    "llead_s": ("H", "Source: lead inductance"),
    "ccouple_gd": ("F", "Coupling between gate and drain"),
    "cpads": ("F", "Coupling between the pads"),
}
# A node that stands for a current carries 1 V for this many amperes.
_AMPERES = 0.02


def add_fixture(m: Model) -> None:
    """Put the model inside the network. Call this last. By default the network has no effect."""
    e = {
        name: m.parameter(name, float(name.startswith("rsub")), units, meaning, range=(0, sp.oo),
                          positive=name.startswith("rsub"), fit=False)
        for name, (units, meaning) in ELEMENTS.items()
    }  # fmt: skip
    inner = {port: move_inside(m, port, f"dut_{port}") for port in "gds"}
    for port in "gd":
        pad, substrate = m.node(f"pad_{port}"), m.node(f"sub_{port}")
        add_series(m, port, pad, e[f"rpad_{port}"], e[f"lpad_{port}"])
        add_series(m, pad, inner[port], e[f"rlead_{port}"], e[f"llead_{port}"])
        m.current(substrate, "b", m.v(substrate, "b") / e[f"rsub_{port}"])
        for name, pos, neg in (("cpad1", pad, "b"), ("cpad2", pad, substrate), ("cpad3", substrate, "b")):
            m.charge(pos, neg, e[f"{name}_{port}"] * m.v(pos, neg))
        m.charge(inner[port], inner["s"], e[f"ccouple_{port}"] * m.v(inner[port], inner["s"]))
    add_series(m, "s", inner["s"], e["rlead_s"], e["llead_s"])
    m.charge(inner["g"], inner["d"], e["ccouple_gd"] * m.v(inner["g"], inner["d"]))
    m.charge("pad_g", "pad_d", e["cpads"] * m.v("pad_g", "pad_d"))
    m.symmetric = False


def add_series(m: Model, pos: str, neg: str, resistance: sp.Expr, inductance: sp.Expr = sp.S.Zero) -> None:
    """Either may be zero, as the unknown is the current: the voltage of a node of its own."""
    node = m.node(f"i_{neg}")
    current = _AMPERES * m.v(node)
    m.current(pos, neg, current)
    m.current(node, GROUND, _AMPERES * (resistance * current - m.v(pos, neg)))
    m.charge(node, GROUND, _AMPERES * inductance * current)
