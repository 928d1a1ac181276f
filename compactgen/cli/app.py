"""The commands and their arguments."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from compactgen import __version__
from compactgen.cli import methods
from compactgen.cli import options as o

app = typer.Typer(add_completion=False, no_args_is_help=True, rich_markup_mode=None, pretty_exceptions_enable=False)
app.add_typer(methods.app, name="extract")
HERE = Path(".")


def _version(asked: bool) -> None:
    if asked:
        print(f"compactgen {__version__}")
        raise typer.Exit


@app.callback()
def main(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """From transistor measurements to verified Verilog-A and SPICE models.

    Exit status: 0 done; 1 a verification or a simulation failed; 2 bad input or usage.
    """


# fmt: off
@app.command()
def build(
    files: o.Files, output: o.Output = HERE, model: o.Family = None, name: o.Name = None, polarity: o.Kind = None,
    w: o.Width = None, l: o.Length = None, temp: o.Temp = None, vg: o.Gate = None, vd: o.Drain = None,
    vb: o.Body = None, settings: o.Settings = None, start: o.Start = None, pin: o.Pin = None,
    wfin: o.Fin = None, tsi: o.Film = None, eot: o.Eot = None, diam: o.Diameter = None, nnw: o.Wires = None,
    open_: o.Open = None, short: o.Short = None, interpolate: o.Interpolate = False, bias: o.Bias = None,
    max_on: o.MaxOn = o.MAX_ON, max_log: o.MaxLog = o.MAX_LOG,
) -> None:
    """Fit, generate and verify, in one go."""
    from compactgen.cli import flow

    if model == "ssec":
        from compactgen.cli import rf

        o.refuse("--model ssec", set=settings, start=start, pin=pin)
        raise typer.Exit(rf.build(files, o.Dummies(open_, short, interpolate, bias), name or model, output))
    o.refuse("I-V curves; it is for --model ssec", open=open_, short=short, bias=bias)
    shared = o.parse(model, name, polarity, settings, eot, wfin=wfin, tsi=tsi, w=w, l=l, temp=temp,
                     diam=diam, nnw=nnw, vg=vg, vd=vd, vb=vb)
    raise typer.Exit(flow.build(files, output, shared, flow.Limits(max_on, max_log), start or [], pin or []))


@app.command()
def fit(
    files: o.Files, output: o.Output = HERE, model: o.Family = None, name: o.Name = None, polarity: o.Kind = None,
    w: o.Width = None, l: o.Length = None, temp: o.Temp = None, vg: o.Gate = None, vd: o.Drain = None,
    vb: o.Body = None, settings: o.Settings = None, start: o.Start = None, pin: o.Pin = None,
    wfin: o.Fin = None, tsi: o.Film = None, eot: o.Eot = None, diam: o.Diameter = None, nnw: o.Wires = None,
) -> None:
    """Fit a model to measurements and write its card."""
    from compactgen.cli import flow

    shared = o.parse(model, name, polarity, settings, eot, wfin=wfin, tsi=tsi, w=w, l=l, temp=temp,
                     diam=diam, nnw=nnw, vg=vg, vd=vd, vb=vb)
    flow.fit(files, output, shared, start or [], pin or [])


@app.command()
def generate(
    card: Annotated[Path | None, typer.Argument(help="Without one, the defaults of --model are used.")] = None,
    output: o.Output = HERE, model: o.Family = None, name: o.Name = None, polarity: o.Kind = None,
    w: o.Width = None, l: o.Length = None, settings: o.Settings = None, laws: o.Laws = None,
    aging: Annotated[
        list[str] | None,
        typer.Option("--aging", metavar="LAW|JSON", help="Add an aging law, by name or from 'extract hotcarrier'."),
    ] = None,
) -> None:
    """Write a card's Verilog-A and SPICE files."""
    from compactgen.cli import flow

    shared = replace(o.parse(model, name, polarity, settings, w=w, l=l), laws=tuple(laws or ()))
    flow.generate(card, output, shared, aging or [])


@app.command()
def verify(
    card: Path,
    files: Annotated[
        list[Path] | None, typer.Argument(metavar="FILE...", help="Measurements, and a .va or .lib to prove.")
    ] = None,
    output: Annotated[
        Path | None, typer.Option("-o", "--output", metavar="DIR", help="The folder for the report.")
    ] = None,
    model: o.Family = None, polarity: o.Kind = None, w: o.Width = None, l: o.Length = None, temp: o.Temp = None,
    vg: o.Gate = None, vd: o.Drain = None, vb: o.Body = None, settings: o.Settings = None,
    wfin: o.Fin = None, tsi: o.Film = None, eot: o.Eot = None, diam: o.Diameter = None, nnw: o.Wires = None,
    laws: o.Laws = None, bias: o.Bias = None, max_on: o.MaxOn = o.MAX_ON, max_log: o.MaxLog = o.MAX_LOG,
) -> None:
    """Simulate a card's files against measurements.

    It proves the .va and .lib that are named, else those beside the card, else those in DIR, else fresh ones.
    """
    from compactgen.cli import flow

    shared = o.parse(model, None, polarity, settings, eot, wfin=wfin, tsi=tsi, w=w, l=l, temp=temp,
                     diam=diam, nnw=nnw, vg=vg, vd=vd, vb=vb)
    shared = replace(shared, laws=tuple(laws or ()))
    raise typer.Exit(flow.verify(card, files or [], output, shared, flow.Limits(max_on, max_log), bias))


@app.command()
def inspect(
    file: Path,
    as_csv: Annotated[bool, typer.Option("--csv", help="Print the table, in SI units.")] = False,
    polarity: o.Kind = None, w: o.Width = None, l: o.Length = None, temp: o.Temp = None, vg: o.Gate = None,
    vd: o.Drain = None, vb: o.Body = None,
) -> None:
    """Show how a measurement file is understood."""
    from compactgen.cli import inspection

    inspection.inspect(file, as_csv, o.parse(None, None, polarity, w=w, l=l, temp=temp, vg=vg, vd=vd, vb=vb))


@app.command()
def calibrate(
    output: o.Output = HERE, name: o.Name = None,
    settings: Annotated[
        list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="A setting of the solver, as in tox=1.5n.")
    ] = None,
) -> None:
    """Build a ballistic card from its reference solver."""
    from compactgen.cli import flow, strained

    shared = o.parse(name=name, settings=settings)
    raise typer.Exit(strained.calibrate(output, shared, flow.Limits(o.MAX_ON, o.MAX_LOG)))


@app.command()
def strain(
    card: Path, table: Annotated[Path, typer.Argument(help="A CSV with the columns l, sxx, syy and szz.")],
    as_json: methods.AsJson = False, output: methods.Page = None, temp: o.Temp = None,
    vdd: Annotated[
        str | None, typer.Option("--vdd", metavar="VOLTS", help="The supply; by default the card's largest Vds.")
    ] = None,
) -> None:
    """Threshold shift and current gain, from stress against length."""
    from compactgen.cli import strained

    supply = o.supply(vdd)
    strained.strain(card, table, o.parse(temp=temp), supply, as_json, output)


@app.command()
def deembed(
    dut: Annotated[Path, typer.Argument(help="S-parameters of the device: Touchstone or MDM.")],
    open_: o.Open, short: o.Short,
    output: Annotated[Path, typer.Option("-o", "--output", metavar="OUT.s2p", help="With many biases, OUT_N.s2p.")],
    method: Annotated[o.Deembedding, typer.Option("--method")] = o.Deembedding.open_short,
    interpolate: o.Interpolate = False,
) -> None:
    """Take pads and leads off measured S-parameters."""
    from compactgen.cli import rf

    rf.write_deembedded(dut, o.Dummies(open_, short, interpolate), method.value, output)


@app.command()
def age(
    netlist: Path,
    cards: Annotated[list[Path], typer.Option("--card", metavar="CARD...", help="Cards, with their aging laws.")],
    more: Annotated[list[Path] | None, typer.Argument(hidden=True, metavar="")] = None,
    lifetime: Annotated[str, typer.Option("--lifetime", metavar="TIME", help="As in 10y, 1000h or 1e4s.")] = "10y",
    output: o.Output = HERE,
    maps: Annotated[
        list[str] | None,
        typer.Option("--map", metavar="MODEL=CARD", help="Age a foundry's model or subcircuit by a card's laws."),
    ] = None,
    steps: Annotated[int, typer.Option("--steps", min=1, max=1000, help="More lets aging feed back on stress.")] = 1,
    limit: Annotated[float, typer.Option("--time-limit", min=1, max=1e6, help="Seconds for each simulation.")] = 3600,
    model: o.Family = None, laws: o.Laws = None,
) -> None:
    """Age a netlist under its own .tran or .op, and write aged.cir and a report."""
    from compactgen.cli import aging

    aging.age(netlist, cards + (more or []), maps or [], model, laws or [], lifetime, steps, limit, output)


@app.command()
def sweep(
    study: Path, output: o.Output = HERE,
    jobs: Annotated[int | None, typer.Option("--jobs", "-j", min=1, max=1024, help="By default, one a core.")] = None,
    simulator: Annotated[
        o.Simulator, typer.Option("--simulator", help="For the ring and the SRAM; auto prefers VACASK.")
    ] = o.Simulator.auto,
    scheduler: Annotated[
        str | None, typer.Option("--scheduler", metavar="ADDRESS", help="Run the circuits on this Dask cluster.")
    ] = None,
    limit: Annotated[float, typer.Option("--time-limit", min=0, max=1e6, help="Seconds for each simulation.")] = 120,
    model: o.Family = None, laws: o.Laws = None,
) -> None:
    """Device and circuit figures over a study's axes, with their Pareto front."""
    from compactgen.cli import sweep

    options = sweep.Options(jobs or os.cpu_count() or 1, simulator.value, scheduler, limit)
    raise typer.Exit(sweep.sweep(study, output, options, model, tuple(laws or ())))


@app.command()
def pick(
    results: Annotated[Path, typer.Argument(help="The folder that sweep wrote.")], row: int,
    output: Annotated[Path, typer.Option("-o", "--output", metavar="DIR", help="The folder to write to.")],
    model: o.Family = None, laws: o.Laws = None,
) -> None:
    """Write the cards, Verilog-A and SPICE files of one row of a sweep."""
    from compactgen.cli import sweep

    sweep.pick(results, row, output, model, tuple(laws or ()))
# fmt: on


@app.command()
def demo(output: o.Output = Path("out")) -> None:
    """Run the whole flow on bundled, synthetic data."""
    from compactgen.cli import flow

    data = Path(__file__).parent.parent / "demo" / "synthetic_nmos.csv"
    raise typer.Exit(flow.build([data], output, o.parse(name="demo_nmos"), flow.Limits(o.MAX_ON, o.MAX_LOG)))


@app.command()
def doctor() -> None:
    """Show which simulators work here, and how to get the rest."""
    from compactgen.cli import doctor

    raise typer.Exit(doctor.doctor())
