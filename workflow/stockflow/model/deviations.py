"""Recruitment deviations, of which the main years sum to zero."""

from typing import NamedTuple

import numpy as np

from stockflow.autodiff import (
    Array,
    add,
    concatenate,
    cumulative,
    exp,
    log,
    maximum,
    stack,
)
from stockflow.model.likelihoods import HALF_LOG_TWO_PI, TINY, inflated, sigma_of
from stockflow.model.parameters import Values
from stockflow.model.structure import Deviations


class DeviationFit(NamedTuple):
    """Their part in the objective."""

    sd: Array
    negative_log_likelihood: Array


def deviation_scale(deviations: Deviations, values: Values) -> Array:
    """The standard deviation or its floor, so that coordinates have about unit variance."""
    name = deviations.spread.parameter
    return deviations.spread.low if name is None else values[name]


def deviations_at(deviations: Deviations, coordinates: Array, values: Values) -> Array:
    """By year of the model. An early or late year has a coordinate of its own."""
    years, main = deviations.years, deviations.main
    if not years:
        return np.zeros(len(deviations.counted))
    if main:
        first, stop = main.start - years.start, main.stop - years.start - 1
        parts = coordinates[:first], summing_to_zero(coordinates[first:stop]), coordinates[stop:]
        coordinates = concatenate(parts)
    before, after = np.zeros(years.start), np.zeros(len(deviations.counted) - years.stop)
    return concatenate([before, deviation_scale(deviations, values) * coordinates, after])


def summing_to_zero(z: Array) -> Array:
    """n numbers from n - 1 coordinates, on Helmert's orthonormal basis.

    e_j = j b_j z_j - sum over i > j of b_i z_i, with b_i = 1 / sqrt(i (i + 1)). If the last
    coordinates are 0, so are the last numbers, and the rest are those of a shorter run.
    """
    j, zero = np.arange(1.0, len(z) + 1), np.zeros(1)
    steps = z / np.sqrt(j * (j + 1))
    later = cumulative(steps[::-1], add)[::-1]
    return concatenate([zero, j * steps]) - concatenate([later, zero])


def recruitment_multipliers(deviations: Deviations, deviation: Array, values: Values) -> Array:
    """exp(deviation - bias sd^2). Years without a deviation have no bias to correct."""
    bias = deviations.bias
    if deviations.correlation is not None and deviations.main:
        # A zero sum takes more variance from correlated deviations than the 1 / n in `bias`.
        is_main, with_sum = _covariance_with_sum(deviations, values[deviations.correlation])
        kept = 1 - with_sum**2 / maximum((is_main * with_sum).sum(), TINY)
        bias = bias * kept / maximum(1 - is_main / maximum(is_main.sum(), 1.0), TINY)
    return exp(deviation - bias * deviation_scale(deviations, values) ** 2)


def _covariance_with_sum(deviations: Deviations, r: Array) -> tuple[Array, Array]:
    """By year: 1 in the main years, and the sum of r^lag over them."""
    is_main = deviations.counted * np.isin(np.arange(len(deviations.counted)), deviations.main)
    earlier, later = (
        cumulative(is_main[::way], lambda total, own: r * total + own)[::way] for way in (1, -1)
    )
    return is_main, earlier + later - is_main


def initial_multipliers(deviations: Deviations, values: Values) -> Array:
    """The same for the fish that survive into the first year. The last two ages become one."""
    if not deviations.initial:
        return 1.0
    sd, names = deviation_scale(deviations, values), (*deviations.initial, deviations.initial[-1])
    return exp(sd * stack([values[name] for name in names]) - deviations.initial_bias * sd**2)


def fit_deviations(deviations: Deviations, deviation: Array, values: Values) -> DeviationFit:
    """Sum of e^2 / 2 sigma^2. A closed-form sigma adds n (log(sigma) + log(2 pi) / 2).

    Where sigma is a parameter, scaling the coordinates by it cancels the term in log(sigma).
    """
    if not deviations.years:
        return DeviationFit(0.0, 0.0)
    count, squares, total = deviations.counted.sum(), (deviations.counted * deviation**2).sum(), 0.0
    if deviations.correlation is not None:
        squares, total = _autoregressive(deviations, deviation, values[deviations.correlation])
    squares = inflated(deviations.spread, squares, count)
    sigma = sigma_of(deviations.spread, squares, count, values)
    total = total + 0.5 * squares / sigma**2
    if deviations.spread.parameter is None:
        total = total + count * (log(sigma) + HALF_LOG_TWO_PI)
    return DeviationFit(sigma, deviations.weight * total)


def _autoregressive(deviations: Deviations, e: Array, r: Array) -> tuple[Array, Array]:
    """The sum of squares of a stationary AR(1) series, and the terms in r that scale its density.

    Given that the main years sum to zero, that density is divided by the density of their sum.
    """
    first, main, counted = deviations.years.start, deviations.main, deviations.counted
    later, left = counted[first + 1 :], 1 - r * r
    steps = (later * (e[first + 1 :] - r * e[first:-1]) ** 2).sum()
    scaling = 0.5 * later.sum() * log(left)
    if main:
        is_main, with_sum = _covariance_with_sum(deviations, r)
        # A peel may leave no main year.
        variance, count = (is_main * with_sum).sum() + TINY, is_main.sum() + TINY
        scaling = scaling - 0.5 * log(variance / count)
    return counted[first] * e[first] ** 2 + steps / left, scaling
