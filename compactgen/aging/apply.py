"""Put the shifts on a transistor's line."""

import re
from collections.abc import Mapping

from compactgen.netlist.deck import Element

# These take `delvto` and `mulu0`: BSIM3 and BSIM4, in their current versions.
_BSIM_LEVELS = ("8", "49", "14", "54")


def total_shift(shifts: Mapping[str, float]) -> float:
    return sum(value for name, value in shifts.items() if name.startswith("dvt"))


def on_own_model(element: Element, shifts: Mapping[str, float]) -> str:
    given = element.statement.settings
    return _with(element, {k: v + (element.setting(k) or 0 if k in given else 0) for k, v in shifts.items() if v})


def on_foreign_model(element: Element, shifts: Mapping[str, float], sign: int) -> str:
    """By instance parameters where the model has them; else by sources around it."""
    s, shift, kept = element.statement, sign * total_shift(shifts), 1 / (1 + shifts["dmu"])
    card = element.block.model(element.model) if s.head[0] == "m" else None
    level = re.search(r"\blevel\s*=\s*(\d+)", card.code.lower()) if card else None
    old = card is not None and re.search(r"\bversion\s*=\s*(3\.[01]|4\.[0-7])", card.code.lower())
    if level and level[1] in _BSIM_LEVELS and not old:
        before = element.setting("delvto") or 0.0, element.setting("mulu0") or 1.0
        return _with(element, {"delvto": before[0] + shift, "mulu0": before[1] * kept})
    name, drain, gate, source, *rest = s.words
    return "\n".join(
        [
            " ".join([name, f"{name}__d", f"{name}__g", source, *rest]),
            f"V{name}__dvt {gate} {name}__g {shift:.7g}",
            f"V{name}__id {drain} {name}__d 0",
            f"F{name}__dmu {drain} {source} V{name}__id {kept - 1:.7g}",
        ]
    )


def _with(element: Element, settings: Mapping[str, float]) -> str:
    words = [word for word in element.statement.words if "=" not in word or word.split("=")[0].lower() not in settings]
    return " ".join([*words, *(f"{key}={value:.7g}" for key, value in settings.items())])
