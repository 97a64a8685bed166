"""The stock-recruit curves of Beverton and Holt, and of Ricker.

Here x is spawn over unfished, h steepness, and c the log of the compensation ratio.
"""

from typing import NamedTuple

from stockflow.autodiff import Array, exp, log
from stockflow.model.parameters import Values
from stockflow.model.structure import Recruitment


class StockRecruit(NamedTuple):
    """The curve at parameter values, in one year or in each."""

    curve: str
    lag: int
    r0: Array
    shape: Array
    """h, or on Ricker's curve c."""
    unfished_spawn: Array


def stock_recruit(form: Recruitment, yearly: Values, spawn_per_recruit: Array) -> StockRecruit:
    """For a compensation ratio r, h = r / (4 + r). On Ricker's curve, c = 1.25 log(5h)."""
    given, is_steepness = yearly[form.shape_parameter], form.shape_parameter == "steepness"
    if form.curve == "ricker":
        shape = 1.25 * log(5 * given) if is_steepness else log(given)
    else:
        shape = given if is_steepness else given / (4 + given)
    return StockRecruit(form.curve, form.lag, yearly["r0"], shape, yearly["r0"] * spawn_per_recruit)


def expected_recruits(curve: StockRecruit, spawn: Array) -> Array:
    """r0 x exp(c (1 - x)), or r0 4hx / (1 - h + (5h - 1) x)."""
    if curve.curve == "ricker":
        x = spawn / curve.unfished_spawn
        return curve.r0 * x * exp(curve.shape * (1 - x))
    # In this form, all that does not depend on the year's spawn is worked out once.
    h, scale = curve.shape, 4 * curve.shape * curve.r0
    return spawn / ((1 - h) * curve.unfished_spawn / scale + (5 * h - 1) / scale * spawn)


def equilibrium_recruits(curve: StockRecruit, ratio: Array) -> Array:
    """`ratio` is spawn per recruit over the curve's unfished. Past a crash they are negative."""
    if curve.curve == "ricker":
        return curve.r0 * (1 + log(ratio) / curve.shape) / ratio
    h = curve.shape
    return curve.r0 * (4 * h * ratio - 1 + h) / ((5 * h - 1) * ratio)
