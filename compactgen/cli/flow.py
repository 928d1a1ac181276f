"""`fit`, `generate`, `verify` and `build`: the steps in order."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from importlib import import_module
from pathlib import Path

from compactgen import generate as generator
from compactgen.cli import console
from compactgen.cli.options import Shared
from compactgen.data.study import Study, gather_study
from compactgen.errors import InputError
from compactgen.extract.result import read_parameters, read_result
from compactgen.extract.screening import Dataset, screen
from compactgen.files import check_folder, read_text, write_all
from compactgen.models.card import Card, Entry, check_card_name, check_values
from compactgen.models.card_file import dump_card, load_card
from compactgen.models.families import DEFAULT_FAMILY, load_model, model_of
from compactgen.symbolic import Model
from compactgen.verify.results import Limits, Status

__all__ = ["Limits", "build", "deliver", "fit", "generate", "verify"]


def fit(files: Sequence[Path], folder: Path, shared: Shared, starts: Sequence[Path], pins: Sequence[Path]) -> None:
    check_folder(folder)
    _, card, _ = _fitted(files, shared, starts, pins)
    console.show_written(write_all(folder, {f"{card.name}.toml": dump_card(card)}))


def build(
    files: Sequence[Path],
    folder: Path,
    shared: Shared,
    limits: Limits,
    starts: Sequence[Path] = (),
    pins: Sequence[Path] = (),
) -> int:
    check_folder(folder)
    return deliver(*_fitted(files, shared, starts, pins), limits, folder)


def deliver(model: Model, card: Card, data: Dataset, limits: Limits, folder: Path) -> int:
    """Generate, verify, and write everything."""
    texts = generator.by_suffix(model, card)
    files = {card.name + suffix: text for suffix, text in ({".toml": dump_card(card)} | texts).items()}
    return _verified(model, card, texts, data, limits, folder, files)


def generate(path: Path | None, folder: Path, shared: Shared, aging: Sequence[str] = ()) -> None:
    """The card is written too if it is not the one that was read."""
    if path is not None:
        original = load_card(path)
        model = model_of(original, path, shared.model, shared.laws)
    elif shared.model is not None:
        model = load_model(shared.model)
        original = Card(model.name, model.name, "n", {})
        original = replace(original, parameters=original.entries(model))
    else:
        raise InputError("generate needs a card, or --model to use a model's defaults")
    card = replace(original, name=shared.name or original.name, polarity=shared.polarity or original.polarity)
    for law in aging:
        card, model = _with_law(card, law, path or Path(card.name), shared)
    card = _with_settings(model, card, shared.settings | shared.conditions)
    check_card_name(model, card.name, "--name")
    files = generator.generate(model, card)
    if path is None or card != original:
        if path is not None and (folder / f"{card.name}.toml").resolve() == path.resolve():
            raise InputError(f"{path}: the changed card would overwrite this one; give another --name or -o")
        files = {f"{card.name}.toml": dump_card(card)} | files
    console.show_written(write_all(folder, files))


def verify(
    path: Path, files: Sequence[Path], folder: Path | None, shared: Shared, limits: Limits, bias: int | None = None
) -> int:
    if folder is not None:
        check_folder(folder)
    card = load_card(path)
    model = model_of(card, path, shared.model, shared.laws)
    if shared.polarity not in (None, card.polarity):
        raise InputError(f"{path}: is {card.polarity}-type, but --polarity says {shared.polarity}")
    card = _with_settings(model, card, {k: v for k, v in shared.settings.items() if k not in _instance(model)})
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
    data = _read(gather_study(measurements), model, replace(shared, polarity=card.polarity)) if measurements else None
    return _verified(model, card, texts, data, limits, folder, {})


def _fitted(
    files: Sequence[Path], shared: Shared, starts: Sequence[Path], pins: Sequence[Path]
) -> tuple[Model, Card, Dataset]:
    """The command line overrules a study file."""
    from compactgen.extract import fitter

    study = gather_study(files)
    model = load_model(shared.model or study.family or DEFAULT_FAMILY)
    if model.name == "ssec":
        raise InputError("'ssec' is fitted to S-parameters: use 'build --model ssec' with --open and --short")
    name = shared.name if shared.name is not None else study.name or model.name
    check_card_name(model, name, "--name" if shared.name is not None else str(files[0]))
    check_values(model, study.settings, f"{files[0]}, [set]")
    check_values(model, shared.settings, "--set")
    shared = replace(shared, settings=study.settings | shared.settings, polarity=shared.polarity or study.polarity)
    started, pinned = (
        {k: e for path in paths for k, e in read_parameters(path, model).items()} for paths in (starts, pins)
    )
    pinned |= {key: _set(value) for key, value in shared.settings.items() if key not in _instance(model)}
    data = _read(study, model, shared)
    with console.progress() as step:
        given = {key: entry.value for key, entry in started.items()}
        if model.name == "stacked":
            given = _told_apart(model, data, pinned, step) | given
        card = fitter.fit(model, data, name, pinned, step, given)
    card = replace(card, provenance=replace(card.provenance, credit=study.credit))
    console.show_fit(card)
    return model, card, data


def _told_apart(model: Model, data: Dataset, pinned: dict[str, Entry], step: Callable[[str], None]) -> dict[str, float]:
    """A fit alone could take one wire for the other, so it starts from the published method."""
    from compactgen.extract import stacked

    step("Telling the wires apart")
    try:
        found = stacked.extract(data, pinned.get("cox", Entry(model.parameters["cox"].default, "assumed")).value)
    except InputError as reason:
        print(f"{reason}. Only their sum is meaningful in this card.")
        return {}
    return {key: value for key, value in found.parameters.items() if key not in ("cox", "tnom")}


def _read(study: Study, model: Model, shared: Shared) -> Dataset:
    supplied = {key: value for key, value in shared.settings.items() if key in _instance(model)} | shared.conditions
    data = screen(study.read(supplied), model, shared.polarity)
    data.check_enough()
    console.show_data(data)
    return data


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
    from compactgen.verify import roundtrip

    with console.progress() as step, ThreadPoolExecutor(1) as meanwhile:
        if folder is not None:
            meanwhile.submit(import_module, "matplotlib.figure")
        result = roundtrip.verify(model, card, texts, data, limits, step)
        if folder is not None:
            step("Writing the report")
            from compactgen.report.page import report_files

            files = files | report_files(result)
    written = write_all(folder, files) if folder is not None else []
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
    parameters = card.parameters | {key: _set(value) for key, value in settings.items()}
    return replace(card, parameters=parameters, provenance=replace(card.provenance, errors=errors))


def _with_law(card: Card, law: str, path: Path, shared: Shared) -> tuple[Card, Model]:
    """`law` is a law's name, or the JSON of its extraction."""
    result = read_result(Path(law)) if law.endswith(".json") else None
    card = replace(card, aging=tuple(dict.fromkeys((*card.aging, result.get("method", str) if result else law))))
    model = model_of(card, path, shared.model, shared.laws)
    if result is None:
        return card, model
    spans = {key: result.section("range").span(key) for key in result.section("range")}
    return replace(
        card, parameters=card.parameters | read_parameters(Path(law), model), range=card.range | spans
    ), model


def _set(value: float) -> Entry:
    return Entry(value, "assumed", note="set by the user")


def _instance(model: Model) -> set[str]:
    return {name for name, parameter in model.parameters.items() if parameter.instance}
