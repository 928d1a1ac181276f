"""`calibrate` and `strain`: the jobs of the `ballistic` family."""

from dataclasses import asdict
from pathlib import Path

from compactgen.cli import console, extraction, flow
from compactgen.errors import InputError, nearest
from compactgen.extract import calibration
from compactgen.extract.stress_response import respond
from compactgen.files import check_folder
from compactgen.models.ballistic.solver import Technology
from compactgen.models.card import check_card_name
from compactgen.models.card_file import load_card
from compactgen.models.families import load_model, model_of
from compactgen.request import Request


def calibrate(folder: Path, asked: Request, limits: flow.Limits) -> int:
    check_folder(folder)
    model, name, defaults = load_model("ballistic"), asked.name or "ballistic_nmos", asdict(Technology())
    check_card_name(model, name, "--name")
    for key, value in asked.settings.items():
        if key not in defaults:
            raise InputError(f"--set: '{key}' is not a setting of the reference solver{nearest(key, defaults)}")
        low, high = _ALLOWED.get(key, (defaults[key] / 1e3, defaults[key] * 1e2))
        if not low <= value <= high:
            raise InputError(f"--set: {key} = {value:g} is outside [{low:g}, {high:g}], in SI units")
    with console.progress() as step:
        card, data = calibration.calibrate(model, Technology(**asked.settings), name, step)
    console.show_fit(card)
    return flow.deliver(model, card, data, limits, folder)


_ALLOWED = {"vth": (-2, 2), "slope_factor": (1, 3), "dibl": (0, 1), "access": (0, 1e-2), "temp": (-200, 300)}


def strain(path: Path, table: Path, asked: Request, vdd: float | None, as_json: bool, folder: Path | None) -> None:
    card = load_card(path)
    if card.family != "ballistic":
        raise InputError(f"{path}: is a card of '{card.family}'; only 'ballistic' responds to stress")
    model = model_of(card, path, None)
    extraction.run("strain", lambda tables, _: respond(model, card, tables[0], vdd), [table], asked, as_json, folder)
