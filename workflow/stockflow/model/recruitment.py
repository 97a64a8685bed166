"""The stock-recruit curves of Beverton and Holt, and of Ricker.

Here x is spawn over unfished, h steepness, and c the log of the compensation ratio.
"""

import math

from stockflow.compilation import Floats, kernel
from stockflow.lanes import blocks, total, zeros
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
def recruit(stock: Stock, state: Population, y: int, spawn: float, shape: float) -> None:
    """R = r0 x the curve x the year's surprise. Ricker's curve is x exp(c (1 - x))."""
    x, scale = spawn / state.steady_spawning[0], state.values[R0] * state.surprise[y]
    if stock.is_ricker:
        recruits, by_log = scale * x * math.exp(shape * (1 - x)), 1 - shape * x
    else:
        recruits = scale * beverton_holt(x, shape)
        by_log = (1 - shape) / (1 - shape + (5 * shape - 1) * x)
    state.parents[y], state.recruits[y] = x, recruits
    state.recruits_by_spawn[y] = by_log * recruits / spawn


@kernel
def recruit_reverse(stock: Stock, state: Population, slope: Population) -> None:
    """Every year's slopes but those by its spawn. It works on log R, in which the factors add."""
    shape, shape_slope = curve_shape(stock, state.values)
    by_log_r0, by_unfished, by_shape = zeros(), zeros(), zeros()
    for y in blocks(state.recruits.size):
        x, by_log = state.parents[y], slope.recruits[y] * state.recruits[y]
        slope.surprise[y] = by_log
        by_log_r0 += by_log
        by_unfished -= slope.recruits[y] * state.recruits_by_spawn[y] * x
        if stock.is_ricker:
            by_shape += by_log * (1 - x)
        else:
            by_shape += by_log * (1 - x) / (shape * (1 - shape + (5 * shape - 1) * x))
    slope.values[R0] += total(by_log_r0) / state.values[R0]
    slope.steady_spawning[0] += total(by_unfished)
    slope.values[RECRUITMENT_SHAPE] += total(by_shape) * shape_slope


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
