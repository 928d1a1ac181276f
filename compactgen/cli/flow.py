"""`fit`, `generate`, `verify` and `build`: the steps in order."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from compactgen import building
from compactgen import generate as generator
from compactgen.cli import console
from compactgen.data.study import gather_study
from compactgen.errors import InputError
from compactgen.extract.result import read_parameters, read_result
from compactgen.extract.screening import Dataset
from compactgen.files import check_folder, read_text, write_all
from compactgen.models.card import Card, check_card_name, check_values, set_by_user
from compactgen.models.card_file import dump_card, load_card
from compactgen.models.families import load_model, model_of
from compactgen.request import Request
from compactgen.symbolic import Model
from compactgen.verify.results import Limits, Status

__all__ = ["Limits", "build", "deliver", "fit", "generate", "verify"]


def fit(files: Sequence[Path], folder: Path, asked: Request, starts: Sequence[Path], pins: Sequence[Path]) -> None:
    check_folder(folder)
    _, card, _ = _fitted(files, asked, starts, pins)
    console.show_written(write_all(folder, {f"{card.name}.toml": dump_card(card)}))


def build(
    files: Sequence[Path],
    folder: Path,
    asked: Request,
    limits: Limits,
    starts: Sequence[Path] = (),
    pins: Sequence[Path] = (),
) -> int:
    check_folder(folder)
    return deliver(*_fitted(files, asked, starts, pins), limits, folder)


def deliver(model: Model, card: Card, data: Dataset, limits: Limits, folder: Path) -> int:
    """Generate, verify, and write everything."""
    texts, files = building.deliverables(model, card)
    return _verified(model, card, texts, data, limits, folder, files)


def generate(path: Path | None, folder: Path, asked: Request, aging: Sequence[str] = ()) -> None:
    """The card is written too if it is not the one that was read."""
    if path is not None:
        original = load_card(path)
        model = model_of(original, path, asked.model, asked.laws)
    elif asked.model is not None:
        model = load_model(asked.model)
        original = Card(model.name, model.name, "n", {})
        original = replace(original, parameters=original.entries(model))
    else:
        raise InputError("generate needs a card, or --model to use a model's defaults")
    card = replace(original, name=asked.name or original.name, polarity=asked.polarity or original.polarity)
    for law in aging:
        card, model = _with_law(card, law, path or Path(card.name), asked)
    card = _with_settings(model, card, asked.settings | asked.conditions)
    check_card_name(model, card.name, "--name")
    files = generator.generate(model, card)
    if path is None or card != original:
        if path is not None and (folder / f"{card.name}.toml").resolve() == path.resolve():
            raise InputError(f"{path}: the changed card would overwrite this one; give another --name or -o")
        files = {f"{card.name}.toml": dump_card(card)} | files
    console.show_written(write_all(folder, files))


def verify(
    path: Path, files: Sequence[Path], folder: Path | None, asked: Request, limits: Limits, bias: int | None = None
) -> int:
    if folder is not None:
        check_folder(folder)
    card = load_card(path)
    model = model_of(card, path, asked.model, asked.laws)
    if asked.polarity not in (None, card.polarity):
        raise InputError(f"{path}: is {card.polarity}-type, but --polarity says {asked.polarity}")
    settings = building.settings_for(model, asked)
    card = _with_settings(model, card, {k: v for k, v in settings.items() if k not in _instance(model)})
    measurements = [file for file in files if file.suffix.lower() not in generator.SUFFIXES]
    texts = {}
    for suffix in generator.SUFFIXES:
        named = [file for file in files if file.suffix.lower() == suffix]
        if len(named) > 1:
            raise InputError(f"{named[1]}: is a second {suffix} file; a card has one")
        nearby = [place / f"{card.name}{suffix}" for place in (path.parent, folder) if place is not None]
        found = next(iter(named + [file for file in nearby if file.exists()]), None)
        print(f"Proving {found or f'a freshly generated {suffix} file'}")
        texts[suffix] = read_text(found) if found else generator.printed(model, card, suffix)
    if model.name == "ssec" and measurements:
        from compactgen.cli import rf

        return rf.verify(card, texts, measurements, bias, folder)
    data = None
    if measurements:
        data = building.dataset(gather_study(measurements), model, replace(asked, polarity=card.polarity))
        console.show_data(data)
    return _verified(model, card, texts, data, limits, folder, {})


def _fitted(
    files: Sequence[Path], asked: Request, starts: Sequence[Path], pins: Sequence[Path]
) -> tuple[Model, Card, Dataset]:
    task = building.prepare(gather_study(files), asked, starts, pins)
    console.show_data(task.data)
    with console.progress() as step:
        card = building.fitted(task, step, print)
    console.show_fit(card)
    return task.model, card, task.data


def _verified(
    model: Model,
    card: Card,
    texts: dict[str, str],
    data: Dataset | None,
    limits: Limits,
    folder: Path | None,
    files: dict[str, str],
) -> int:
    """Verify, then write `files` and the report together."""
    with console.progress() as step:
        result, report = building.proved(model, card, texts, data, limits, step, report=folder is not None)
    written = write_all(folder, files | report) if folder is not None else []
    console.show_verification(result)
    if written:
        console.show_written(written)
    return 0 if result.status == Status.PASSED else 1


def _with_settings(model: Model, card: Card, settings: dict[str, float]) -> Card:
    check_values(model, settings, "--set")
    if not settings:
        return card
    # The errors of the fit no longer hold for other model parameters.
    errors = card.provenance.errors if set(settings) <= _instance(model) else {}
    parameters = card.parameters | {key: set_by_user(value) for key, value in settings.items()}
    return replace(card, parameters=parameters, provenance=replace(card.provenance, errors=errors))


def _with_law(card: Card, law: str, path: Path, asked: Request) -> tuple[Card, Model]:
    """`law` is a law's name, or the JSON of its extraction."""
    result = read_result(Path(law)) if law.endswith(".json") else None
    card = replace(card, aging=tuple(dict.fromkeys((*card.aging, result.get("method", str) if result else law))))
    model = model_of(card, path, asked.model, asked.laws)
    if result is None:
        return card, model
    spans = {key: result.section("range").span(key) for key in result.section("range")}
    return replace(
        card, parameters=card.parameters | read_parameters(Path(law), model), range=card.range | spans
    ), model


def _instance(model: Model) -> set[str]:
    return {name for name, parameter in model.parameters.items() if parameter.instance}
