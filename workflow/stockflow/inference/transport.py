"""The map from the sampler's coordinates, where the posterior is near a standard normal.

A linear map comes first. A bend follows, along the first coordinate s:

    position = centre(s) + factor(s) x the other coordinates

so that a curved ridge is straight to the sampler, and a funnel is even. Any such map leaves the
posterior exact, because its Jacobian is part of the density. A poor one only costs time.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from stockflow.compilation import Floats, entry_point, kernel
from stockflow.references import by_reference

Objective = Callable[[Floats, Floats, Any], float]
"""Takes a position, a gradient to fill in and its data, and returns minus the log density."""


@by_reference
class Transport(NamedTuple):
    """straight = whitened x metric, and then the bend, as cubic B-splines in s."""

    metric: Floats
    metric_transposed: Floats
    first_knot: float
    spacing: float
    centres: Floats  # knot, coordinate. The first coordinate rises with the knot.
    factors: Floats  # row, knot, column: upper triangles, whose first row and column are 0


@by_reference
class Mapped(NamedTuple):
    """Work arrays, for the point that was last mapped."""

    straight: Floats
    position: Floats
    velocity: Floats  # the slope of the position in s
    gradient: Floats
    straight_gradient: Floats
    factor: Floats


def new_mapped(size: int) -> Mapped:
    """Work arrays for a target with this many coordinates."""
    straight, position, velocity, gradient, straight_gradient = np.zeros((5, size))
    return Mapped(straight, position, velocity, gradient, straight_gradient, np.zeros((size, size)))


@kernel
def add_product(vector: Floats, matrix: Floats, total: Floats) -> None:
    """total += vector x matrix, a row at a time so that the inner loop vectorises."""
    for i in range(vector.size):
        weight = vector[i]
        for j in range(total.size):
            total[j] += weight * matrix[i, j]


@kernel
def blend(knots: Floats, k: int, weights: tuple[float, ...], j: int) -> float:
    """Column j of four knots from k on, weighted."""
    return float(
        weights[0] * knots[k, j]
        + weights[1] * knots[k + 1, j]
        + weights[2] * knots[k + 2, j]
        + weights[3] * knots[k + 3, j]
    )


@kernel
def bend(transport: Transport, work: Mapped) -> tuple[float, float]:
    """Fill in position, velocity and factor. Returns the log Jacobian and its slope in s."""
    size, spacing = work.position.size, transport.spacing
    place = (work.straight[0] - transport.first_knot) / spacing
    last = transport.centres.shape[0] - 2
    inside = min(place, last) if place > 1 else 1.0
    k = min(int(inside), last - 1) - 1
    t = inside - k - 1
    u = 1 - t
    weights = (u**3 / 6, (4 - 6 * t * t + 3 * t**3) / 6, (4 - 6 * u * u + 3 * u**3) / 6, t**3 / 6)
    half = 0.5 / spacing
    slopes = (-u * u * half, t * (3 * t - 4) * half, u * (4 - 3 * u) * half, t * t * half)
    for j in range(size):
        work.velocity[j] = blend(transport.centres, k, slopes, j)
        beyond = (place - inside) * spacing * work.velocity[j]
        work.position[j] = blend(transport.centres, k, weights, j) + beyond
    curvature = blend(transport.centres, k, (u, 3 * t - 2, 3 * u - 2, t), 0) / spacing**2
    log_jacobian, jacobian_slope = math.log(work.velocity[0]), curvature / work.velocity[0]
    for i in range(1, size):
        rows, along = transport.factors[i], work.straight[i]
        # From a whole vector's start, so that the loop needs no odd first steps.
        for j in range(i // 4 * 4, size):
            entry = blend(rows, k, weights, j)
            work.factor[i, j] = entry
            work.position[j] += along * entry
            work.velocity[j] += along * blend(rows, k, slopes, j)
        log_jacobian += math.log(work.factor[i, i])
        jacobian_slope += blend(rows, k, slopes, i) / work.factor[i, i]
    return log_jacobian, jacobian_slope


@kernel
def map_point(transport: Transport, whitened: Floats, work: Mapped) -> tuple[float, float]:
    """Both maps. Returns what `bend` does."""
    for i in range(whitened.size):
        work.straight[i] = 0.0
    add_product(whitened, transport.metric, work.straight)
    return bend(transport, work)


@entry_point
def locate(transport: Transport, whitened: Floats, work: Mapped) -> None:
    """`map_point`, for Python to call."""
    map_point(transport, whitened, work)


@kernel
def potential(
    objective: Objective,
    data: Any,
    transport: Transport,
    whitened: Floats,
    gradient: Floats,
    work: Mapped,
) -> float:
    """Minus the log density of a whitened point, whose gradient is filled in."""
    log_jacobian, jacobian_slope = map_point(transport, whitened, work)
    energy = objective(work.position, work.gradient, data)
    along = -jacobian_slope
    for i in range(gradient.size):
        across = 0.0
        for j in range(i, gradient.size):
            across += work.factor[i, j] * work.gradient[j]
        along += work.velocity[i] * work.gradient[i]
        work.straight_gradient[i], gradient[i] = across, 0.0
    work.straight_gradient[0] = along
    add_product(work.straight_gradient, transport.metric_transposed, gradient)
    return energy - log_jacobian
