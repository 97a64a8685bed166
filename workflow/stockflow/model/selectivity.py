"""Selectivity at age, from a curve over ages or over lengths."""

import math

from stockflow.compilation import Floats, kernel
from stockflow.lanes import blocks, total, zeros
from stockflow.model.structure import (
    ABSENT,
    DOUBLE_LOGISTIC,
    KINKED_DOME,
    TABLED,
    Curves,
    Population,
)

LOG_19 = math.log(19.0)


@kernel
def logistic(age: float, age_50: float, width: float) -> float:
    """1 / (1 + exp(-log(19) (age - age_50) / width))."""
    return 1 / (1 + math.exp(min(-LOG_19 * (age - age_50) / width, 700.0)))


@kernel
def logistic_slopes(age: float, age_50: float, width: float, value: float) -> tuple[float, float]:
    """By age_50 and by width."""
    by_age_50 = -LOG_19 * value * (1 - value) / width
    return by_age_50, by_age_50 * (age - age_50) / width


@kernel
def kinked_dome(age: float, kink_age: float, decline: float, decline_age: float) -> float:
    """min(age / kink_age, 1) exp(-decline max(age - decline_age, 0))."""
    return min(age / kink_age, 1.0) * math.exp(-decline * max(age - decline_age, 0.0))


@kernel
def kinked_dome_slopes(
    age: float, kink_age: float, decline_age: float, value: float
) -> tuple[float, float]:
    """By kink_age and by decline."""
    return -value / kink_age if age < kink_age else 0.0, -value * max(age - decline_age, 0.0)


@kernel
def height(curves: Curves, c: int, x: float, values: Floats) -> float:
    """A curve at an age or a length. The double logistic is a rising one times a falling one."""
    form, slot = curves.form[c], curves.slot[c]
    if form == TABLED:
        return 1.0
    if form == KINKED_DOME:
        return kinked_dome(x, values[slot], values[slot + 1], curves.decline_age[c])
    value = logistic(x, values[slot], values[slot + 1])
    if form == DOUBLE_LOGISTIC:
        value *= logistic(x, values[slot + 2], -values[slot + 3])
    return value


@kernel
def height_reverse(
    curves: Curves, c: int, x: float, values: Floats, by_height: float, by_values: Floats
) -> None:
    """Carry the slope in one height back to the curve's parameters."""
    form, slot = curves.form[c], curves.slot[c]
    if form == TABLED:
        return
    first, second = values[slot], values[slot + 1]
    if form == KINKED_DOME:
        value = kinked_dome(x, first, second, curves.decline_age[c])
        by_first, by_second = kinked_dome_slopes(x, first, curves.decline_age[c], value)
    else:
        rise = logistic(x, first, second)
        by_first, by_second = logistic_slopes(x, first, second, rise)
        if form == DOUBLE_LOGISTIC:
            fall = logistic(x, values[slot + 2], -values[slot + 3])
            by_middle, by_width = logistic_slopes(x, values[slot + 2], -values[slot + 3], fall)
            by_values[slot + 2] += by_height * rise * by_middle
            by_values[slot + 3] -= by_height * rise * by_width
            by_height *= fall
    by_values[slot] += by_height * by_first
    by_values[slot + 1] += by_height * by_second


@kernel
def select(curves: Curves, state: Population) -> None:
    """Fill in every curve. One by length is averaged over each age's lengths."""
    for c in range(curves.form.size):
        season = curves.season[c]
        if season == ABSENT:
            for a in range(curves.ages.size):
                value = height(curves, c, curves.ages[a], state.values)
                state.selectivity[c, a] = curves.table[c, a] * value
            continue
        for i in range(curves.lengths.size):
            value = height(curves, c, curves.lengths[i], state.values)
            state.length_selectivity[c, i] = curves.legal[c, i] * value
        for a in range(curves.ages.size):
            mean = zeros()
            for some in blocks(curves.lengths.size):
                mean += curves.at_length[season, a, some] * state.length_selectivity[c, some]
            state.selectivity[c, a] = total(mean)


@kernel
def select_reverse(curves: Curves, state: Population, slope: Population) -> None:
    """Carry the slopes in selectivity back to its parameters."""
    for c in range(curves.form.size):
        season = curves.season[c]
        if season == ABSENT:
            for a in range(curves.ages.size):
                by_height = slope.selectivity[c, a] * curves.table[c, a]
                height_reverse(curves, c, curves.ages[a], state.values, by_height, slope.values)
            continue
        for a in range(curves.ages.size):
            by_mean = slope.selectivity[c, a]
            for some in blocks(curves.lengths.size):
                slope.length_selectivity[c, some] += by_mean * curves.at_length[season, a, some]
        for i in range(curves.lengths.size):
            by_height = slope.length_selectivity[c, i] * curves.legal[c, i]
            height_reverse(curves, c, curves.lengths[i], state.values, by_height, slope.values)
