"""Recruitment deviations, which sum to zero."""

from typing import NamedTuple

import numpy as np

from stockflow.autodiff import Array, add, concatenate, cumulative, exp, log
from stockflow.model.likelihoods import HALF_LOG_TWO_PI, inflated, sigma_of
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
    """By year of the model: n that sum to zero, from n - 1 coordinates z on Helmert's basis.

    e_j = scale (j b_j z_j - sum over i > j of b_i z_i), with b_i = 1 / sqrt(i (i + 1)). If the last
    coordinates are 0, so are the last deviations, and the rest are those of a shorter run.
    """
    years, every_year = deviations.years, len(deviations.counted)
    if not years:
        return np.zeros(every_year)
    j, zero = np.arange(1.0, len(years)), np.zeros(1)
    steps = coordinates / np.sqrt(j * (j + 1))
    later = cumulative(steps[::-1], add)[::-1]
    own = concatenate([zero, j * steps]) - concatenate([later, zero])
    before, after = np.zeros(years.start), np.zeros(every_year - years.stop)
    return concatenate([before, deviation_scale(deviations, values) * own, after])


def recruitment_multipliers(deviations: Deviations, deviation: Array, values: Values) -> Array:
    """exp(deviation - bias sd^2). Years without a deviation have no bias to correct."""
    variance = deviation_scale(deviations, values) ** 2
    return exp(deviation - deviations.bias * variance * deviations.counted)


def fit_deviations(deviations: Deviations, deviation: Array, values: Values) -> DeviationFit:
    """Sum of e^2 / 2 sigma^2. A closed-form sigma adds n (log(sigma) + log(2 pi) / 2).

    Where sigma is a parameter, scaling the coordinates by it cancels the term in log(sigma).
    """
    if not deviations.years:
        return DeviationFit(0.0, 0.0)
    count = deviations.counted.sum()
    squares = inflated(deviations.spread, (deviations.counted * deviation**2).sum(), count)
    sigma = sigma_of(deviations.spread, squares, count, values)
    total = 0.5 * squares / sigma**2
    if deviations.spread.parameter is None:
        total = total + count * (log(sigma) + HALF_LOG_TWO_PI)
    return DeviationFit(sigma, deviations.weight * total)
