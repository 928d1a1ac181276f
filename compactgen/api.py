"""Reading, fitting and building from Python.

Wherever data is taken, it may be a path, a data frame, a structured array, or a mapping of names to arrays.
Conditions are the command line's options, as keywords: `w="10u"`, `l=130e-9`, `temp=27`, `vd=0.05`.
"""

import json
import os
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from compactgen import building
from compactgen.arrays import Floats
from compactgen.data.layout import Layout
from compactgen.data.study import CONDITIONS, Study, gather_study
from compactgen.errors import InputError, nearest
from compactgen.extract.understood import understood
from compactgen.files import check_folder, write_all
from compactgen.models.card_file import dump_card
from compactgen.request import Number, Request, request
from compactgen.symbolic import Model
from compactgen.verify.results import Limits

Place = str | os.PathLike[str]
Columns = Mapping[str, str | int] | None
Condition = Number | Iterable[Number]


class Reading(NamedTuple):
    columns: dict[str, Floats]
    """As `compactgen inspect --csv` prints them."""
    notes: list[str]
    """Each assumption made."""


def read(
    data: Any,
    *,
    polarity: str | None = None,
    columns: Columns = None,
    sheet: str | int | None = None,
    **conditions: Condition,
) -> Reading:
    """One file or table, as it is understood. Raises InputError."""
    asked = _request(None, None, polarity, None, columns, sheet, conditions)
    tables = _study([data], synthetic=False).read(asked.conditions, Layout.of(asked))
    if len(tables) != 1:
        raise InputError(f"{data}: names {len(tables)} files; read takes one")
    return Reading(understood(tables[0], polarity), tables[0].notes)


def fit(
    *data: Any,
    output: Place | None = None,
    model: Model | str | None = None,
    name: str | None = None,
    polarity: str | None = None,
    settings: Mapping[str, Number] | None = None,
    columns: Columns = None,
    sheet: str | int | None = None,
    synthetic: bool = False,
    **conditions: Condition,
) -> dict[str, float]:
    """The parameters' values. With `output`, the card is written to that folder. Raises InputError."""
    task = _task(data, output, model, synthetic, _request(model, name, polarity, settings, columns, sheet, conditions))
    card = building.fitted(task, _quietly, warnings.warn)
    if output is not None:
        write_all(Path(output), {f"{card.name}.toml": dump_card(card)})
    return dict(card.values)


def build(
    *data: Any,
    output: Place,
    model: Model | str | None = None,
    name: str | None = None,
    polarity: str | None = None,
    settings: Mapping[str, Number] | None = None,
    columns: Columns = None,
    sheet: str | int | None = None,
    synthetic: bool = False,
    **conditions: Condition,
) -> dict[str, Any]:
    """Write all that `compactgen build` does. Returns `report.json`, with its `verdict`. Raises InputError."""
    task = _task(data, output, model, synthetic, _request(model, name, polarity, settings, columns, sheet, conditions))
    card = building.fitted(task, _quietly, warnings.warn)
    texts, files = building.deliverables(task.model, card)
    files |= building.proved(task.model, card, texts, task.data, Limits(), _quietly, report=True)[1]
    write_all(Path(output), files)
    return dict(json.loads(files["report.json"]))


def _request(
    model: Model | str | None,
    name: str | None,
    polarity: str | None,
    settings: Mapping[str, Number] | None,
    columns: Columns,
    sheet: str | int | None,
    conditions: Mapping[str, Condition],
) -> Request:
    for key in conditions:
        if key not in CONDITIONS:
            raise InputError(f"'{key}' is not a condition{nearest(key, CONDITIONS)}")
    spec = model if isinstance(model, str) else None
    return request(spec, name, polarity, settings or {}, columns or {}, sheet, conditions)


def _task(
    data: tuple[Any, ...], output: Place | None, model: Model | str | None, synthetic: bool, asked: Request
) -> building.Task:
    if output is not None:
        check_folder(Path(output))
    return building.prepare(_study(data, synthetic), asked, model=model if isinstance(model, Model) else None)


def _study(data: Iterable[Any], synthetic: bool) -> Study:
    items = [item for given in data for item in (given if isinstance(given, list | tuple) else [given])]
    if not items:
        raise InputError("no data is given")
    study = gather_study([Path(item) for item in items if isinstance(item, str | os.PathLike)])
    study.arrays = [item for item in items if not isinstance(item, str | os.PathLike)]
    study.synthetic = synthetic
    return study


def _quietly(step: str) -> None:
    pass
