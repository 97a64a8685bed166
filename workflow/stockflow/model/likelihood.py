"""Negative log-likelihoods of one residual or one sample.

In a sample, p is the observed share of a bin, and P the predicted share.
"""

import math

from stockflow.compilation import Floats, kernel
from stockflow.model.structure import CLOSED_FORM, Spread

# These keep logarithms finite where a fit is perfect, or an observed age is all but impossible.
LEAST_SIGMA = 1e-8
LEAST_PROPORTION = 1e-12
LEAST_EFFECTIVE_SIZE = 2.0
HALF_LOG_TWO_PI = 0.5 * math.log(2 * math.pi)
OUTLIER_FLOOR = 0.01


@kernel
def sigma_of(spread: Spread, s: int, squares: float, count: float, values: Floats) -> float:
    """The parameter, or else sqrt(squares / count) held between its bounds."""
    if spread.slot[s] != CLOSED_FORM:
        return float(values[spread.slot[s]])
    return float(min(max(math.sqrt(squares / count), spread.low[s], LEAST_SIGMA), spread.high[s]))


@kernel
def robust_loss(square: float) -> tuple[float, float]:
    """-log(exp(-z^2 / 2) + 0.01), and the share of a normal residual's pull that is left."""
    normal = math.exp(-0.5 * square)
    return -math.log(normal + OUTLIER_FLOOR), normal / (normal + OUTLIER_FLOOR)


@kernel
def cross_entropy(observed: Floats, predicted: Floats, bins: int, slopes: Floats) -> float:
    """-sum of p log P. It fills in the slopes by P."""
    total = 0.0
    for b in range(bins):
        slopes[b] = 0.0
        if observed[b] > 0:
            slopes[b] = -observed[b] / (predicted[b] + LEAST_PROPORTION)
            total -= observed[b] * math.log(predicted[b] + LEAST_PROPORTION)
    return total


@kernel
def effective_size_loss(divergence: float, bins: float, fish: float) -> tuple[float, float]:
    """T D - (bins - 1) log(T) / 2, and T = (bins - 1) / 2D held between 2 and the fish sampled."""
    if bins < 2:
        return 0.0, 0.0
    half_freedom = 0.5 * (bins - 1)
    size = min(max(half_freedom / max(divergence, 1e-300), LEAST_EFFECTIVE_SIZE), fish)
    return size * divergence - half_freedom * math.log(size), size


@kernel
def log_ratio_squares(observed: Floats, predicted: Floats, bins: int, slopes: Floats) -> float:
    """Sum of p log(p / P)^2 over occupied bins. It fills in the slopes of half that, by P."""
    total = 0.0
    for b in range(bins):
        slopes[b] = 0.0
        if observed[b] > 0:
            residual = math.log(observed[b] / (predicted[b] + LEAST_PROPORTION))
            total += observed[b] * residual**2
            slopes[b] = -observed[b] * residual / (predicted[b] + LEAST_PROPORTION)
    return total


@kernel
def digamma(x: float) -> float:
    """The slope of lgamma: by its recurrence up to 10, and then by its asymptotic series."""
    total = 0.0
    while 0 < x < 10:
        total -= 1 / x
        x += 1
    y = 1 / x**2
    series = y * (1 / 12 - y * (1 / 120 - y * (1 / 252 - y * (1 / 240 - y / 132))))
    return total + math.log(x) - 0.5 / x - series


@kernel
def dirichlet_loss(
    observed: Floats, predicted: Floats, bins: int, fish: float, theta: float, slopes: Floats
) -> tuple[float, float]:
    """The loss and its slope by theta, with concentration k = theta n. It fills in those by P.

    lgamma(n + k) - lgamma(k) - sum of (lgamma(n p + k P) - lgamma(k P)).
    """
    total = theta * fish
    loss = math.lgamma(fish + total) - math.lgamma(total)
    by_total = digamma(fish + total) - digamma(total)
    for b in range(bins):
        slopes[b] = 0.0
        if observed[b] > 0:
            prior = total * (predicted[b] + LEAST_PROPORTION)
            loss -= math.lgamma(fish * observed[b] + prior) - math.lgamma(prior)
            by_prior = digamma(prior) - digamma(fish * observed[b] + prior)
            slopes[b] = by_prior * total
            by_total += by_prior * prior / total
    return loss, by_total * fish
