"""The map from the sampler's coordinates, where the posterior is near a standard normal.

A linear map comes first. A bend follows, along the first coordinate s:

    position = centre(s) + the other coordinates x factor(s)

so that a curved ridge is straight to the sampler, and a funnel is even. Any such map leaves the
posterior exact, because its Jacobian is part of the density. A poor one only costs time.
"""

from typing import Any, NamedTuple

import numpy as np

from stockflow.autodiff import (
    Array,
    clip,
    floor,
    log,
    rows_from,
    stack,
    sums_by_group,
    value_and_gradient,
)
from stockflow.compilation import Floats
from stockflow.inference.target import Objective

# The weights of four knots in a cubic B-spline, as polynomials: a row for each power of t.
B_SPLINE = np.array([[1, 4, 1, 0], [-3, 0, 3, 0], [3, -6, 3, 0], [-1, 3, -3, 1]]) / 6


class Transport(NamedTuple):
    """straight = whitened x metric, and then the bend, as cubic B-splines in s."""

    metric: Floats
    first_knot: float
    spacing: float
    centres: Floats
    """By knot and coordinate. The first coordinate rises with the knot."""
    factors: Floats
    """By knot: an upper triangle whose first row is 0, in the order of `triangle`."""


def triangle(size: int) -> tuple[Any, Any]:
    """The rows and columns of an upper triangle, a column at a time."""
    columns, rows = np.tril_indices(size)
    return rows, columns


def _spline(knots: Array, place: Array) -> Array:
    """Between the middle two of four knots, as `place` goes from 0 to 1, and straight on beyond."""
    t = clip(place, 0.0, 1.0)
    weights = stack([1.0, t, t**2, t**3]) @ B_SPLINE
    return weights @ knots + (place - t) * (knots[2] - knots[1])


def _knots_around(transport: Transport, s: Array) -> tuple[Array, Array, Array]:
    """The four nearest centres and factors, and the place of s among them."""
    place = (s - transport.first_knot) / transport.spacing
    first = clip(floor(place) - 1, 0.0, len(transport.centres) - 4.0)
    centres, factors = (rows_from(one, first, 4) for one in (transport.centres, transport.factors))
    return centres, factors, place - first - 1


def map_point(transport: Transport, whitened: Array) -> tuple[Array, Array]:
    """The position, and the log Jacobian of the bend less a constant."""
    straight, (rows, columns) = whitened @ transport.metric, triangle(len(whitened))
    centres, factors, place = _knots_around(transport, straight[0])
    at_knots = centres + sums_by_group(factors * straight[rows], columns, len(whitened))
    # The first coordinate depends on s alone, so the Jacobian matrix is triangular.
    stretch = value_and_gradient(lambda own: _spline(centres[:, 0], own), place)[1]
    diagonal = _spline(factors[:, (rows == columns) & (rows > 0)], place)
    return _spline(at_knots, place), log(stretch) + log(diagonal).sum()


def potential(given: tuple[Objective, Any, Transport], whitened: Array) -> Array:
    """Minus the log density of a whitened point."""
    objective, data, transport = given
    position, log_jacobian = map_point(transport, whitened)
    return objective(data, position) - log_jacobian


def straightened(transport: Transport, position: Floats) -> Floats:
    """About where a position lies before the bend."""
    knots = transport.first_knot + transport.spacing * np.arange(len(transport.centres))
    s = np.interp(position[0], transport.centres[:, 0], knots)
    centres, factors, place = _knots_around(transport, s)
    factor = np.zeros((position.size, position.size))
    factor[triangle(position.size)] = _spline(factors, place)
    return np.append(s, np.linalg.solve(factor[1:, 1:].T, (position - _spline(centres, place))[1:]))
