"""`extract METHOD`: one command a published method."""

from pathlib import Path
from typing import Annotated

import typer

from compactgen.cli import options as o
from compactgen.request import Request, number

app = typer.Typer(no_args_is_help=True, rich_markup_mode=None, help="Run one published extraction method.")


@app.command()
@o.asking(*o.READING)
def yfunction(files: o.Files, *, as_json: o.AsJson = False, output: o.Page = None, asked: Request) -> None:
    """Gain, threshold and mobility reduction; from several lengths, series resistance."""
    from compactgen.cli import extraction
    from compactgen.extract import resistance

    extraction.run("yfunction", extraction.on_currents(resistance.extract), files, asked, as_json, output)


@app.command()
@o.asking(*o.READING)
def splitcv(
    files: o.Files,
    *,
    as_json: o.AsJson = False,
    output: o.Page = None,
    asked: Request,
    below: Annotated[
        str, typer.Option("--delta-v", metavar="VOLTS", help="How far below threshold the parasitics are read.")
    ] = "0.3",
) -> None:
    """Oxide capacitance and effective length; with I-V files, mobility."""
    from compactgen.cli import extraction
    from compactgen.extract.splitcv import extract

    volts = o.positive("--delta-v", below)
    extraction.run("splitcv", lambda tables, kind: extract(tables, kind, volts), files, asked, as_json, output)


@app.command()
@o.asking(*o.READING)
def figures(
    files: o.Files,
    *,
    as_json: o.AsJson = False,
    output: o.Page = None,
    asked: Request,
    current: Annotated[
        str, typer.Option("--current", metavar="AMPS", help="The threshold current, for W = L.")
    ] = "100n",
    vdd: Annotated[str | None, o.option("--vdd", "VOLTS", "The supply; by default the highest drain bias.")] = None,
) -> None:
    """Thresholds, slope, DIBL, Ion, Ioff and gm/Id."""
    from compactgen.cli import extraction
    from compactgen.extract.figures import extract

    criterion, supply = o.positive("--current", current), o.supply(vdd)
    method = extraction.on_currents(lambda data: extract(data, criterion, supply))
    extraction.run("figures", method, files, asked, as_json, output)


@app.command()
@o.asking(*o.READING, "eot")
def backscattering(
    files: o.Files,
    *,
    as_json: o.AsJson = False,
    output: o.Page = None,
    asked: Request,
    cox: o.Cox = None,
    rsd: Annotated[
        str, typer.Option("--rsd", metavar="OHM*METRES", help="Source and drain resistance together, times width.")
    ] = "0",
    vth: Annotated[str | None, o.option("--vth", "VOLTS", "The threshold in saturation, if it is known.")] = None,
) -> None:
    """Injection velocity and backscattering coefficient, from saturation curves."""
    from compactgen.cli import extraction
    from compactgen.extract.backscattering import extract
    from compactgen.extract.points import sizes_only

    given = o.oxide(asked.eot, cox), abs(number("--rsd", rsd)), None if vth is None else number("--vth", vth)
    method = extraction.on_currents(lambda data: extract(data, *given), sizes_only("w"))
    extraction.run("backscattering", method, files, asked, as_json, output)


@app.command()
@o.asking(*o.READING, "wfin", "tsi", "ngaa", "eot")
def stacked(
    files: o.Files, *, as_json: o.AsJson = False, output: o.Page = None, asked: Request, cox: o.Cox = None
) -> None:
    """Mobility and threshold of each wire of a stack, from curves at several back biases."""
    from compactgen.cli import extraction
    from compactgen.extract.points import stack_sizes
    from compactgen.extract.stacked import extract

    oxide = o.oxide(asked.eot, cox)
    method = extraction.on_currents(lambda data: extract(data, oxide), stack_sizes())
    extraction.run("stacked", method, files, asked, as_json, output)


@app.command()
@o.asking(*o.READING)
def rth(files: o.Files, *, as_json: o.AsJson = False, output: o.Page = None, asked: Request) -> None:
    """Thermal resistance, from curves at several temperatures and drain biases."""
    from compactgen.cli import extraction
    from compactgen.extract.rth import extract

    extraction.run("rth", extraction.on_currents(extract), files, asked, as_json, output)


@app.command()
def ssec(
    open_: o.Open,
    short: o.Short,
    dut: Annotated[Path | None, typer.Argument(help="S-parameters of the device: Touchstone or MDM.")] = None,
    as_json: o.AsJson = False,
    output: o.Page = None,
    interpolate: o.Interpolate = False,
    bias: o.Bias = None,
) -> None:
    """The test structure's elements; with a device, its small-signal elements, fT and fmax."""
    from compactgen.cli import rf

    rf.extract(dut, o.Dummies(open_, short, interpolate, bias), as_json, output)


@app.command()
@o.asking("l", "temp", "vd", "column", "sheet")
def hotcarrier(
    files: o.Files,
    *,
    as_json: o.AsJson = False,
    output: o.Page = None,
    asked: Request,
    criterion: Annotated[
        str, typer.Option("--criterion", metavar="VOLTS|PERCENT", help="The shift that ends life, as in 50m or 10%.")
    ] = "50m",
    vdd: Annotated[str | None, o.option("--vdd", "VOLTS", "The bias in use; by default the lowest stress.")] = None,
) -> None:
    """The hot-carrier law and the lifetime, from shifts or from curves between stresses."""
    from compactgen.cli import extraction
    from compactgen.extract.hotcarrier import extract

    relative, supply = criterion.endswith("%"), o.supply(vdd)
    end = o.positive("--criterion", criterion.rstrip("%")) / 100**relative
    extraction.run("hotcarrier", lambda read, _: extract(read, end, relative, supply), files, asked, as_json, output)
