"""The stock-recruit curves of Beverton and Holt, and of Ricker.

Here x is spawn over unfished, h steepness, and c the log of the compensation ratio.
"""

import math

from stockflow.compilation import Floats, kernel
from stockflow.model.structure import R0, RECRUITMENT_SHAPE, Population, Stock


@kernel
def curve_shape(stock: Stock, values: Floats) -> tuple[float, float]:
    """h, or for Ricker's curve c, and its slope by the parameter.

    For a ratio r, h = r / (4 + r). On Ricker's curve, c = 1.25 log(5h).
    """
    given = values[RECRUITMENT_SHAPE]
    if stock.is_ricker:
        if stock.shape_is_compensation:
            return math.log(given), 1 / given
        return 1.25 * math.log(5 * given), 1.25 / given
    if stock.shape_is_compensation:
        return given / (4 + given), 4 / (4 + given) ** 2
    return given, 1.0


@kernel
def beverton_holt(depletion: float, steepness: float) -> float:
    """Recruitment as a share of unfished: 4hx / (1 - h + (5h - 1)x)."""
    return 4 * steepness * depletion / (1 - steepness + (5 * steepness - 1) * depletion)


@kernel
def parent_spawning(stock: Stock, state: Population, y: int) -> float:
    """The spawn that made year y's recruits."""
    return float(state.spawning[y - stock.lag] if y >= stock.lag else state.steady_spawning[1])


@kernel
def recruit(stock: Stock, state: Population, y: int) -> None:
    """R = r0 x the curve x the year's surprise. Ricker's curve is x exp(c (1 - x))."""
    x = parent_spawning(stock, state, y) / state.steady_spawning[0]
    shape = curve_shape(stock, state.values)[0]
    share = x * math.exp(shape * (1 - x)) if stock.is_ricker else beverton_holt(x, shape)
    state.recruits[y] = state.values[R0] * share * state.surprise[y]
    for sex in range(stock.recruit_share.size):
        state.numbers[y, sex * stock.ages] = state.recruits[y] * stock.recruit_share[sex]


@kernel
def recruit_reverse(stock: Stock, state: Population, slope: Population, y: int) -> None:
    """Works on log R, in which the three factors add."""
    by_log = slope.recruits[y] * state.recruits[y]
    for sex in range(stock.recruit_share.size):
        by_log += slope.numbers[y, sex * stock.ages] * state.numbers[y, sex * stock.ages]
        slope.numbers[y, sex * stock.ages] = 0.0
    slope.values[R0] += by_log / state.values[R0]
    slope.surprise[y] = by_log
    parents, (shape, shape_slope) = (
        parent_spawning(stock, state, y),
        curve_shape(stock, state.values),
    )
    x = parents / state.steady_spawning[0]
    if stock.is_ricker:
        by_log_x, by_shape = by_log * (1 - shape * x), by_log * (1 - x)
    else:
        common = by_log / (1 - shape + (5 * shape - 1) * x)
        by_log_x, by_shape = common * (1 - shape), common * (1 - x) / shape
    if y >= stock.lag:
        slope.spawning[y - stock.lag] += by_log_x / parents
    else:
        slope.steady_spawning[1] += by_log_x / parents
    slope.steady_spawning[0] -= by_log_x / state.steady_spawning[0]
    slope.values[RECRUITMENT_SHAPE] += by_shape * shape_slope


@kernel
def steady_recruits(stock: Stock, values: Floats, ratio: float) -> float:
    """R / r0 at a spawning potential ratio p. It is negative where the stock would crash.

    Beverton and Holt: (4hp - 1 + h) / ((5h - 1) p).   Ricker: (1 + log(p) / c) / p.
    """
    shape = curve_shape(stock, values)[0]
    if stock.is_ricker:
        return (1 + math.log(ratio) / shape) / ratio
    return (4 * shape * ratio - 1 + shape) / ((5 * shape - 1) * ratio)


@kernel
def steady_recruits_slopes(stock: Stock, values: Floats, ratio: float) -> tuple[float, float]:
    """Those of its log, by log p and by the curve's parameter."""
    shape, shape_slope = curve_shape(stock, values)
    if stock.is_ricker:
        top = shape + math.log(ratio)
        return 1 / top - 1, (1 / top - 1 / shape) * shape_slope
    top = 4 * shape * ratio - 1 + shape
    return (1 - shape) / top, ((4 * ratio + 1) / top - 5 / (5 * shape - 1)) * shape_slope
