"""The commands and their arguments."""

import os
from pathlib import Path
from typing import Annotated

import typer

from compactgen import __version__
from compactgen.cli import methods
from compactgen.cli import options as o
from compactgen.request import MAX_LOG, MAX_ON, Request

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"max_content_width": 120},
)
app.add_typer(methods.app, name="extract")
HERE = Path(".")
FITTING = ("model", *o.READING, "set", "eot", *o.WIRES)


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


@app.command()
@o.asking("name", *FITTING)
def build(
    files: o.Files,
    *,
    output: o.Output = HERE,
    asked: Request,
    start: o.Start = None,
    pin: o.Pin = None,
    open_: o.Open = None,
    short: o.Short = None,
    interpolate: o.Interpolate = False,
    bias: o.Bias = None,
    max_on: o.MaxOn = MAX_ON,
    max_log: o.MaxLog = MAX_LOG,
) -> None:
    """Fit, generate and verify, in one go."""
    from compactgen.cli import flow

    if asked.model == "ssec":
        from compactgen.cli import rf

        o.refuse("--model ssec", set=asked.settings, start=start, pin=pin)
        raise typer.Exit(rf.build(files, o.Dummies(open_, short, interpolate, bias), asked.name or "ssec", output))
    o.refuse("I-V curves; it is for --model ssec", open=open_, short=short, bias=bias)
    raise typer.Exit(flow.build(files, output, asked, flow.Limits(max_on, max_log), start or [], pin or []))


@app.command()
@o.asking("name", *FITTING)
def fit(files: o.Files, *, output: o.Output = HERE, asked: Request, start: o.Start = None, pin: o.Pin = None) -> None:
    """Fit a model to measurements and write its card."""
    from compactgen.cli import flow

    flow.fit(files, output, asked, start or [], pin or [])


@app.command()
@o.asking("model", "name", "polarity", "w", "l", "set", "law")
def generate(
    card: Annotated[Path | None, typer.Argument(help="Without one, the defaults of --model are used.")] = None,
    *,
    output: o.Output = HERE,
    asked: Request,
    aging: Annotated[
        list[str] | None, o.option("--aging", "LAW|JSON", "Add an aging law, by name or from 'extract hotcarrier'.")
    ] = None,
) -> None:
    """Write a card's Verilog-A and SPICE files."""
    from compactgen.cli import flow

    o.refuse("generate with several values", **asked.steps)
    flow.generate(card, output, asked, aging or [])


@app.command()
@o.asking(*FITTING, "law")
def verify(
    card: Path,
    files: Annotated[
        list[Path] | None, typer.Argument(metavar="FILE...", help="Measurements, and a .va or .lib to prove.")
    ] = None,
    *,
    output: Annotated[Path | None, o.option("-o --output", "DIR", "The folder for the report.")] = None,
    asked: Request,
    bias: o.Bias = None,
    max_on: o.MaxOn = MAX_ON,
    max_log: o.MaxLog = MAX_LOG,
) -> None:
    """Simulate a card's files against measurements.

    It proves the .va and .lib that are named, else those beside the card, else those in DIR, else fresh ones.
    """
    from compactgen.cli import flow

    raise typer.Exit(flow.verify(card, files or [], output, asked, flow.Limits(max_on, max_log), bias))


@app.command()
@o.asking(*o.READING, *o.WIRES)
def inspect(
    file: Path,
    *,
    as_csv: Annotated[bool, typer.Option("--csv", help="Print the table, in SI units.")] = False,
    asked: Request,
) -> None:
    """Show how a measurement file is understood."""
    from compactgen.cli import inspection

    inspection.inspect(file, as_csv, asked)


@app.command()
@o.asking("name", "set")
def calibrate(*, output: o.Output = HERE, asked: Request) -> None:
    """Build a ballistic card from its reference solver.

    Here --set changes a setting of the solver, as in tox=1.5n.
    """
    from compactgen.cli import flow, strained

    raise typer.Exit(strained.calibrate(output, asked, flow.Limits()))


@app.command()
@o.asking("temp", "column", "sheet")
def strain(
    card: Path,
    table: Annotated[Path, typer.Argument(help="A table with the columns l, sxx, syy and szz.")],
    *,
    as_json: o.AsJson = False,
    output: o.Page = None,
    asked: Request,
    vdd: Annotated[str | None, o.option("--vdd", "VOLTS", "The supply; by default the card's largest Vds.")] = None,
) -> None:
    """Threshold shift and current gain, from stress against length."""
    from compactgen.cli import strained

    strained.strain(card, table, asked, o.supply(vdd), as_json, output)


@app.command()
def deembed(
    dut: Annotated[Path, typer.Argument(help="S-parameters of the device: Touchstone or MDM.")],
    open_: o.Open,
    short: o.Short,
    output: Annotated[Path, o.option("-o --output", "OUT.s2p", "With many biases, OUT_N.s2p.")],
    method: Annotated[o.Deembedding, typer.Option("--method")] = o.Deembedding.open_short,
    interpolate: o.Interpolate = False,
) -> None:
    """Take pads and leads off measured S-parameters."""
    from compactgen.cli import rf

    rf.write_deembedded(dut, o.Dummies(open_, short, interpolate), method.value, output)


@app.command()
@o.asking("model", "law")
def age(
    netlist: Path,
    cards: Annotated[list[Path], o.option("--card", "CARD...", "Cards, with their aging laws.")],
    more: Annotated[list[Path] | None, typer.Argument(hidden=True, metavar="")] = None,
    *,
    lifetime: Annotated[str, typer.Option("--lifetime", metavar="TIME", help="As in 10y, 1000h or 1e4s.")] = "10y",
    output: o.Output = HERE,
    maps: Annotated[
        list[str] | None, o.option("--map", "MODEL=CARD", "Age a foundry's model or subcircuit by a card's laws.")
    ] = None,
    steps: Annotated[int, typer.Option("--steps", min=1, max=1000, help="More lets aging feed back on stress.")] = 1,
    limit: Annotated[float, typer.Option("--time-limit", min=1, max=1e6, help="Seconds for each simulation.")] = 3600,
    asked: Request,
) -> None:
    """Age a netlist under its own .tran or .op, and write aged.cir and a report."""
    from compactgen.cli import aging

    aging.age(netlist, cards + (more or []), maps or [], asked.model, asked.laws, lifetime, steps, limit, output)


@app.command()
@o.asking("model", "law")
def sweep(
    study: Path,
    *,
    output: o.Output = HERE,
    jobs: Annotated[int | None, typer.Option("--jobs", "-j", min=1, max=1024, help="By default, one a core.")] = None,
    simulator: Annotated[
        o.Simulator, typer.Option("--simulator", help="For the ring and the SRAM; auto prefers VACASK.")
    ] = o.Simulator.auto,
    scheduler: Annotated[
        str | None, o.option("--scheduler", "ADDRESS", "Run the circuits on this Dask cluster.")
    ] = None,
    limit: Annotated[float, typer.Option("--time-limit", min=0, max=1e6, help="Seconds for each simulation.")] = 120,
    asked: Request,
) -> None:
    """Device and circuit figures over a study's axes, with their Pareto front."""
    from compactgen.cli import sweep

    options = sweep.Options(jobs or os.cpu_count() or 1, simulator.value, scheduler, limit)
    raise typer.Exit(sweep.sweep(study, output, options, asked.model, asked.laws))


@app.command()
@o.asking("model", "law")
def pick(
    results: Annotated[Path, typer.Argument(help="The folder that sweep wrote.")],
    row: int,
    output: o.Output,
    asked: Request,
) -> None:
    """Write the cards, Verilog-A and SPICE files of one row of a sweep."""
    from compactgen.cli import sweep

    sweep.pick(results, row, output, asked.model, asked.laws)


@app.command()
def demo(output: o.Output = Path("out")) -> None:
    """Run the whole flow on bundled, synthetic data."""
    from compactgen.cli import flow

    data = Path(__file__).parent.parent / "demo" / "synthetic_nmos.csv"
    raise typer.Exit(flow.build([data], output, Request(name="demo_nmos"), flow.Limits()))


@app.command()
def doctor() -> None:
    """Show which simulators work here, and how to get the rest."""
    from compactgen.cli import doctor

    raise typer.Exit(doctor.doctor())
