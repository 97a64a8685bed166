"""Beverton-Holt recruitment, with deviations that sum to zero."""

import math

from stockflow.compilation import Floats, kernel
from stockflow.model.structure import (
    CLOSED_FORM,
    R0,
    RECRUITMENT_SHAPE,
    Deviations,
    Population,
    Stock,
)


@kernel
def steepness_of(stock: Stock, values: Floats) -> float:
    """Steepness itself, or r / (4 + r) for a compensation ratio r."""
    shape = values[RECRUITMENT_SHAPE]
    return float(shape / (4 + shape) if stock.shape_is_compensation else shape)


@kernel
def beverton_holt(depletion: float, steepness: float) -> float:
    """Recruitment as a share of unfished: 4hx / (1 - h + (5h - 1)x)."""
    return 4 * steepness * depletion / (1 - steepness + (5 * steepness - 1) * depletion)


@kernel
def parent_depletion(stock: Stock, state: Population, y: int) -> float:
    """Spawning biomass over unfished, in the year that spawned year y's recruits."""
    return state.spawning[y - stock.lag] / state.unfished_spawning[0] if y >= stock.lag else 1.0


@kernel
def recruit(stock: Stock, state: Population, y: int) -> None:
    """R = r0 BH(depletion) exp(deviation)."""
    share = beverton_holt(parent_depletion(stock, state, y), steepness_of(stock, state.values))
    surprise = math.exp(state.deviation[y]) if state.deviation[y] != 0 else 1.0
    state.numbers[y, 0] = state.values[R0] * share * surprise


@kernel
def recruit_reverse(stock: Stock, state: Population, slope: Population, y: int) -> None:
    """Works on log R, in which the three factors add."""
    by_log = slope.numbers[y, 0] * state.numbers[y, 0]
    slope.values[R0] += by_log / state.values[R0]
    slope.deviation[y] += by_log
    if y >= stock.lag:
        x, h = parent_depletion(stock, state, y), steepness_of(stock, state.values)
        denominator = 1 - h + (5 * h - 1) * x
        by_log_depletion = by_log * (1 - h) / denominator
        slope.spawning[y - stock.lag] += by_log_depletion / state.spawning[y - stock.lag]
        slope.unfished_spawning[0] -= by_log_depletion / state.unfished_spawning[0]
        by_shape = (1 - h) ** 2 / 4 if stock.shape_is_compensation else 1.0
        slope.values[RECRUITMENT_SHAPE] += by_log * (1 - x) / (h * denominator) * by_shape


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
