"""`doctor`: try each simulator on a small model."""

import os

from compactgen import __version__
from compactgen.generate import by_suffix
from compactgen.models.card import Card
from compactgen.models.families import DEFAULT_FAMILY, load_model
from compactgen.verify.results import Limits, Status
from compactgen.verify.roundtrip import verify


def doctor() -> int:
    """0 if at least one simulator works and none is broken."""
    model = load_model(DEFAULT_FAMILY)
    card = Card(model.name, "probe", "n", {})
    # A cached library would hide a compiler that has stopped working.
    os.environ["COMPACTGEN_CACHE"] = "off"
    result = verify(model, card, by_suffix(model, card), None, Limits(0, 0))
    print(f"compactgen {__version__}")
    for outcome in result.outcomes:
        word = {Status.PASSED: "works", Status.FAILED: "BROKEN", Status.NOT_RUN: "unavailable"}[outcome.status]
        print(f"{outcome.title + ':':24}{word:13}{outcome.detail}")
        for check in outcome.checks:
            if check.status == Status.FAILED:
                print(f"  {check.name}: {check.detail}")
    return 0 if result.status == Status.PASSED else 1
