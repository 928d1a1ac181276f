"""The fitter: from screened points to a card, with no guess from the user."""

import math
from collections.abc import Callable, Mapping
from dataclasses import asdict

import numpy as np

from compactgen.codegen.evaluator import Evaluator
from compactgen.codegen.lower import lower
from compactgen.errors import ModelError
from compactgen.extract import identify
from compactgen.extract.estimates import estimate
from compactgen.extract.measures import measure
from compactgen.extract.points import ROOM_TEMPERATURE, Device, Points
from compactgen.extract.problem import Problem, Values
from compactgen.extract.screening import Dataset
from compactgen.models.card import Card, Entry, Provenance, Source
from compactgen.symbolic import Model

METHOD = "least squares on the logarithm of the drain current, with a soft-L1 loss"
# A parameter is in doubt if its standard error is more than this share of its scale.
_DOUBTFUL = 0.5
# An effect that is off by default costs simulation time, so it stays off unless that adds this share to the loss.
_WORTHWHILE = 0.3
# A fit whose residuals have a larger variance than this is tried again.
_GOOD = 0.5
_RESTARTS = 3
_DIGITS = 7


def fit(
    model: Model,
    data: Dataset,
    name: str,
    pinned: Mapping[str, Entry] | None = None,
    progress: Callable[[str], None] = lambda step: None,
) -> Card:
    data.check_enough()
    points = data.points[np.flatnonzero(data.used)]
    device = _reference(points)
    entries = {key: Entry(p.default, "assumed") for key, p in model.parameters.items()}
    stated = {key for table in data.tables for key in (*table.conditions, *table.columns)} - {"mult"}
    entries |= {k: Entry(v, "extracted", note="as measured") for k, v in device.instance.items() if k in stated}
    entries |= pinned or {}

    free = []
    for key, parameter in model.parameters.items():
        if parameter.fit and key not in (pinned or {}):
            if need := identify.unmet_need(parameter, points):
                entries[key] = Entry(parameter.default, "assumed", note=need)
            else:
                free.append(key)
    taken = [k for k, p in model.parameters.items() if p.start and not p.fit and k not in (pinned or {})]
    values = {key: entry.value for key, entry in entries.items()} | device.instance
    values = _started(model, points[device.rows], data.sign, values, [*taken, *free])
    entries |= {key: Entry(_rounded(values[key]), "extracted", note="taken from the data") for key in taken}
    values |= {key: entries[key].value for key in taken}

    problem = Problem(model, data, values, free)
    progress("Fitting: first approach")
    values = _approach(model, problem, values, free)
    _check_defined(model, problem, values, data)
    reasons = identify.redundant(problem, values, free)
    free = [key for key in free if key not in reasons]
    values |= {key: entries[key].value for key in reasons}
    prior = dict(values)
    progress(f"Fitting: {len(free)} parameters to {len(points)} points")
    values = _best_of_restarts(problem, values, free)
    progress("Fitting: checking what the data determines")
    values, loose = _without_loose(model, problem, values, free, prior)
    reasons |= dict.fromkeys(loose, "the data does not call for another value")
    free = [key for key in free if key not in loose]
    values = problem.solve(values, free, prior, tolerance=1e-6)

    entries |= {key: Entry(entries[key].value, "assumed", note=reason) for key, reason in reasons.items()}
    for key, error in identify.standard_errors(problem, values, free).items():
        entries[key] = _extracted(problem, key, values[key], error)
    return _card(model, data, name, entries)


def _reference(points: Points) -> Device:
    """The device that gives the starting values and the card's default size: nearest to room temperature, then
    the widest, then the shortest."""
    return min(
        points.devices,
        key=lambda d: (abs(d.temp - ROOM_TEMPERATURE), -d.instance.get("w", 0), d.instance.get("l", 0)),
    )


def _started(model: Model, points: Points, sign: int, values: Values, names: list[str]) -> Values:
    values = dict(values)
    estimates = estimate(points, sign, values)
    for name in names:
        parameter = model.parameters[name]
        try:
            start = float(parameter.start(estimates)) if parameter.start else values[name]
        except Exception as error:
            raise ModelError(f"model '{model.name}': the start of '{name}' failed: {error!r}") from None
        start = float(np.clip(start, *parameter.range))
        values[name] = start if parameter.allows(start) else values[name]
        if parameter.positive and values[name] == 0:
            values[name] = parameter.scale
    return values


def _approach(model: Model, problem: Problem, values: Values, free: list[str]) -> Values:
    """Fit the parameters that have a starting value. If none has, scan each in turn over a wide range."""
    if leading := [name for name in free if model.parameters[name].start]:
        return problem.solve(values, leading, values, tolerance=1e-2)
    for name in free * 3:
        axis = problem.axes[name]
        steps = (0, 0.3, -0.3, 1, -1, 3, -3, 8, -8)
        trials = [values | {name: axis.value(axis.position(values[name]) + step)} for step in steps]
        costs = [problem.cost(trial) for trial in trials]
        if min(costs) < 0.8 * costs[0]:
            values = trials[int(np.argmin(costs))]
    return values


def _check_defined(model: Model, problem: Problem, values: Values, data: Dataset) -> None:
    if len(rows := problem.undefined(values)):
        points, row = problem.points, rows[0]
        bias = ", ".join(f"{name} = {points.conditions[name][row]:g} V" for name in ("vgs", "vds", "vbs"))
        raise ModelError(
            f"{data.tables[points.file[row]].path}, row {points.row[row]}: model '{model.name}' gives no finite "
            f"current at {bias}, nor at {len(rows) - 1} other points"
        )


def _best_of_restarts(problem: Problem, start: Values, free: list[str]) -> Values:
    """A fit that is worse than expected may sit in a local minimum: try again from seeded, nearby starts."""
    best = problem.solve(start, free, start)
    random = np.random.default_rng(0)
    for _ in range(_RESTARTS):
        if identify.variance(problem, best, len(free)) < _GOOD:
            break
        moved = {n: problem.axes[n].value(problem.axes[n].position(start[n]) + random.normal(0, 0.4)) for n in free}
        best = min(best, problem.solve(start | moved, free, start), key=problem.cost)
    return best


def _without_loose(
    model: Model, problem: Problem, values: Values, free: list[str], prior: Values
) -> tuple[Values, list[str]]:
    """Put each doubtful parameter back to its default, the most doubtful first, if the rest can make up for it."""
    loose: list[str] = []
    tried: set[str] = set()
    effects = [name for name in free if (p := model.parameters[name]).switch and p.positive and p.default == 0]
    while True:
        moving = [name for name in free if name not in loose]
        errors = identify.standard_errors(problem, values, moving)
        doubtful = [name for name in moving if name not in tried and (name in effects or errors[name] > _DOUBTFUL)]
        if not doubtful:
            return values, loose
        name = max(doubtful, key=lambda name: (name in effects, errors[name]))
        tried.add(name)
        rest = [other for other in moving if other != name]
        trial = problem.solve(values | {name: model.parameters[name].default}, rest, prior)
        # Two standard deviations, or a loss that nobody would notice.
        allowed = max(4 * identify.variance(problem, values, len(moving)), 0.01 * problem.cost(values))
        if name in effects:
            allowed = max(allowed, _WORTHWHILE * problem.cost(values))
        if problem.cost(trial) <= problem.cost(values) + allowed:
            values = trial
            loose.append(name)


def _extracted(problem: Problem, name: str, value: float, error: float) -> Entry:
    axis = problem.axes[name]
    for end, position in zip(axis.parameter.range, axis.bounds, strict=True):
        if abs(axis.position(value) - position) < 1e-5 and axis.parameter.allows(end):
            return Entry(end, "extracted", note="at the end of its range")
    note = "weakly determined, but its default does not fit" if error > _DOUBTFUL else ""
    rounded = float(np.clip(_rounded(value), *axis.parameter.range))
    return Entry(rounded, "extracted", float(f"{error * axis.slope(value):.2g}"), note)


def _card(model: Model, data: Dataset, name: str, entries: dict[str, Entry]) -> Card:
    points, values = data.points, {key: entry.value for key, entry in entries.items()}
    solution = Evaluator(lower(model, values, data.polarity)).solve(points.bias, points.kelvin, points.instance)
    errors = asdict(measure(data, solution.currents[:, 0]))
    spans = {key: (_rounded(v[data.used].min()), _rounded(v[data.used].max())) for key, v in points.conditions.items()}
    provenance = Provenance(
        method=METHOD,
        errors={k: float(f"{v:.4g}") for k, v in errors.items() if isinstance(v, float) and math.isfinite(v)},
        sources=tuple(Source(table.path.name, table.sha256, table.synthetic) for table in data.tables),
    )
    return Card(model.name, name, data.polarity, entries, spans, provenance)


def _rounded(value: float) -> float:
    return float(f"{value:.{_DIGITS}g}") + 0.0
