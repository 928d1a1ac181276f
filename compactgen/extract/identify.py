"""Which parameters the data can determine, and how well."""

from collections.abc import Sequence

import numpy as np

from compactgen.arrays import Floats
from compactgen.extract.points import Points
from compactgen.extract.problem import Problem, Values
from compactgen.symbolic import Parameter

# Values closer than this count as one level: volts, kelvin, or a share of an instance parameter.
_RESOLUTION = {"vgs": 0.02, "vds": 0.02, "vbs": 0.02, "temp": 5.0}
_INDEPENDENT = 1e-7
# No fit is believed to be better than this, in units of residual.
_LEAST_SCATTER = 0.05


def unmet_need(parameter: Parameter, points: Points) -> str | None:
    for axis, needed in parameter.needs.items():
        values = np.unique(points.conditions[axis])
        levels, last = 0, -np.inf
        for value in values:
            if value - last > _RESOLUTION.get(axis, 0.01 * abs(value)) and levels < needed:
                levels, last = levels + 1, value
        if levels < needed:
            return f"needs data at {needed} values of {axis}"
    return None


def redundant(problem: Problem, values: Values, names: Sequence[str]) -> dict[str, str]:
    """Parameters with no effect of their own, at any values. Of those that act alike, the first declared is kept."""
    random = np.random.default_rng(0)
    # At special values, such as a zero that hides its neighbour, the Jacobian would mislead.
    generic = dict(values)
    for name in names:
        axis = problem.axes[name]
        step = random.uniform(0.02, 0.05)
        position = axis.position(values[name])
        generic[name] = axis.value(position + step if position + step < axis.bounds[1] else position - step)
    jacobian = problem.jacobian(generic, names)
    reasons, basis = {}, np.zeros((len(jacobian), 0))
    for name, column in zip(names, jacobian.T, strict=True):
        rest = column
        for _ in range(2):
            rest = rest - basis @ (basis.T @ rest)
        if not column.any():
            reasons[name] = "has no effect on the measured current"
        elif np.linalg.norm(rest) < _INDEPENDENT * np.linalg.norm(column):
            reasons[name] = "the data cannot tell it from other parameters"
        else:
            basis = np.column_stack([basis, rest / np.linalg.norm(rest)])
    return reasons


def variance(problem: Problem, values: Values, count: int) -> float:
    """Of the residuals, with `count` parameters fitted."""
    return max(problem.cost(values) / max(len(problem.points) - count, 1), _LEAST_SCATTER**2)


def standard_errors(problem: Problem, values: Values, names: Sequence[str]) -> dict[str, float]:
    """In units of each parameter's axis, from the data alone, taking the residuals as independent."""
    if not names:
        return {}
    jacobian = problem.jacobian(values, names)
    squares, directions = np.linalg.eigh(jacobian.T @ jacobian)
    spread: Floats = directions**2 @ (1 / np.maximum(squares, 1e-12))
    return dict(zip(names, np.sqrt(spread * variance(problem, values, len(names))).tolist(), strict=True))
