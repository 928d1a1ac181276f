"""`age`."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from compactgen.aging import flow
from compactgen.cli import console
from compactgen.errors import InputError, nearest
from compactgen.files import check_folder, write_all
from compactgen.models.card_file import load_card
from compactgen.models.families import laws_of, model_of
from compactgen.netlist.deck import Deck
from compactgen.report.aging import aging_files
from compactgen.units import parse_duration


def age(
    path: Path,
    cards: Sequence[Path],
    maps: Sequence[str],
    model: str | None,
    laws: Sequence[str],
    lifetime: str,
    steps: int,
    time_limit: float,
    folder: Path,
) -> None:
    check_folder(folder)
    try:
        duration = parse_duration(lifetime)
    except ValueError as error:
        raise InputError(f"--lifetime: {error}") from None
    deck = Deck(path)
    if (folder / "aged.cir").resolve() in {path.resolve(), *(file.resolve() for file in {s.path for s in deck.all})}:
        raise InputError(f"{folder / 'aged.cir'}: is an input, and would be overwritten; give another -o")
    techs, notes = _technologies(cards, maps, model, laws)
    with console.progress() as step:
        result = flow.age(deck, techs, duration, steps, time_limit, step)
    notes += result.notes
    about = {"netlist": path.name, "lifetime": duration, "lifetime_text": lifetime, "steps": steps, "notes": notes}
    written = write_all(folder, {"aged.cir": result.netlist} | aging_files(result, about))
    for note in notes:
        console.note(f"note: {note}")
    name, worst = next(iter(result.devices.items()))
    print(f"Aged {len(result.devices)} transistors by {lifetime}; the worst is {name}, by {1e3 * worst['dvt']:.3g} mV")
    print(f"  {result.flagged} are stressed outside a law's fitted range")
    for name, value in result.fresh.measures.items():
        print(f"  {name}: {_shown(value)} fresh, {_shown(result.aged.measures[name])} aged")
    console.show_written(written)


def _shown(value: float | None) -> str:
    return "failed" if value is None else f"{value:.5g}"


def _technologies(
    paths: Sequence[Path], maps: Sequence[str], spec: str | None, laws: Sequence[str]
) -> tuple[list[flow.Technology], list[str]]:
    cards = [load_card(path) for path in paths]
    patterns: dict[str, list[str]] = {card.name.lower(): [] for card in cards}
    if len(patterns) < len(cards):
        raise InputError(f"{paths[-1]}: two of the cards have the same name")
    for pair in maps:
        pattern, _, name = pair.lower().partition("=")
        if name not in patterns:
            raise InputError(f"--map {pair}: must be MODEL=CARD, with a card's name{nearest(name, patterns)}")
        patterns[name].append(pattern)
    techs, notes = [], []
    for path, card in zip(paths, cards, strict=True):
        if not card.aging:
            card = replace(card, aging=("hotcarrier",))
        model, found = model_of(card, path, spec, laws), laws_of(card, path, laws)
        techs.append(flow.Technology(card, model, found, patterns[card.name.lower()]))
        entries = card.entries(model)
        if assumed := [k for k, e in entries.items() if k.startswith(card.aging) and e.origin == "assumed"]:
            notes.append(f"{card.name}: these are assumed, not measured: {', '.join(assumed)}")
        if unfitted := [law for law in card.aging if not any(key.startswith(f"{law}_") for key in card.range)]:
            notes.append(f"{card.name}: with no fitted range for {' or '.join(unfitted)}, it flags no transistor")
    return techs, notes
