"""The lengths of fish of each age, which are normal about a growth curve."""

from typing import Any, NamedTuple

import numpy as np

from stockflow.autodiff import Array, concatenate, expm1, maximum, normal_cdf, softplus, stack
from stockflow.compilation import Floats
from stockflow.model.parameters import Values
from stockflow.model.structure import Growth, LifeHistory

STANDARD_POINTS = np.linspace(-6, 6, 241)
# In place of 0, at which a power has no gradient.
LEAST_LENGTH = LEAST_SD = 1e-9


class Lengths(NamedTuple):
    """By season, sex and age. In the second season fish are half a year older."""

    mean: Array
    sd: Array

    def shares(self, season: int, edges: Floats) -> Array:
        """By sex and age, the shares in the classes that the edges divide."""
        return normal_shares(self.mean[season], self.sd[season], edges)


def growth_at(growth: Growth, values: Values) -> Growth:
    """With each parameter's value in place of its name."""
    return Growth(*(values[one] if isinstance(one, str) else one for one in growth))


def mean_and_sd(growth: Any, ages: Floats) -> tuple[Array, Array]:
    """Of length at each age (cm), from a `Growth` of numbers, or settings that have no prior.

    Von Bertalanffy's curve is L∞ (1 - exp(-k (a - t0))), and Richards's raises the bracket to a
    power. Under growth cessation (Maunder and others, 2018) the rate of growth falls logistically.
    """
    k, t0 = growth.rate, growth.age_at_zero_length
    if growth.cessation_age is None:
        grown = -expm1(-k * (ages - t0))
    else:
        left = softplus(k * (growth.cessation_age - ages))
        grown = 1 - left / softplus(k * (growth.cessation_age - t0))
    if growth.richards_power is not None:
        grown = maximum(grown, LEAST_LENGTH) ** growth.richards_power
    mean = growth.asymptotic_length * maximum(grown, 0.0)
    if growth.length_cv is not None:
        return mean, growth.length_cv * mean
    return mean, (0.0 if growth.length_sd is None else growth.length_sd) * np.ones(len(ages))


def lengths_of(life: LifeHistory, values: Values) -> Lengths | None:
    """None unless every sex has a growth curve."""
    curves = [growth_at(growth, values) for growth in life.growth if growth]
    if len(curves) < len(life.growth):
        return None
    seasons = [[stack(mean_and_sd(one, life.ages + part)) for one in curves] for part in (0, 0.5)]
    both = stack([stack(by_sex) for by_sex in seasons])
    return Lengths(both[:, :, 0], both[:, :, 1])


def lengths_at_age(growth: Any, ages: Floats) -> tuple[Array, Floats]:
    """A row of lengths for each age, and the share of the fish that each column stands for."""
    mean, sd = mean_and_sd(growth, ages)
    has_spread = growth.length_sd is not None or growth.length_cv is not None
    points = STANDARD_POINTS if has_spread else np.zeros(1)
    density = np.exp(-0.5 * points**2)
    return maximum(mean[:, None] + sd[:, None] * points, LEAST_LENGTH), density / density.sum()


def normal_shares(mean: Array, sd: Array, edges: Floats) -> Array:
    """For each mean: the share below the first edge, between each two, and above the last."""
    # A fish on an edge belongs to the class above it.
    standard = (edges - LEAST_SD / 1e3 - mean[..., None]) / maximum(sd, LEAST_SD)[..., None]
    ends = np.ones((*mean.shape, 1))
    below = concatenate([0 * ends, normal_cdf(standard), ends], axis=-1)
    return below[..., 1:] - below[..., :-1]
