"""Metropolis-Hastings jumps, in one direction at a time (Gelman and others, 2004)."""

import math
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple, cast

import numba
import numpy as np

from stockflow.compilation import Floats, copy, entry_point
from stockflow.references import prepared

Loss = Callable[[Floats, Floats, Any], float]
# The best rate of acceptance for a normal jump in one dimension.
ACCEPTANCE = 0.44


class Jumps(NamedTuple):
    """How a chain moves."""

    directions: Floats
    """A row each."""
    lengths: Floats
    """The standard deviation of the jump in each direction."""
    scaling: float
    """Divides the loss, so that a chain with a large one roams."""
    gain: float
    """How fast the lengths are tuned, in place. Only with 0 are draws from the density."""


@entry_point
def run_sweeps(
    loss: Loss,
    data: Any,
    jumps: Jumps,
    thinning: int,
    work: Floats,
    kept: Floats,
    random: np.random.Generator,
) -> None:
    """Fill each row of `kept` after `thinning` sweeps, from the first of three rows of `work`."""
    position, proposal, scratch = work[0], work[1], work[2]
    current = loss(position, scratch, data)
    for draw in range(kept.shape[0]):
        for _ in range(thinning):
            for k in range(position.size):
                length = jumps.lengths[k] * random.standard_normal()
                for i in range(position.size):
                    proposal[i] = position[i] + length * jumps.directions[k, i]
                proposed, chance = loss(proposal, scratch, data), 0.0
                if proposed < math.inf:
                    chance = math.exp(min(0.0, (current - proposed) / jumps.scaling))
                if random.random() < chance:
                    copy(proposal, position)
                    current = proposed
                jumps.lengths[k] *= math.exp(jumps.gain * (chance - ACCEPTANCE))
        copy(position, kept[draw])


class Walker:
    """Minus a log density, compiled with the jumps. `loss` takes a position, scratch and data."""

    def __init__(self, loss: Loss, data: Any) -> None:
        self.loss, self.data = loss, prepared(data)
        self._loss, self._run = _compile(loss, cast(Any, numba).typeof(self.data))

    def __call__(self, position: Floats) -> float:
        """The loss."""
        return self._loss(np.array(position, dtype=float), np.zeros(position.size), self.data)

    def walk(
        self, start: Floats, jumps: Jumps, draws: int, thinning: int, random: np.random.Generator
    ) -> Floats:
        """A row a draw."""
        work, kept = np.tile(start.astype(float), (3, 1)), np.zeros((draws, start.size))
        self._run(self.loss, self.data, jumps, thinning, work, kept, random)
        return kept


@cache
def _compile(loss: Any, data_type: Any) -> tuple[Loss, Callable[..., None]]:
    """The loss is typed by its signature: typed by its identity, it would defeat the cache."""
    types, typeof = cast(Any, numba).types, cast(Any, numba).typeof
    signature = types.float64(types.float64[::1], types.float64[::1], data_type)
    square = np.eye(2)
    rest = (Jumps(square, np.ones(2), 1.0, 0.0), 1, square, square, np.random.default_rng(0))
    arguments = (types.FunctionType(signature), data_type, *map(typeof, rest))
    return loss.compile(signature.args), cast(Any, run_sweeps).compile(arguments)
