"""Each likelihood's density, and beside it how to draw new data from it.

A density is a negative log-likelihood. In a sample of n fish, p is a bin's observed share and P its
predicted share. Samples are rows, and their densities are by sample.
"""

import math
from typing import Any

import numpy as np

from stockflow.autodiff import Array, clip, exp, log, log_gamma, maximum, sqrt, where
from stockflow.compilation import Floats
from stockflow.model.parameters import Values
from stockflow.model.structure import Spread

# These keep logarithms finite where a fit is perfect, or an observed age is all but impossible.
LEAST_SIGMA = 1e-8
LEAST_PROPORTION = 1e-12
TINY = 1e-100
LEAST_EFFECTIVE_SIZE = 2.0
HALF_LOG_TWO_PI = 0.5 * math.log(2 * math.pi)
OUTLIER_FLOOR = 0.01
MOST_REDRAWS = 50


def inflated(spread: Spread, squares: Array, count: Array) -> Array:
    """A sum of squares, times n / (n - 1) where the divisor is n - 1."""
    return squares * (count / maximum(count - 1, 1.0)) if spread.is_unbiased else squares


def sigma_of(spread: Spread, squares: Array, count: Array, values: Values) -> Array:
    """The parameter, or else sqrt(squares / count) held between its bounds."""
    if spread.parameter is not None:
        return values[spread.parameter]
    low = maximum(spread.low, LEAST_SIGMA)
    return sqrt(clip(squares / maximum(count, TINY), low * low, spread.high * spread.high))


def robust(squares: Array) -> Array:
    """-log(exp(-z^2 / 2) + 0.01) of each squared standard residual, in place of z^2 / 2."""
    return -log(exp(-0.5 * squares) + OUTLIER_FLOOR)


def draw_lognormal(log_expected: Floats, sigma: Floats, random: np.random.Generator) -> Floats:
    """The logs of new values. The robust likelihood's outliers are not imitated."""
    return log_expected + sigma * random.standard_normal(sigma.size)


def draw_normal(log_expected: Floats, sigma: Floats, random: np.random.Generator) -> Floats:
    """The logs of new values. One that is not positive is drawn again."""
    values = np.exp(log_expected) + sigma * random.standard_normal((MOST_REDRAWS, sigma.size))
    return np.log(values[(values > 0).argmax(axis=0), np.arange(sigma.size)])


def occupied_bins(p: Array) -> Array:
    """The number that have fish."""
    return (p > 0).sum(-1)


def log_where_occupied(p: Array) -> Array:
    """log p, and 0 in an empty bin."""
    return log(where(p > 0, p, 1.0))


def divergence(p: Array, predicted: Array) -> Array:
    """D, the sum of p log(p / P). The multinomial's density is n D."""
    return (p * log_where_occupied(p)).sum(-1) - (p * log(predicted + LEAST_PROPORTION)).sum(-1)


def effective_sample_size(p: Array, predicted: Array, fish: Array) -> tuple[Array, Array]:
    """T D - (k - 1) log(T) / 2 for k occupied bins, and T = (k - 1) / 2D held between 2 and n.

    A sample with one occupied bin adds nothing.
    """
    half_freedom, misfit = 0.5 * (occupied_bins(p) - 1), divergence(p, predicted)
    size = clip(half_freedom / maximum(misfit, TINY), LEAST_EFFECTIVE_SIZE, fish)
    tells = half_freedom > 0
    return tells * (size * misfit - half_freedom * log(size)), tells * size


def log_ratio_squares(p: Array, predicted: Array) -> Array:
    """The sum of p log(p / P)^2."""
    return (p * (log_where_occupied(p) - log(predicted + LEAST_PROPORTION)) ** 2).sum(-1)


def punt_kennedy(p: Array, squares: Array, sigma: Array) -> Array:
    """Each occupied bin's log(p / P) is normal, with variance sigma^2 / p."""
    constant = -0.5 * log_where_occupied(p).sum(-1)
    return occupied_bins(p) * log(sigma) + 0.5 * squares / sigma**2 + constant


def dirichlet_multinomial(p: Array, predicted: Array, fish: Array, theta: Array) -> Array:
    """With a concentration of theta n."""
    counts, concentration = fish[:, None] * p, theta * fish
    prior = concentration[:, None] * (predicted + LEAST_PROPORTION)
    ways = log_gamma(fish + 1) - log_gamma(counts + 1).sum(-1)
    in_bins = ((p > 0) * (log_gamma(counts + prior) - log_gamma(prior))).sum(-1)
    return log_gamma(fish + concentration) - log_gamma(concentration) - in_bins - ways


def draw_sample(
    predicted: Floats, fish: Any, concentration: Floats, random: np.random.Generator
) -> Floats:
    """New shares: Dirichlet-multinomial, or multinomial where the concentration is infinite."""
    shares = predicted.copy()
    for i in np.flatnonzero(np.isfinite(concentration)):
        possible = shares[i] > 0
        shares[i, possible] = random.dirichlet(concentration[i] * shares[i, possible])
    return random.multinomial(fish, shares / shares.sum(axis=1, keepdims=True)) / fish[:, None]
