"""The steps from measurements to proved files, for the command line and for Python. Nothing here prints."""

from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from importlib import import_module
from pathlib import Path

from compactgen.data.layout import Layout
from compactgen.data.study import Study
from compactgen.errors import InputError
from compactgen.extract.result import read_parameters
from compactgen.extract.screening import Dataset, screen
from compactgen.generate import by_suffix
from compactgen.models.card import Card, Entry, check_card_name, check_values, set_by_user
from compactgen.models.card_file import dump_card
from compactgen.models.families import DEFAULT_FAMILY, load_model
from compactgen.models.silicon import OXIDE_PERMITTIVITY
from compactgen.request import Request
from compactgen.symbolic import Model
from compactgen.verify.results import Limits, Verification

Say = Callable[[str], None]


@dataclass(frozen=True)
class Task:
    """All that a fit needs, read and checked."""

    model: Model
    name: str
    data: Dataset
    pinned: dict[str, Entry]
    started: dict[str, float]
    credit: str


def prepare(
    study: Study, asked: Request, starts: Sequence[Path] = (), pins: Sequence[Path] = (), model: Model | None = None
) -> Task:
    """What is asked overrules a study file."""
    model = model or load_model(asked.model or study.family or DEFAULT_FAMILY)
    if model.name == "ssec":
        raise InputError("'ssec' is fitted to S-parameters: use 'build --model ssec' with --open and --short")
    name = asked.name if asked.name is not None else study.name or model.name
    check_card_name(model, name, "--name" if asked.name is not None else str(study.path))
    check_values(model, study.settings, f"{study.path}, [set]")
    asked = replace(
        asked, settings=study.settings | settings_for(model, asked), polarity=asked.polarity or study.polarity
    )
    started, pinned = (
        {k: e for path in paths for k, e in read_parameters(path, model).items()} for paths in (starts, pins)
    )
    pinned |= {key: set_by_user(value) for key, value in asked.settings.items() if not model.parameters[key].instance}
    values = {key: entry.value for key, entry in started.items()}
    return Task(model, name, dataset(study, model, asked), pinned, values, study.credit)


def settings_for(model: Model, asked: Request) -> dict[str, float]:
    """With `--eot` as the parameter that this model has for its oxide."""
    settings = asked.settings
    if asked.eot is not None:
        by_thickness = "tox" in model.parameters and "cox" not in model.parameters
        settings = ({"tox": asked.eot} if by_thickness else {"cox": OXIDE_PERMITTIVITY / asked.eot}) | settings
    check_values(model, settings, "--set")
    return settings


def dataset(study: Study, model: Model, asked: Request) -> Dataset:
    supplied = {key: value for key, value in asked.settings.items() if model.parameters[key].instance}
    data = screen(study.read(supplied | asked.conditions, Layout.of(asked)), model, asked.polarity)
    data.check_enough()
    return data


def fitted(task: Task, step: Say, warn: Say) -> Card:
    from compactgen.extract import fitter, starts

    given = starts.by_method(task.model, task.data, task.pinned, step, warn) | task.started
    card = fitter.fit(task.model, task.data, task.name, task.pinned, step, given)
    return replace(card, provenance=replace(card.provenance, credit=task.credit))


def deliverables(model: Model, card: Card) -> tuple[dict[str, str], dict[str, str]]:
    """The generated texts by suffix; and they and the card by file name."""
    texts = by_suffix(model, card)
    return texts, {card.name + suffix: text for suffix, text in ({".toml": dump_card(card)} | texts).items()}


def proved(
    model: Model, card: Card, texts: Mapping[str, str], data: Dataset | None, limits: Limits, step: Say, report: bool
) -> tuple[Verification, dict[str, str]]:
    """The result, and the files of its report if that is wanted."""
    from compactgen.verify import roundtrip

    with ThreadPoolExecutor(1) as meanwhile:
        if report:
            meanwhile.submit(import_module, "matplotlib.figure")
        result = roundtrip.verify(model, card, texts, data, limits, step)
    if not report:
        return result, {}
    step("Writing the report")
    from compactgen.report.page import report_files

    return result, report_files(result)
