"""The map from the sampler's coordinates, where the posterior is near a standard normal.

A linear map comes first. A bend follows, along the first coordinate s:

    position = centre(s) + factor(s) x the other coordinates

so that a curved ridge is straight to the sampler, and a funnel is even. Any such map leaves the
posterior exact, because its Jacobian is part of the density. A poor one only costs time.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

from stockflow.compilation import Floats, entry_point, kernel
from stockflow.lanes import Lanes, block_size, blocks, log, total, zeros
from stockflow.padding import ByCoordinate, allocate
from stockflow.references import by_reference

Objective = Callable[[Floats, Floats, Any], float]
"""Takes a position, a gradient to fill in and its data, and returns minus the log density."""


@by_reference
class Transport(NamedTuple):
    """straight = whitened x metric, and then the bend, as cubic B-splines in s."""

    metric: ByCoordinate
    metric_transposed: ByCoordinate
    first_knot: float
    spacing: float
    centres: ByCoordinate  # knot, coordinate. The first coordinate rises with the knot.
    factors: ByCoordinate  # row, knot, column: upper triangles, whose first row and column are 0


@by_reference
class Mapped(NamedTuple):
    """Work arrays, for the point that was last mapped."""

    straight: ByCoordinate
    position: ByCoordinate
    velocity: ByCoordinate  # the slope of the position in s
    gradient: ByCoordinate
    straight_gradient: ByCoordinate
    factor: ByCoordinate
    diagonal: ByCoordinate  # the factor's, and first the velocity of the first coordinate
    diagonal_slope: ByCoordinate


def new_mapped(size: int) -> Mapped:
    """Work arrays for a target with this many coordinates."""
    shapes = {name: (size, size) if name == "factor" else (size,) for name in Mapped._fields}
    return Mapped(**allocate(Mapped, shapes, {"diagonal": 1.0})[0])


@kernel
def multiply(vector: Floats, matrix: ByCoordinate, product: ByCoordinate) -> None:
    """product = vector x matrix. Even and odd rows are summed apart, so that neither waits."""
    last = vector.size - 1
    for j in blocks(product.size):
        even, odd = vector[last] * matrix[last, j] * (vector.size % 2), zeros()
        for i in range(0, last, 2):
            even += vector[i] * matrix[i, j]
            odd += vector[i + 1] * matrix[i + 1, j]
        product[j] = even + odd


@kernel
def blend(knots: ByCoordinate, k: int, weights: tuple[float, ...], j: Any) -> Lanes:
    """Column j of four knots from k on, weighted."""
    return (weights[0] * knots[k, j] + weights[1] * knots[k + 1, j]) + (
        weights[2] * knots[k + 2, j] + weights[3] * knots[k + 3, j]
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
    reached = 0
    for j in blocks(size):
        velocity = blend(transport.centres, k, slopes, j)
        position = blend(transport.centres, k, weights, j) + (place - inside) * spacing * velocity
        # Later rows of the triangle are zero in these columns.
        reached = min(reached + block_size(size), size)
        for i in range(1, reached):
            entries = blend(transport.factors[i], k, weights, j)
            position += work.straight[i] * entries
            velocity += work.straight[i] * blend(transport.factors[i], k, slopes, j)
            work.factor[i, j] = entries
        work.position[j], work.velocity[j] = position, velocity
    curvature = blend(transport.centres, k, (u, 3 * t - 2, 3 * u - 2, t), 0) / spacing**2
    work.diagonal[0], work.diagonal_slope[0] = work.velocity[0], curvature
    for i in range(1, size):
        work.diagonal[i] = work.factor[i, i]
        work.diagonal_slope[i] = blend(transport.factors[i], k, slopes, i)
    log_jacobian, jacobian_slope = zeros(), zeros()
    for j in blocks(size):
        log_jacobian += log(work.diagonal[j])
        jacobian_slope += work.diagonal_slope[j] / work.diagonal[j]
    return total(log_jacobian), total(jacobian_slope)


@kernel
def map_point(transport: Transport, whitened: Floats, work: Mapped) -> tuple[float, float]:
    """Both maps. Returns what `bend` does."""
    multiply(whitened, transport.metric, work.straight)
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
    whitened: ByCoordinate,
    gradient: ByCoordinate,
    work: Mapped,
) -> float:
    """Minus the log density of a whitened point, whose gradient is filled in."""
    log_jacobian, jacobian_slope = map_point(transport, whitened, work)
    energy, size, along = objective(work.position, work.gradient, data), gradient.size, zeros()
    for j in blocks(size):
        along += work.velocity[j] * work.gradient[j]
    work.straight_gradient[0] = total(along) - jacobian_slope
    for i in range(1, size):
        across = zeros()
        for j in blocks(size, i):
            across += work.factor[i, j] * work.gradient[j]
        work.straight_gradient[i] = total(across)
    multiply(work.straight_gradient, transport.metric_transposed, gradient)
    return energy - log_jacobian
