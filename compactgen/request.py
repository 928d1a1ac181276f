"""What a user asks for, from the command line or from Python. Messages name the options."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from compactgen.errors import InputError
from compactgen.units import SIZES, ZERO_CELSIUS, parse_number, parse_temperature

Number = float | str
"""Text may have a SPICE suffix."""
MAX_ON, MAX_LOG = 0.10, 0.20
"""The errors against the data up to which a verification passes, unless others are asked for."""


@dataclass(frozen=True)
class Request:
    model: str | None = None
    name: str | None = None
    polarity: str | None = None
    settings: dict[str, float] = field(default_factory=dict)
    conditions: dict[str, float] = field(default_factory=dict)
    """For files that do not state them."""
    steps: dict[str, tuple[float, ...]] = field(default_factory=dict)
    """The same, with one value for each of a file's curves."""
    columns: dict[str, str] = field(default_factory=dict)
    sheet: str | None = None
    laws: tuple[str, ...] = ()
    eot: float | None = None


def request(
    model: str | None,
    name: str | None,
    polarity: str | None,
    settings: Mapping[str, Number],
    columns: Mapping[str, str | int],
    sheet: str | int | None,
    conditions: Mapping[str, Number | Iterable[Number]],
) -> Request:
    if polarity not in (None, "n", "p"):
        raise InputError(f"--polarity {polarity}: must be n or p")
    constants, steps = {}, {}
    for key, given in conditions.items():
        if isinstance(given, Iterable) and not isinstance(given, str):
            steps[key] = tuple(_condition(key, item) for item in given)
        else:
            constants[key] = _condition(key, given)
    values = {key: number(f"--set {key}", value) for key, value in settings.items()}
    headings = {key: str(heading) for key, heading in columns.items()}
    return Request(model, name, polarity, values, constants, steps, headings, None if sheet is None else str(sheet))


def number(option: str, given: Number) -> float:
    try:
        parse = parse_temperature if option == "--temp" else parse_number
        value = parse(given) if isinstance(given, str) else float(given)
    except (ValueError, TypeError) as error:
        raise InputError(f"{option}: {error}") from None
    if not math.isfinite(value):
        raise InputError(f"{option}: must be a finite number, not {value}")
    return value


def _condition(key: str, given: Number) -> float:
    value = number(f"--{key}", given)
    if value <= (lowest := (dict.fromkeys(SIZES, 0.0) | {"temp": -ZERO_CELSIUS}).get(key, -math.inf)):
        raise InputError(f"--{key} {given}: must be above {lowest:g}")
    if key in SIZES and value >= 1:
        raise InputError(f"--{key} {given}: is in metres; did you mean {given}u?")
    return value
