"""A density to search and sample: a compiled objective with its data."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any, cast

import numba
import numpy as np

from stockflow.compilation import Floats
from stockflow.inference.nuts import Metric, Objective, new_record, new_scratch, run_chain

DIFFERENCE = 1e-5


@dataclass(frozen=True)
class Target:
    """Minus a log density, over unbounded coordinates."""

    objective: Objective
    data: Any

    def __call__(self, position: Floats) -> tuple[float, Floats]:
        """The value and the gradient."""
        gradient = np.zeros(position.size)
        return self.objective(np.array(position, dtype=float), gradient, self.data), gradient

    def hessian(self, position: Floats) -> Floats:
        """Central differences of the exact gradient."""
        steps = DIFFERENCE * np.eye(position.size)
        rows = [self(position + step)[1] - self(position - step)[1] for step in steps]
        matrix = np.reshape(rows, steps.shape) / (2 * DIFFERENCE)
        return np.asarray((matrix + matrix.T) / 2)

    def chain_runner(self) -> Callable[..., float]:
        """`run_chain`, compiled for this kind of data."""
        return _compiled_chain(cast(Any, numba).typeof(self.data))


@cache
def _compiled_chain(data_type: Any) -> Callable[..., float]:
    """The objective is typed by its signature: typed by its identity, it would defeat the cache."""
    types, typeof = cast(Any, numba).types, cast(Any, numba).typeof
    vector, number = types.float64[::1], types.float64
    signature = (
        types.FunctionType(number(vector, vector, data_type)),
        data_type,
        typeof(Metric(np.zeros(2), np.eye(2))),
        number,
        number,
        typeof(new_scratch(2)),
        typeof(new_record(2, 2)),
        typeof(np.random.default_rng(0)),
    )
    return cast(Callable[..., float], cast(Any, run_chain).compile(signature))
