"""The lengths of fish of each age, which are normal about a von Bertalanffy curve."""

import numpy as np

from stockflow.autodiff import Array, concatenate, expm1, maximum, normal_cdf
from stockflow.compilation import Floats
from stockflow.settings.biology import Growth

STANDARD_POINTS = np.linspace(-6, 6, 241)
LEAST_SD = 1e-9


def mean_and_sd(growth: Growth, ages: Floats) -> tuple[Array, Array]:
    """Of length at each age (cm). The mean is L∞ (1 - exp(-k (age - t0)))."""
    grown = -expm1(-growth.rate * (ages - growth.age_at_zero_length))
    mean = growth.asymptotic_length * maximum(grown, 0.0)
    return mean, (growth.length_sd or 0.0) + (growth.length_cv or 0.0) * mean


def lengths_at_age(growth: Growth, ages: Floats) -> tuple[Array, Floats]:
    """A row of lengths for each age, and the share of the fish that each column stands for."""
    mean, sd = mean_and_sd(growth, ages)
    points = STANDARD_POINTS if growth.length_sd or growth.length_cv else np.zeros(1)
    density = np.exp(-0.5 * points**2)
    return maximum(mean[:, None] + sd[:, None] * points, 0.0), density / density.sum()


def normal_shares(mean: Array, sd: Array, edges: Floats) -> Array:
    """For each mean: the share below the first edge, between each two, and above the last."""
    # A fish on an edge belongs to the class above it.
    standard = (edges - LEAST_SD / 1e3 - mean[..., None]) / maximum(sd, LEAST_SD)[..., None]
    ends = np.ones((*mean.shape, 1))
    below = concatenate([0 * ends, normal_cdf(standard), ends], axis=-1)
    return below[..., 1:] - below[..., :-1]
