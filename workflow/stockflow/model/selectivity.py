"""Selectivity, from a curve over ages or over lengths.

A form is one function, named as in the settings. Its first argument is `age` or `length`, and the
rest are its setting's keys. Those that are typed as `Array` are parameters.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from stockflow.autodiff import Array, broadcast_to, exp, maximum, minimum, sigmoid, stack
from stockflow.compilation import Integers
from stockflow.model.parameters import Values
from stockflow.model.structure import Curve, Selectivities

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
def table(age: Array) -> Array:
    """The column is the curve's fixed factor."""
    return np.ones(age.shape)


class Selected(NamedTuple):
    """A curve at parameter values."""

    at_age: Array
    at_length: Array | None
    """By narrow class, for a curve by length."""


def select(curve: Curve, selectivities: Selectivities, values: Values) -> Selected:
    """A curve by length is averaged over each sex and age's lengths."""
    given = {key: values[x] if isinstance(x, str) else x for key, x in curve.arguments.items()}
    if curve.season is None:
        return Selected(curve.factor * FORMS[curve.form](selectivities.ages, **given), None)
    at_length = curve.factor * FORMS[curve.form](selectivities.lengths, **given)
    return Selected(selectivities.at_length[curve.season] @ at_length, at_length)


def by_year(selected: list[Selected], curves: Integers) -> Array:
    """Selectivity by year, sex and age, from the curve in force in each of some years."""
    first = selected[curves[0]].at_age
    if (curves == curves[0]).all():
        return broadcast_to(first, (len(curves), *first.shape))
    return stack([one.at_age for one in selected])[curves]
