"""A density to search and sample: a compiled objective with its data."""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple, cast

import numba
import numpy as np

from stockflow.compilation import Floats, entry_point
from stockflow.inference.descent import minimise, new_search
from stockflow.inference.nuts import new_record, new_scratch, run_chain
from stockflow.inference.transport import Objective, Transport, locate, new_mapped
from stockflow.padding import with_padding
from stockflow.references import prepared

DIFFERENCE = 1e-5
# A smooth gradient's second difference is far below this share of its first.
CREASE = 0.01
BESIDE_CREASE = 1e-3


@entry_point
def evaluate_rows(
    objective: Objective, data: Any, positions: Floats, values: Floats, gradients: Floats
) -> None:
    """Many evaluations for the price of one call from Python."""
    for row in range(values.size):
        values[row] = objective(positions[row], gradients[row], data)


class Compiled(NamedTuple):
    """Machine code for one type of data. Calling it directly spares a slow check of types."""

    objective: Objective
    evaluate_rows: Callable[..., None]
    minimise: Callable[..., float]
    run_chain: Callable[..., float]


class Target:
    """Minus a log density, over unbounded coordinates."""

    def __init__(self, objective: Objective, data: Any) -> None:
        self.objective, self.data = objective, prepared(data)
        self.compiled = _compile(objective, cast(Any, numba).typeof(self.data))

    def __call__(self, position: Floats) -> tuple[float, Floats]:
        """The value and the gradient."""
        position, gradient = np.array(position, dtype=float), np.zeros(position.size)
        return self.compiled.objective(position, gradient, self.data), gradient

    def at_rows(self, positions: Floats) -> tuple[Floats, Floats]:
        """The value and the gradient at each row."""
        values, gradients = np.zeros(len(positions)), np.zeros(positions.shape)
        positions = np.ascontiguousarray(positions, dtype=float)
        self.compiled.evaluate_rows(self.objective, self.data, positions, values, gradients)
        return values, gradients

    def descend(
        self, start: Floats, steps: Floats, tolerance: float = 1e-10
    ) -> tuple[Floats, float]:
        """Where a descent ends, and its value. The columns of `steps` guess at standard errors."""
        work = new_search(start, steps @ steps.T)
        value = self.compiled.minimise(self.objective, self.data, tolerance, work)
        return work.position.copy(), value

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


@cache
def _compile(objective: Any, data_type: Any) -> Compiled:
    """The objective is typed by its signature: typed by its identity, it would defeat the cache."""
    types, typeof = cast(Any, numba).types, cast(Any, numba).typeof
    number, vector, matrix = types.float64, types.float64[::1], types.float64[:, ::1]
    signature = number(vector, vector, data_type)
    common = (types.FunctionType(signature), data_type)
    square = np.eye(2)
    transport = with_padding(Transport(square, square, 0.0, 1.0, square, np.zeros((2, 2, 2))))
    chain = (transport, 0.0, 0.0, new_scratch(2), new_record(2, 2), np.random.default_rng(0))
    cast(Any, locate).compile((typeof(transport), vector, typeof(new_mapped(2))))
    return Compiled(
        objective.compile(signature.args),
        cast(Any, evaluate_rows).compile((*common, matrix, vector, matrix)),
        cast(Any, minimise).compile((*common, number, typeof(new_search(square[0], square)))),
        cast(Any, run_chain).compile((*common, *map(typeof, chain))),
    )
