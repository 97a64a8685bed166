"""Maturity, fecundity and weight as functions of length, and what a fish adds to the spawn."""

from stockflow.autodiff import Array, maximum, sigmoid
from stockflow.compilation import Floats
from stockflow.model.fishing import alive_at
from stockflow.model.growth import lengths_at_age
from stockflow.model.structure import Biology, CatchMethod
from stockflow.settings.biology import (
    AtAgeColumn,
    Fecundity,
    Growth,
    Maturity,
    MaturityFromLength,
    PolynomialOfLength,
)


def from_length(setting: Maturity | Fecundity, growth: Growth, ages: Floats) -> Array:
    """A logistic curve, a polynomial or a power of length, averaged over each age's lengths."""
    assert not isinstance(setting, AtAgeColumn)
    length, shares = lengths_at_age(growth, ages)
    if isinstance(setting, MaturityFromLength):
        return sigmoid(setting.intercept + setting.slope * length) @ shares
    if isinstance(setting, PolynomialOfLength):
        terms = (
            coefficient * length**power for power, coefficient in enumerate(setting.polynomial)
        )
        return maximum(sum(terms), 0.0) @ shares
    return setting.coefficient * length**setting.exponent @ shares


def spawners_of(
    biology: Biology, method: CatchMethod, numbers: Array, others: Array, spared: Array
) -> Array:
    """The numbers that are alive when fish spawn."""
    time = biology.spawning_time
    return numbers if time is None else numbers * alive_at(method, time, others, spared)


def spawn_of(numbers: Array, spawning_weight: Array) -> Array:
    """The spawn that makes recruits: spawning biomass, or eggs."""
    return (numbers * spawning_weight).sum((-2, -1))
