"""Negative log-likelihoods of one residual or one sample.

In a sample, p is the observed share of a bin, and P the predicted share.
"""

import math

from stockflow.compilation import Floats, kernel
from stockflow.lanes import blocks, greater, log, total, zeros
from stockflow.model.structure import CLOSED_FORM, Spread
from stockflow.padding import Padded

# These keep logarithms finite where a fit is perfect, or an observed age is all but impossible.
LEAST_SIGMA = 1e-8
LEAST_PROPORTION = 1e-12
LEAST_RATIO = 1e-300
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
def cross_entropy(observed: Padded, predicted: Padded, bins: int, slopes: Padded) -> float:
    """-sum of p log P. It fills in the slopes by P."""
    entropy = zeros()
    for b in blocks(bins):
        slopes[b] = -observed[b] / (predicted[b] + LEAST_PROPORTION)
        entropy -= observed[b] * log(predicted[b] + LEAST_PROPORTION)
    return total(entropy)


@kernel
def effective_size_loss(divergence: float, bins: float, fish: float) -> tuple[float, float]:
    """T D - (bins - 1) log(T) / 2, and T = (bins - 1) / 2D held between 2 and the fish sampled."""
    if bins < 2:
        return 0.0, 0.0
    half_freedom = 0.5 * (bins - 1)
    size = min(max(half_freedom / max(divergence, 1e-300), LEAST_EFFECTIVE_SIZE), fish)
    return size * divergence - half_freedom * math.log(size), size


@kernel
def log_ratio_squares(observed: Padded, predicted: Padded, bins: int, slopes: Padded) -> float:
    """Sum of p log(p / P)^2 over occupied bins. It fills in the slopes of half that, by P."""
    squares = zeros()
    for b in blocks(bins):
        ratio = observed[b] / (predicted[b] + LEAST_PROPORTION)
        residual = log(greater(LEAST_RATIO, ratio))
        squares += observed[b] * residual * residual
        slopes[b] = -ratio * residual
    return total(squares)


@kernel
def digamma(x: float) -> float:
    """The slope of lgamma: by its recurrence up to 10, and then by its asymptotic series."""
    steps = 0.0
    while 0 < x < 10:
        steps -= 1 / x
        x += 1
    y = 1 / x**2
    series = y * (1 / 12 - y * (1 / 120 - y * (1 / 252 - y * (1 / 240 - y / 132))))
    return steps + math.log(x) - 0.5 / x - series


@kernel
def dirichlet_loss(
    observed: Padded, predicted: Padded, bins: int, fish: float, theta: float, slopes: Padded
) -> tuple[float, float]:
    """The loss and its slope by theta, with concentration k = theta n. It fills in those by P.

    lgamma(n + k) - lgamma(k) - sum of (lgamma(n p + k P) - lgamma(k P)).
    """
    k = theta * fish
    loss, by_k = math.lgamma(fish + k) - math.lgamma(k), digamma(fish + k) - digamma(k)
    for some in blocks(bins):
        slopes[some] = 0.0
    for b in range(bins):
        if observed[b] > 0:
            prior = k * (predicted[b] + LEAST_PROPORTION)
            loss -= math.lgamma(fish * observed[b] + prior) - math.lgamma(prior)
            by_prior = digamma(prior) - digamma(fish * observed[b] + prior)
            slopes[b] = by_prior * k
            by_k += by_prior * prior / k
    return loss, by_k * fish
