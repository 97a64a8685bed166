"""Selectivity, from a curve over ages or over lengths.

A form is one function, named as in the settings. Its first argument is `age` or `length`, and the
rest are its setting's keys. Those that are not typed as `float` are parameters, with a row a year.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from stockflow.autodiff import (
    Array,
    broadcast_to,
    clip,
    exp,
    greatest,
    log,
    maximum,
    minimum,
    sigmoid,
    stack,
)
from stockflow.compilation import Integers
from stockflow.model.growth import Lengths
from stockflow.model.parameters import Values
from stockflow.model.structure import Argument, Curve, Selectivities

FORMS: dict[str, Callable[..., Array]] = {}


def form(function: Callable[..., Array]) -> Callable[..., Array]:
    """Offer a function as a form of selectivity."""
    FORMS[function.__name__] = function
    return function


@form
def logistic(age: Array, age_50: Array, width: Array) -> Array:
    """0.5 at `age_50`, and 0.95 a `width` later."""
    return sigmoid(math.log(19) * (age - age_50) / width)


@form
def double_logistic(
    age: Array, age_50: Array, width: Array, decline_age_50: Array, decline_width: Array
) -> Array:
    """A rising curve times a falling one."""
    return logistic(age, age_50, width) * logistic(age, decline_age_50, -decline_width)


@form
def length_logistic(length: Array, length_50: Array, width: Array) -> Array:
    """The logistic curve, by length."""
    return logistic(length, length_50, width)


@form
def length_double_logistic(
    length: Array, length_50: Array, width: Array, decline_length_50: Array, decline_width: Array
) -> Array:
    """The double logistic curve, by length."""
    return double_logistic(length, length_50, width, decline_length_50, decline_width)


@form
def kinked_dome(age: Array, kink_age: Array, decline: Array, decline_age: float) -> Array:
    """A line from 0 up to 1, and later an exponential fall."""
    return minimum(1.0, age / kink_age) * exp(-decline * maximum(age - decline_age, 0.0))


@form
def double_normal(
    age: Array,
    peak_age: Array,
    plateau: Array,
    rise_sd: Array,
    decline_sd: Array,
    initial: Array = 0.0,
    final: Array = 0.0,
) -> Array:
    """The left half of one normal curve, a plateau at 1, and the right half of another."""
    rise = exp(-0.5 * (minimum(age - peak_age, 0.0) / rise_sd) ** 2)
    decline = exp(-0.5 * (maximum(age - peak_age - plateau, 0.0) / decline_sd) ** 2)
    return (initial + (1 - initial) * rise) * (final + (1 - final) * decline)


@form
def length_double_normal(
    length: Array,
    peak_length: Array,
    plateau: Array,
    rise_sd: Array,
    decline_sd: Array,
    initial: Array = 0.0,
    final: Array = 0.0,
) -> Array:
    """The double normal curve, by length."""
    return double_normal(length, peak_length, plateau, rise_sd, decline_sd, initial, final)


@form
def free(age: Array, at: dict[float, Array]) -> Array:
    """Each level holds from its age until the next."""
    ends = [*list(at)[1:], math.inf]
    steps = zip(at.items(), ends, strict=True)
    height = sum(level * ((age >= first) * (age < end)) for (first, level), end in steps)
    return height / greatest(height)[..., None]


@form
def spline(age: Array, at: dict[float, Array]) -> Array:
    """A natural cubic spline through the logs of the levels, which is flat beyond its knots."""
    from scipy.interpolate import CubicSpline

    knots = np.array(list(at))
    # By power from the cube down, interval and level: what a unit of that log level adds there.
    terms = CubicSpline(knots, np.eye(knots.size), bc_type="natural").c
    past = clip(age[:, None] - knots[:-1], 0.0, np.diff(knots))
    basis = np.eye(knots.size)[0] + sum(past**power @ terms[3 - power] for power in (1, 2, 3))
    logs = sum(log(level) * basis[:, k] for k, level in enumerate(at.values()))
    return exp(logs - greatest(logs)[..., None])


@form
def length_spline(length: Array, at: dict[float, Array]) -> Array:
    """The spline, by length."""
    return spline(length, at)


@form
def table(age: Array) -> Array:
    """The column is the curve's fixed factor."""
    return np.ones(age.shape)


class Selected(NamedTuple):
    """A curve at parameter values, by year."""

    at_age: Array
    at_length: Array | None
    """By narrow class, for a curve by length."""


def select(
    curve: Curve, selectivities: Selectivities, lengths: Lengths | None, yearly: Values
) -> Selected:
    """A curve by length is averaged over each sex and age's lengths."""

    def value(argument: Argument) -> Array:
        if isinstance(argument, dict):
            return {place: value(name) for place, name in argument.items()}
        return yearly[argument][:, None] if isinstance(argument, str) else argument

    x = selectivities.lengths if curve.is_by_length else selectivities.ages
    height = FORMS[curve.form](x, **{key: value(one) for key, one in curve.arguments.items()})
    height = broadcast_to(height, (len(yearly["r0"]), len(x)))
    if not curve.is_by_length:
        legal = 1.0
        if lengths and curve.legal_size is not None:
            legal = lengths.shares(curve.season, stack([curve.legal_size]))[..., 1]
        return Selected(curve.factor * legal * height[:, None], None)
    assert lengths is not None, "the settings require growth for anything by length"
    at_length, shares = curve.factor * height, lengths.shares(curve.season, selectivities.edges)
    return Selected((shares * at_length[:, None, None]).sum(-1), at_length)


def in_force(selected: list[Selected], curves: Integers, years: Integers) -> Array:
    """Selectivity by sex and age in some years, from the curve that is in force in each."""
    return stack([one.at_age for one in selected])[curves, years]
