"""The options that commands share."""

from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from compactgen.errors import InputError
from compactgen.units import parse_number


class Polarity(StrEnum):
    n = "n"
    p = "p"


class Simulator(StrEnum):
    auto = "auto"
    vacask = "vacask"
    ngspice = "ngspice"


class Deembedding(StrEnum):
    open_short = "open-short"
    distributed = "distributed"


def _text(flag: str, metavar: str, help: str) -> object:
    return typer.Option(flag, metavar=metavar, help=help, show_default=False)


Files = Annotated[
    list[Path], typer.Argument(metavar="FILE...", help="Measurements (IC-CAP MDM or CSV), or a study file.")
]
Output = Annotated[Path, typer.Option("-o", "--output", metavar="DIR", help="The folder to write to.")]
Family = Annotated[
    str | None, _text("--model", "FAMILY", "fet (the default), ballistic, stacked, vnwfet, ssec, or path.py:object.")
]
Name = Annotated[str | None, _text("--name", "NAME", "Of the card, the module and the subcircuit.")]
Kind = Annotated[
    Polarity | None, typer.Option("--polarity", case_sensitive=False, help="By default, from the files or curves.")
]
Width = Annotated[str | None, _text("--w", "METRES", "Channel width, where a file states none, as in 10u.")]
Length = Annotated[str | None, _text("--l", "METRES", "Channel length, where a file states none, as in 130n.")]
Temp = Annotated[str | None, _text("--temp", "CELSIUS", "Temperature, where a file states none.")]
Gate = Annotated[str | None, _text("--vg", "VOLTS", "Gate voltage, where a file states none.")]
Drain = Annotated[str | None, _text("--vd", "VOLTS", "Drain voltage, where a file states none.")]
Body = Annotated[str | None, _text("--vb", "VOLTS", "Body voltage, where a file states none.")]
Settings = Annotated[list[str] | None, _text("--set", "KEY=VALUE", "Hold a parameter at a value. May be repeated.")]
Start = Annotated[list[Path] | None, _text("--start", "JSON", "Start parameters from the result of 'extract'.")]
Pin = Annotated[list[Path] | None, _text("--pin", "JSON", "Hold parameters at the result of 'extract'.")]
Fin = Annotated[str | None, _text("--wfin", "METRES", "Top width of a stacked wire, where a file states none.")]
Film = Annotated[str | None, _text("--tsi", "METRES", "Thickness of a stacked wire, where a file states none.")]
Diameter = Annotated[str | None, _text("--diam", "METRES", "Diameter of a vertical wire, where a file states none.")]
Wires = Annotated[str | None, _text("--nnw", "COUNT", "Vertical wires in parallel, where a file states none.")]
Open = Annotated[Path | None, _text("--open", "FILE", "S-parameters of the open dummy.")]
Short = Annotated[Path | None, _text("--short", "FILE", "S-parameters of the short dummy.")]
Bias = Annotated[int | None, _text("--bias", "N", "Which bias of a file of S-parameters, counted from 1.")]
Interpolate = Annotated[bool, typer.Option("--interpolate", help="Allow dummies on another frequency grid.")]
Laws = Annotated[list[str] | None, _text("--law", "PATH.py:FUNCTION", "An aging law of your own that a card names.")]
Eot = Annotated[str | None, _text("--eot", "METRES", "Equivalent oxide thickness, as in 1.2n.")]
Cox = Annotated[str | None, _text("--cox", "F/M2", "Or the oxide capacitance per area.")]
MaxOn = Annotated[float, typer.Option("--max-on-error", min=0, metavar="SHARE", help="The largest that passes.")]
MaxLog = Annotated[float, typer.Option("--max-log-error", min=0, metavar="DECADES", help="The largest that passes.")]
_SIZES = ("w", "l", "wfin", "tsi", "diam")
MAX_ON, MAX_LOG = 0.10, 0.20


@dataclass(frozen=True)
class Shared:
    """The shared options, parsed."""

    model: str | None
    name: str | None
    polarity: str | None
    settings: dict[str, float]
    conditions: dict[str, float]
    laws: tuple[str, ...] = ()


@dataclass(frozen=True)
class Dummies:
    """The options for S-parameters."""

    open: Path | None
    short: Path | None
    interpolate: bool
    bias: int | None = None


def parse(
    model: str | None = None,
    name: str | None = None,
    polarity: Polarity | None = None,
    settings: list[str] | None = None,
    eot: str | None = None,
    **conditions: str | None,
) -> Shared:
    pairs = {} if eot is None else {"cox": oxide(eot, None)}
    for setting in settings or []:
        key, mark, value = setting.partition("=")
        if not mark:
            raise InputError(f"--set {setting}: must be key=value, as in --set cox=0.0138")
        pairs[key.strip().lower()] = number(f"--set {key}", value)
    given = {key: number(f"--{key}", text) for key, text in conditions.items() if text is not None}
    for key, lowest in (dict.fromkeys(_SIZES, 0.0) | {"temp": -273.15}).items():
        if given.get(key, 1) <= lowest:
            raise InputError(f"--{key} {conditions[key]}: must be above {lowest:g}")
    for key in _SIZES:
        if given.get(key, 0) >= 1:
            raise InputError(f"--{key} {conditions[key]}: is in metres; did you mean {conditions[key]}u?")
    return Shared(model, name, polarity.value if polarity else None, pairs, given)


def refuse(job: str, **options: object) -> None:
    """An option that would have no effect is an error."""
    for name, value in options.items():
        if value:
            raise InputError(f"--{name}: does not apply to {job}")


def number(option: str, text: str) -> float:
    try:
        return parse_number(text)
    except ValueError as error:
        raise InputError(f"{option}: {error}") from None


def positive(option: str, text: str) -> float:
    if (value := number(option, text)) <= 0:
        raise InputError(f"{option} {text}: must be above 0")
    return value


def supply(text: str | None) -> float | None:
    return positive("--vdd", text.lstrip("-")) if text else None


def oxide(eot: str | None, cox: str | None) -> float:
    """The capacitance per area, from whichever of the two options is given."""
    from compactgen.models.silicon import OXIDE_PERMITTIVITY

    if cox is not None and eot is None:
        return positive("--cox", cox)
    if eot is None or cox is not None:
        raise InputError("the gate capacitance is needed: give one of --eot and --cox, as in --eot 1.2n")
    if (thickness := positive("--eot", eot)) > 1e-4:
        raise InputError(f"--eot {eot}: is in metres; did you mean {eot}n?")
    return OXIDE_PERMITTIVITY / thickness
