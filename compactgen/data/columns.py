"""The names and units that people give to columns."""

import re

from compactgen.data.capacitance import CAPACITANCES

_TERMINALS = {"g": "gate", "d": "drain", "s": "source", "b": "bulk body sub substrate backgate bg well"}
_ALIASES = {"ids": "id", "width": "w", "lg": "l", "length": "l", "temperature": "temp", "m": "mult"}
_ALIASES |= {"diameter": "diam", "vdsstress": "vds_stress", "vgsstress": "vgs_stress", "dvth": "dvt"}
_ALIASES |= {"cgsd": "cgc", "cgds": "cgc", "cgsdb": "cgg", "cgdsb": "cgg", "cdb": "cbd", "csb": "cbs", "cj": "cbd"}
for _letter, _words in _TERMINALS.items():
    for _word in _words.split():
        for _kind, _quantity in (("v", "voltage"), ("i", "current")):
            for _alias in (_kind + _word, _word + _kind, _word + _quantity):
                _ALIASES[_alias] = _kind + _letter

# Voltages that are given against the source, and the terminal that each sets.
AGAINST_SOURCE = {"vgs": "vg", "vds": "vd", "vbs": "vb"}
_UNITS = {
    **dict.fromkeys(["vg", "vd", "vs", "vb", *AGAINST_SOURCE, "vds_stress", "vgs_stress", "dvt"], "V"),
    **dict.fromkeys(["id", "ig", "is", "ib"], "A"),
    **dict.fromkeys(CAPACITANCES, "F"),
    **dict.fromkeys(["sxx", "syy", "szz"], "Pa"),
    **dict.fromkeys(["wfin", "tsi", "diam"], "m"),
    "w": "m",
    "l": "m",
    "temp": "°C",
}
_PRESSURES = {"pa": 0, "kpa": 3, "mpa": 6, "gpa": 9}
_PREFIXES = {"": 0, "k": 3, "m": -3, "u": -6, "µ": -6, "μ": -6, "n": -9, "p": -12, "f": -15, "a": -18}


def canonical(name: str) -> str:
    """`V_G`, `GateV` and `Vgate` are `vg`. A name that is not known is only put in lower case."""
    bare = re.sub(r"[\s_]", "", name.lower())
    bare = _ALIASES.get(bare, bare)
    return bare if bare in _UNITS or bare == "mult" else name.strip().lower()


def split_heading(heading: str) -> tuple[str, str]:
    """`Id (µA)` is the column `id` with the unit `µA`."""
    match = re.fullmatch(r"([^(\[]*)[(\[]([^()\[\]]*)[)\]]", heading.strip())
    if match and (name := canonical(match[1])) in _UNITS:
        return name, match[2].strip()
    return canonical(heading), ""


def is_known(name: str) -> bool:
    return name in _UNITS or name == "mult"


def unit_of(name: str) -> str:
    return _UNITS.get(name, "")


def to_si(name: str, unit: str) -> tuple[int, float]:
    """The power of ten and the offset that bring column `name` from `unit` to ours. Raises ValueError."""
    base = unit_of(name)
    if not unit:
        return 0, 0.0
    if name == "temp" and unit.upper() in ("C", "°C", "DEGC", "K"):
        return 0, -273.15 if unit.upper() == "K" else 0.0
    if base == "Pa" and unit.lower() in _PRESSURES:
        return _PRESSURES[unit.lower()], 0.0
    if name == "id" and unit.lower().endswith(("/um", "/µm", "/μm")):
        return to_si(name, unit[:-3])
    if base and unit[-1].lower() == base.lower() and unit[:-1].lower() in _PREFIXES:
        return _PREFIXES[unit[:-1].lower()], 0.0
    raise ValueError(f"the unit '{unit}' is not known for '{name}'" + (f"; give it in {base}" if base else ""))
