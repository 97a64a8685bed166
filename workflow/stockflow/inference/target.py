"""A density to search and sample, with its gradient."""

from collections.abc import Callable
from typing import Any

import numpy as np

from stockflow.autodiff import Array, value_and_gradient, where
from stockflow.autodiff.program import Machine, machine_for, run_points
from stockflow.compilation import Floats
from stockflow.inference.descent import minimise, new_searches

DIFFERENCE = 1e-5
# A smooth gradient's second difference is far below this share of its first.
CREASE = 0.01
BESIDE_CREASE = 1e-3

Objective = Callable[[Any, Array], Array]
"""Minus a log density, of some data and a position, in code that `autodiff` can trace."""


def with_gradient(given: tuple[Objective, Any], position: Array) -> tuple[Array, Array]:
    """The value is infinite wherever it or the gradient is not finite."""
    function, data = given
    value, gradient = value_and_gradient(lambda own: function(data, own), position)
    return where(abs(value + gradient.sum()) < np.inf, value, np.inf), gradient


class Target:
    """Minus a log density, over unbounded coordinates. Each thread needs its own."""

    def __init__(self, objective: Objective, data: Any, size: int) -> None:
        self.objective, self.data, self.size = objective, data, size
        self.machine: Machine = machine_for(with_gradient, (objective, data), np.zeros(size))

    def __call__(self, position: Floats) -> tuple[float, Floats]:
        """The value and the gradient."""
        values, gradients = self.at_rows(np.array([position]))
        return float(values[0]), gradients[0]

    def at_rows(self, positions: Floats) -> tuple[Floats, Floats]:
        """The value and the gradient at each row. Four rows cost no more than one."""
        results = np.empty((len(positions), 1 + self.size))
        run_points(self.machine, np.array(positions, dtype=float, order="C"), results)
        return results[:, 0], results[:, 1:]

    def descend(
        self, start: Floats, steps: Floats, tolerance: float = 1e-10
    ) -> tuple[Floats, float]:
        """Where a descent ends, and its value. The columns of `steps` guess at standard errors."""
        return self.descents(np.array([start]), steps, tolerance)[0]

    def descents(
        self, starts: Floats, steps: Floats, tolerance: float = 1e-10
    ) -> list[tuple[Floats, float]]:
        """The same from each row."""
        searches = new_searches(starts, steps @ steps.T)
        minimise(self.machine, tolerance, searches)
        return list(zip(searches.position, searches.status["value"].tolist(), strict=True))

    def hessian(self, position: Floats) -> Floats:
        """Central differences of the exact gradient. In a crease, the mean of its two sides'."""
        matrix, jump = self._differences(position)
        if np.abs(jump).max(initial=0) > CREASE * DIFFERENCE * np.abs(matrix).max(initial=0):
            aside = BESIDE_CREASE * jump / np.linalg.norm(jump)
            matrix = np.mean([self._differences(position + x)[0] for x in (aside, -aside)], axis=0)
        return np.asarray((matrix + matrix.T) / 2)

    def _differences(self, position: Floats) -> tuple[Floats, Floats]:
        """Each coordinate's change in the gradient, and the largest second difference."""
        steps = DIFFERENCE * np.eye(position.size)
        gradients = self.at_rows(position + np.vstack([0 * position, steps, -steps]))[1]
        above, below = np.split(gradients[1:], 2)
        seconds = np.vstack(
            [0 * position, np.nan_to_num(above + below - 2 * gradients[0], posinf=0, neginf=0)]
        )
        return (above - below) / (2 * DIFFERENCE), seconds[np.linalg.norm(seconds, axis=1).argmax()]
