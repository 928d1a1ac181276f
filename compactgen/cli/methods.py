"""`extract METHOD`: one command a published method."""

from pathlib import Path
from typing import Annotated

import typer

from compactgen.cli import options as o

app = typer.Typer(no_args_is_help=True, rich_markup_mode=None, help="Run one published extraction method.")
AsJson = Annotated[bool, typer.Option("--json", help="Print the result as JSON, in SI units.")]
Page = Annotated[
    Path | None, typer.Option("-o", "--output", metavar="DIR", help="Write METHOD.html and METHOD.json here.")
]


# fmt: off
@app.command()
def yfunction(
    files: o.Files, as_json: AsJson = False, output: Page = None, polarity: o.Kind = None, w: o.Width = None,
    l: o.Length = None, temp: o.Temp = None, vd: o.Drain = None, vb: o.Body = None,
) -> None:
    """Gain, threshold and mobility reduction; from several lengths, series resistance."""
    from compactgen.cli import extraction
    from compactgen.extract import resistance

    shared = o.parse(polarity=polarity, w=w, l=l, temp=temp, vd=vd, vb=vb)
    extraction.run("yfunction", extraction.on_currents(resistance.extract), files, shared, as_json, output)


@app.command()
def splitcv(
    files: o.Files, as_json: AsJson = False, output: Page = None, polarity: o.Kind = None, w: o.Width = None,
    l: o.Length = None, temp: o.Temp = None, vd: o.Drain = None, vb: o.Body = None,
    below: Annotated[
        str, typer.Option("--delta-v", metavar="VOLTS", help="How far below threshold the parasitics are read.")
    ] = "0.3",
) -> None:
    """Oxide capacitance and effective length; with I-V files, mobility."""
    from compactgen.cli import extraction
    from compactgen.extract.splitcv import extract

    shared, volts = o.parse(polarity=polarity, w=w, l=l, temp=temp, vd=vd, vb=vb), o.positive("--delta-v", below)
    extraction.run("splitcv", lambda tables, kind: extract(tables, kind, volts), files, shared, as_json, output)


@app.command()
def figures(
    files: o.Files, as_json: AsJson = False, output: Page = None, polarity: o.Kind = None, w: o.Width = None,
    l: o.Length = None, temp: o.Temp = None, vd: o.Drain = None, vb: o.Body = None,
    current: Annotated[
        str, typer.Option("--current", metavar="AMPS", help="The threshold current, for W = L.")
    ] = "100n",
    vdd: Annotated[
        str | None, typer.Option("--vdd", metavar="VOLTS", help="The supply; by default the highest drain bias.")
    ] = None,
) -> None:
    """Thresholds, slope, DIBL, Ion, Ioff and gm/Id."""
    from compactgen.cli import extraction
    from compactgen.extract.figures import extract

    shared = o.parse(polarity=polarity, w=w, l=l, temp=temp, vd=vd, vb=vb)
    criterion, supply = o.positive("--current", current), o.supply(vdd)
    method = extraction.on_currents(lambda data: extract(data, criterion, supply))
    extraction.run("figures", method, files, shared, as_json, output)


@app.command()
def backscattering(
    files: o.Files, as_json: AsJson = False, output: Page = None, polarity: o.Kind = None, w: o.Width = None,
    l: o.Length = None, temp: o.Temp = None, vd: o.Drain = None, vb: o.Body = None, eot: o.Eot = None,
    cox: o.Cox = None,
    rsd: Annotated[
        str, typer.Option("--rsd", metavar="OHM*METRES", help="Source and drain resistance together, times width.")
    ] = "0",
    vth: Annotated[
        str | None, typer.Option("--vth", metavar="VOLTS", help="The threshold in saturation, if it is known.")
    ] = None,
) -> None:
    """Injection velocity and backscattering coefficient, from saturation curves."""
    from compactgen.cli import extraction
    from compactgen.extract.backscattering import extract
    from compactgen.extract.points import sizes_only

    shared = o.parse(polarity=polarity, w=w, l=l, temp=temp, vd=vd, vb=vb)
    given = o.oxide(eot, cox), abs(o.number("--rsd", rsd)), None if vth is None else o.number("--vth", vth)
    method = extraction.on_currents(lambda data: extract(data, *given), sizes_only("w"))
    extraction.run("backscattering", method, files, shared, as_json, output)


@app.command()
def stacked(
    files: o.Files, as_json: AsJson = False, output: Page = None, polarity: o.Kind = None, wfin: o.Fin = None,
    tsi: o.Film = None, l: o.Length = None, temp: o.Temp = None, vd: o.Drain = None, vb: o.Body = None,
    eot: o.Eot = None, cox: o.Cox = None,
    ngaa: Annotated[
        str | None, typer.Option("--ngaa", metavar="COUNT", help="Gate-all-around wires in the stack; by default 1.")
    ] = None,
) -> None:
    """Mobility and threshold of each wire of a stack, from curves at several back biases."""
    from compactgen.cli import extraction
    from compactgen.extract.points import stack_sizes
    from compactgen.extract.stacked import extract

    shared = o.parse(polarity=polarity, wfin=wfin, tsi=tsi, l=l, temp=temp, vd=vd, vb=vb, ngaa=ngaa)
    oxide = o.oxide(eot, cox)
    method = extraction.on_currents(lambda data: extract(data, oxide), stack_sizes())
    extraction.run("stacked", method, files, shared, as_json, output)


@app.command()
def rth(
    files: o.Files, as_json: AsJson = False, output: Page = None, polarity: o.Kind = None, w: o.Width = None,
    l: o.Length = None, temp: o.Temp = None, vd: o.Drain = None, vb: o.Body = None,
) -> None:
    """Thermal resistance, from curves at several temperatures and drain biases."""
    from compactgen.cli import extraction
    from compactgen.extract.rth import extract

    shared = o.parse(polarity=polarity, w=w, l=l, temp=temp, vd=vd, vb=vb)
    extraction.run("rth", extraction.on_currents(extract), files, shared, as_json, output)


@app.command()
def ssec(
    open_: o.Open, short: o.Short,
    dut: Annotated[Path | None, typer.Argument(help="S-parameters of the device: Touchstone or MDM.")] = None,
    as_json: AsJson = False, output: Page = None, interpolate: o.Interpolate = False, bias: o.Bias = None,
) -> None:
    """The test structure's elements; with a device, its small-signal elements, fT and fmax."""
    from compactgen.cli import rf

    rf.extract(dut, o.Dummies(open_, short, interpolate, bias), as_json, output)


@app.command()
def hotcarrier(
    files: o.Files, as_json: AsJson = False, output: Page = None, l: o.Length = None, temp: o.Temp = None,
    vd: o.Drain = None,
    criterion: Annotated[
        str, typer.Option("--criterion", metavar="VOLTS|PERCENT", help="The shift that ends life, as in 50m or 10%.")
    ] = "50m",
    vdd: Annotated[
        str | None, typer.Option("--vdd", metavar="VOLTS", help="The bias in use; by default the lowest stress.")
    ] = None,
) -> None:
    """The hot-carrier law and the lifetime, from shifts or from curves between stresses."""
    from compactgen.cli import extraction
    from compactgen.extract.hotcarrier import extract

    relative, supply = criterion.endswith("%"), o.supply(vdd)
    end, shared = o.positive("--criterion", criterion.rstrip("%")) / 100**relative, o.parse(l=l, temp=temp, vd=vd)
    extraction.run("hotcarrier", lambda read, _: extract(read, end, relative, supply), files, shared, as_json, output)
# fmt: on
