"""The least-squares problem: residuals, their Jacobian, and one robust solve."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

from compactgen.arrays import Floats, Indices
from compactgen.codegen.evaluator import Evaluator, Solution
from compactgen.codegen.lower import lower
from compactgen.extract.artefacts import FLOOR_SIGMAS
from compactgen.extract.measures import LEAST_CURRENT, ON_SHARE, largest_current
from compactgen.extract.screening import Dataset
from compactgen.symbolic import Model, Parameter

Values = dict[str, float]

# The relative error that counts as one unit of residual: when on, below threshold, and in the leakage.
_ON, _WEAK, _LEAKAGE = 0.015, 0.07, 0.4
# Beyond this many units, a residual counts in proportion and no longer by its square.
_ROBUST_FROM = 3.0
# The residual of moving a parameter by its scale. It only holds what the data leaves loose.
_PRIOR = 0.3
# A simulated current this far below the measured one is as good as zero.
_DEPTH = 1e-8
_UNDEFINED = 1e4


@dataclass(frozen=True)
class Axis:
    """A parameter as the optimiser sees it: its logarithm if it is positive, else in units of its scale."""

    parameter: Parameter

    def position(self, value: float) -> float:
        if not self.parameter.positive:
            return value / self.parameter.scale
        return float(np.log(np.clip(value, 1e-100, 1e100)))

    def value(self, position: float) -> float:
        value = np.exp(position) if self.parameter.positive else position * self.parameter.scale
        return float(np.clip(value, *self.parameter.range))

    def slope(self, value: float) -> float:
        return value if self.parameter.positive else self.parameter.scale

    @property
    def bounds(self) -> tuple[float, float]:
        low, high = self.parameter.range
        return self.position(low), self.position(high)


class Problem:
    """Residuals are errors in the logarithm of the drain current, each over the error that is expected there."""

    def __init__(self, model: Model, data: Dataset, values: Mapping[str, float], names: Sequence[str]) -> None:
        self.axes = {name: Axis(model.parameters[name]) for name in names}
        self._evaluator = Evaluator(lower(model, values, data.polarity, keep=names), by=names)
        rows = np.flatnonzero(data.used)
        self.points = data.points[rows]
        size, largest = np.abs(self.points.current), largest_current(data)[rows]
        self._depth = _DEPTH * size
        self._target = np.arcsinh(self.points.current / self._depth)
        self._weights = 1 / np.hypot(_expected_error(size, largest), data.floor[rows] / FLOOR_SIGMAS / size)
        self._last: tuple[Values, Solution] | None = None

    def residuals(self, values: Values) -> Floats:
        with np.errstate(all="ignore"):
            raw = np.arcsinh(self._solution(values).currents[:, 0] / self._depth) - self._target
        return np.where(np.isfinite(raw), raw * self._weights, _UNDEFINED)

    def undefined(self, values: Values) -> Indices:
        """The points at which the model gives no finite current."""
        return np.flatnonzero(self.residuals(values) == _UNDEFINED)

    def jacobian(self, values: Values, names: Sequence[str]) -> Floats:
        """By the position of each named parameter on its axis."""
        solution = self._solution(values)
        with np.errstate(all="ignore"):
            rows = self._weights / np.hypot(solution.currents[:, 0], self._depth)
            columns = np.array([self.axes[name].slope(values[name]) for name in names])
            jacobian = solution.sensitivities(names) * rows[:, None] * columns
        return np.where(np.abs(jacobian) < 1e30, jacobian, 0.0)

    def cost(self, values: Values) -> float:
        """The soft-L1 loss, which is the sum of squares while residuals are small."""
        return float(np.sum(2 * _ROBUST_FROM**2 * (np.hypot(1, self.residuals(values) / _ROBUST_FROM) - 1)))

    def solve(self, values: Values, names: Sequence[str], prior: Values, tolerance: float = 1e-4) -> Values:
        """Move the named parameters to the nearest minimum."""
        axes = [self.axes[name] for name in names]
        if not axes:
            return values

        def at(x: Floats) -> Values:
            return values | {name: axis.value(p) for name, axis, p in zip(names, axes, x, strict=True)}

        start, centre = (np.array([a.position(v[a.parameter.name]) for a in axes]) for v in (values, prior))
        low, high = np.array([axis.bounds for axis in axes]).T
        # The solver's steps scale with the distance to a bound, so it must not start on one.
        margin = np.minimum(1e-3, (high - low) / 4)
        start = np.clip(start, low + margin, high - margin)
        # It also takes its first trust region from the size of the start, which is why it works on differences.
        result = least_squares(
            lambda x: np.concatenate([self.residuals(at(start + x - 1)), _PRIOR * (start + x - 1 - centre)]),
            np.ones(len(axes)),
            lambda x: np.vstack([self.jacobian(at(start + x - 1), names), _PRIOR * np.eye(len(axes))]),
            bounds=(low - start + 1, high - start + 1),
            loss="soft_l1",
            f_scale=_ROBUST_FROM,
            ftol=tolerance,
            max_nfev=200,
        )
        return at(start + result.x - 1)

    def _solution(self, values: Values) -> Solution:
        if self._last is None or self._last[0] != values:
            points = self.points
            self._last = values, self._evaluator.solve(points.bias, points.kelvin, {**values, **points.instance})
        return self._last[1]


def _expected_error(size: Floats, largest: Floats) -> Floats:
    """It grows by steps, each over half a decade, as the current falls from the on state to leakage."""

    def below(level: Floats) -> Floats:
        share: Floats = np.clip(2 * np.log10(level / size), 0, 1)
        return share

    leakage = np.minimum(LEAST_CURRENT, 1e-4 * largest)
    expected: Floats = _ON * (_WEAK / _ON) ** below(ON_SHARE * largest) * (_LEAKAGE / _WEAK) ** below(leakage)
    return expected
