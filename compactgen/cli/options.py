"""The options that commands share."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import wraps
from inspect import Parameter, Signature, signature
from pathlib import Path
from typing import Annotated, Any

import typer

from compactgen.errors import InputError
from compactgen.request import Request, number, request

Command = Callable[..., None]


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


def option(flags: str, metavar: str, help: str) -> object:
    return typer.Option(*flags.split(), metavar=metavar, help=help, show_default=False)


Files = Annotated[list[Path], typer.Argument(metavar="FILE...", help="Measurements, or a study file.")]
Output = Annotated[Path, typer.Option("-o", "--output", metavar="DIR", help="The folder to write to.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print the result as JSON, in SI units.")]
Page = Annotated[Path | None, option("-o --output", "DIR", "Write METHOD.html and METHOD.json here.")]
Start = Annotated[list[Path] | None, option("--start", "JSON", "Start parameters from the result of 'extract'.")]
Pin = Annotated[list[Path] | None, option("--pin", "JSON", "Hold parameters at the result of 'extract'.")]
Open = Annotated[Path | None, option("--open", "FILE", "S-parameters of the open dummy.")]
Short = Annotated[Path | None, option("--short", "FILE", "S-parameters of the short dummy.")]
Bias = Annotated[int | None, option("--bias", "N", "Which bias of a file of S-parameters, counted from 1.")]
Interpolate = Annotated[bool, typer.Option("--interpolate", help="Allow dummies on another frequency grid.")]
Cox = Annotated[str | None, option("--cox", "F/M2", "The oxide capacitance per area, in place of --eot.")]
MaxOn = Annotated[float, typer.Option("--max-on-error", min=0, metavar="SHARE", help="The largest that passes.")]
MaxLog = Annotated[float, typer.Option("--max-log-error", min=0, metavar="DECADES", help="The largest that passes.")]

_CONDITIONS = {
    "w": ("METRES", "Channel width (as in 10u)"),
    "l": ("METRES", "Channel length (as in 130n)"),
    "temp": ("CELSIUS", "Temperature (as in 85, or 300K)"),
    "vg": ("VOLTS", "Gate voltage"),
    "vd": ("VOLTS", "Drain voltage (as in 50m, or 50m/1.2 for two curves)"),
    "vs": ("VOLTS", "Source voltage"),
    "vb": ("VOLTS", "Body voltage"),
    "wfin": ("METRES", "Top width of a stacked wire"),
    "tsi": ("METRES", "Thickness of a stacked wire"),
    "ngaa": ("COUNT", "Gate-all-around wires in a stack"),
    "diam": ("METRES", "Diameter of a vertical wire"),
    "nnw": ("COUNT", "Vertical wires in parallel"),
}
# The options that make up a `Request`.
_ASKED: dict[str, object] = {
    "model": Annotated[
        str | None,
        option(
            "--model", "FAMILY", "fet (the default), ballistic, stacked, vnwfet, vnwfet_rf, ssec, or path.py:object."
        ),
    ],
    "name": Annotated[str | None, option("--name", "NAME", "Of the card, the module and the subcircuit.")],
    "polarity": Annotated[
        Polarity | None, typer.Option("--polarity", case_sensitive=False, help="By default, from the files or curves.")
    ],
    "set": Annotated[list[str] | None, option("--set", "KEY=VALUE", "Hold a parameter at a value. May be repeated.")],
    "eot": Annotated[str | None, option("--eot", "METRES", "Equivalent oxide thickness, as in 1.2n.")],
    "law": Annotated[list[str] | None, option("--law", "PATH.py:FUNCTION", "Your own aging law, which a card names.")],
    "column": Annotated[
        list[str] | None, option("--column", "NAME=HEADING", "Which column is which, as in id=I2. May be repeated.")
    ],
    "sheet": Annotated[str | None, option("--sheet", "NAME|N", "Read only this sheet, record or plot.")],
} | {
    name: Annotated[str | None, option(f"--{name}", metavar, f"{meaning}, where a file states none.")]
    for name, (metavar, meaning) in _CONDITIONS.items()
}
READING = ("polarity", "w", "l", "temp", "vg", "vd", "vs", "vb", "column", "sheet")
WIRES = ("wfin", "tsi", "ngaa", "diam", "nnw")


@dataclass(frozen=True)
class Dummies:
    """The options for S-parameters."""

    open: Path | None
    short: Path | None
    interpolate: bool
    bias: int | None = None


def asking(*names: str) -> Callable[[Command], Command]:
    """Give a command these shared options, in the place of its parameter `asked`, which receives them parsed."""
    shared = [Parameter(name, Parameter.KEYWORD_ONLY, default=None, annotation=_ASKED[name]) for name in names]

    def decorate(command: Command) -> Command:
        @wraps(command)
        def parsed(**given: Any) -> None:
            asked = _parse({name: value for name in names if (value := given.pop(name)) is not None})
            command(**given, asked=asked)

        own = [parameter.replace(kind=Parameter.KEYWORD_ONLY) for parameter in signature(command).parameters.values()]
        parsed.__signature__ = Signature([p for o in own for p in (shared if o.name == "asked" else [o])])  # type: ignore[attr-defined]
        return parsed

    return decorate


def _parse(given: Mapping[str, Any]) -> Request:
    asked = request(
        given.get("model"),
        given.get("name"),
        given["polarity"].value if "polarity" in given else None,
        _pairs("--set", given.get("set"), "cox=0.0138"),
        _pairs("--column", given.get("column"), "id=I2"),
        given.get("sheet"),
        {key: text.split("/") if "/" in text else text for key, text in given.items() if key in _CONDITIONS},
    )
    eot = positive("--eot", given["eot"]) if "eot" in given else None
    if eot is not None and eot > 1e-4:
        raise InputError(f"--eot {given['eot']}: is in metres; did you mean {given['eot']}n?")
    return replace(asked, laws=tuple(given.get("law", ())), eot=eot)


def _pairs(option: str, texts: list[str] | None, example: str) -> dict[str, str]:
    for text in texts or []:
        if not text.partition("=")[2].strip():
            raise InputError(f"{option} {text}: must be key=value, as in {option} {example}")
    return {key.strip().lower(): value.strip() for key, _, value in (text.partition("=") for text in texts or [])}


def refuse(job: str, **options: object) -> None:
    """An option that would have no effect is an error."""
    for name, value in options.items():
        if value:
            raise InputError(f"--{name}: does not apply to {job}")


def positive(option: str, text: str) -> float:
    if (value := number(option, text)) <= 0:
        raise InputError(f"{option} {text}: must be above 0")
    return value


def supply(text: str | None) -> float | None:
    return positive("--vdd", text.lstrip("-")) if text else None


def oxide(eot: float | None, cox: str | None) -> float:
    """The capacitance per area, from whichever of the two options is given."""
    from compactgen.models.silicon import OXIDE_PERMITTIVITY

    if cox is not None and eot is None:
        return positive("--cox", cox)
    if eot is None or cox is not None:
        raise InputError("the gate capacitance is needed: give one of --eot and --cox, as in --eot 1.2n")
    return OXIDE_PERMITTIVITY / eot
