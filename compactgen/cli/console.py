"""What the commands print. Results go to standard output; progress and notes to standard error."""

import sys
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from compactgen.data import Table
from compactgen.extract.screening import Dataset
from compactgen.models.card import Card
from compactgen.report.summary import headline, shown_check, shown_value
from compactgen.units import engineering
from compactgen.verify.results import Status, Verification


def note(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


@contextmanager
def progress() -> Iterator[Callable[[str], None]]:
    """A spinner on a terminal, and a line a step elsewhere."""
    if not sys.stderr.isatty():
        yield note
        return
    from rich.console import Console
    from rich.text import Text

    with Console(stderr=True).status("") as status:
        yield lambda step: status.update(Text(step))


def file_notes(tables: Sequence[Table]) -> list[str]:
    """Each assumption once, with the first file that it was made for."""
    files: dict[str, list[str]] = {}
    for table in tables:
        for text in table.notes:
            files.setdefault(text, []).append(table.path.name)
    return [f"{first}{f' and {len(more)} more' * bool(more)}: {text}" for text, (first, *more) in files.items()]


def show_data(data: Dataset) -> None:
    devices, files = len(data.points.devices), len(data.tables)
    what = data.points.devices[0].label if devices == 1 else f"{devices} sizes and temperatures"
    synthetic = "synthetic " * any(table.synthetic for table in data.tables)
    print(
        f"Read {len(data.points)} {synthetic}points from {files} file{'s' * (files > 1)}: {data.polarity}-type, {what}"
    )
    if data.sweeps:
        print(f"  and {len(data.sweeps)} C-V curve{'s' * (len(data.sweeps) > 1)}")
    for text in file_notes(data.tables):
        print(f"  {text}")
    for reason, mask in data.left_out.items():
        if mask.any():
            floor = f" ({engineering(data.floor.max(), 'A')})" * (reason.name == "NOISE")
            print(f"  left out {mask.sum()}: {reason.value}{floor}")


def show_fit(card: Card) -> None:
    origins = Counter(entry.origin for entry in card.parameters.values())
    errors = card.provenance.errors
    print(
        f"Fitted '{card.family}': {origins['extracted']} parameters extracted, {origins['assumed']} assumed; "
        f"on error {shown_value(errors.get('on_error'), '%')}, "
        f"log error {shown_value(errors.get('log_error'), 'decades')}"
    )


def show_verification(result: Verification) -> None:
    for outcome in (*result.outcomes, result.physics):
        if outcome.status == Status.NOT_RUN:
            print(f"{outcome.title}: not run: {outcome.detail}")
            continue
        print(f"{outcome.title} ({outcome.detail})")
        for check in outcome.checks:
            print(f"  {check.status:8}{check.name}: {shown_check(check)}")
    print(f"Verification {result.status}. {headline(result)}")


def show_written(paths: Sequence[Path]) -> None:
    print(f"Wrote {', '.join(map(str, paths))}")
