"""Iterating many fits at once, sped up by squared extrapolation (Varadhan and Roland, 2008)."""

from typing import Protocol, Self

import numpy as np
from numpy.typing import NDArray

from stockflow.data.samples.lengths import Array

Mask = NDArray[np.bool_]
MOST_CYCLES = 2000


class Likelihood(Protocol):
    """A model of several versions of the data, each with a line of parameters."""

    def step(self, parameters: Array) -> tuple[Array, Array]:
        """Likelier parameters, and the log-likelihood of those that were given."""

    def only(self, versions: Mask) -> Self:
        """The same for some of the versions."""


def climb(model: Likelihood, start: Array, scale: Array, tolerance: float) -> tuple[Array, Mask]:
    """The likeliest parameters, and whether a step's gain fell below `tolerance`.

    `scale` is roughly each parameter's precision, so that the vaguest do not set the stride.
    """
    found, converged = start.copy(), np.zeros(len(start), dtype=bool)
    active, current = np.arange(len(start)), start
    longest, before = np.full(len(start), 4.0), np.full(len(start), -np.inf)
    # An overlong stride may overflow, and is then not taken.
    with np.errstate(all="ignore"):
        for _ in range(MOST_CYCLES):
            first, _ = model.step(current)
            second, height = model.step(first)
            move, bend = first - current, second - 2 * first + current
            stride = np.sqrt((move**2 @ scale) / (bend**2 @ scale))
            stride = np.clip(np.nan_to_num(stride, nan=1.0), 1, longest)[:, None]
            leap, reached = model.step(current + 2 * stride * move + stride**2 * bend)
            taken = (reached >= height) & np.isfinite(leap).all(axis=1)
            current = np.where(taken[:, None], leap, second)
            longest = np.where(taken, 2 * longest, np.maximum(stride[:, 0] / 2, 2))
            done = np.abs(height - before) < tolerance
            found[active], converged[active] = current, done
            going = ~done & np.isfinite(height)
            if not going.any():
                break
            before = height[going]
            if not going.all():
                model, active = model.only(going), active[going]
                current, longest = current[going], longest[going]
    return found, converged
