"""Recruitment deviations, which sum to zero."""

import math

from stockflow.compilation import Floats, kernel
from stockflow.lanes import blocks, exp
from stockflow.model.likelihood import HALF_LOG_TWO_PI, sigma_of
from stockflow.model.structure import CLOSED_FORM, Deviations, Fit, Population


@kernel
def deviation_scale(deviations: Deviations, values: Floats) -> float:
    """The standard deviation, so that coordinates have unit variance whatever it is."""
    slot = deviations.spread.slot[0]
    return float(deviations.spread.low[0] if slot == CLOSED_FORM else values[slot])


@kernel
def deviate(deviations: Deviations, coordinates: Floats, state: Population) -> None:
    """n deviations that sum to zero, from n - 1 coordinates on Helmert's orthonormal basis.

    deviation_j = scale (j b_j z_j - sum over i > j of b_i z_i), with b_i = 1 / sqrt(i (i + 1)).
    """
    scale, later = deviation_scale(deviations, state.values), 0.0
    for j in range(deviations.years - 1, -1, -1):
        own = deviations.basis[j - 1] * coordinates[j - 1] if j > 0 else 0.0
        state.deviation[deviations.first_year + j] = scale * (j * own - later)
        later += own


@kernel
def deviate_reverse(
    deviations: Deviations, state: Population, slope: Population, gradient: Floats
) -> None:
    """Carry the slopes in the deviations back to their coordinates and their scale."""
    scale, earlier = deviation_scale(deviations, state.values), 0.0
    slot = deviations.spread.slot[0]
    for j in range(deviations.years):
        y = deviations.first_year + j
        if j > 0:
            gradient[j - 1] = scale * deviations.basis[j - 1] * (j * slope.deviation[y] - earlier)
        earlier += slope.deviation[y]
        if slot != CLOSED_FORM:
            slope.values[slot] += slope.deviation[y] * state.deviation[y] / scale


@kernel
def surprise(deviations: Deviations, state: Population) -> None:
    """exp(deviation - bias x sd^2). Years without a deviation have no bias to correct."""
    first, variance = deviations.first_year, deviation_scale(deviations, state.values) ** 2
    for y in blocks(state.deviation.size):
        state.surprise[y] = state.deviation[y]
    for year in range(first, first + deviations.years):
        state.surprise[year] -= deviations.bias * variance
    for y in blocks(state.deviation.size):
        state.surprise[y] = exp(state.surprise[y])


@kernel
def surprise_reverse(deviations: Deviations, state: Population, slope: Population) -> None:
    """Carry the slopes in log(surprise) back to the deviations and their sd."""
    total, slot = 0.0, deviations.spread.slot[0]
    for y in range(deviations.first_year, deviations.first_year + deviations.years):
        slope.deviation[y] += slope.surprise[y]
        total += slope.surprise[y]
    if slot != CLOSED_FORM:
        slope.values[slot] -= 2 * deviations.bias * state.values[slot] * total


@kernel
def deviation_loss(deviations: Deviations, state: Population, slope: Population, fit: Fit) -> float:
    """Sum of e^2 / 2 sigma^2. A closed-form sigma adds n (log(sigma) + log(2 pi) / 2).

    Where sigma is a parameter, scaling the coordinates by it cancels the term in log(sigma).
    """
    count, spread, squares = deviations.years, deviations.spread, 0.0
    if count == 0:
        return 0.0
    first = deviations.first_year
    for y in range(first, first + count):
        squares += spread.inflation[0] * state.deviation[y] ** 2
    sigma = sigma_of(spread, 0, squares, count, state.values)
    loss = 0.5 * squares / sigma**2
    if spread.slot[0] == CLOSED_FORM:
        loss += count * (math.log(sigma) + HALF_LOG_TWO_PI)
    else:
        slope.values[spread.slot[0]] -= deviations.weight * squares / sigma**3
    for y in range(first, first + count):
        slope.deviation[y] += (
            deviations.weight * spread.inflation[0] * state.deviation[y] / sigma**2
        )
    fit.recruitment_sd[0], fit.recruitment_loss[0] = sigma, deviations.weight * loss
    return deviations.weight * loss
