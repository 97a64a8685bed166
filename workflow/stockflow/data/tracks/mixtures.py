"""Mixtures of normal distributions of speed, by expectation-maximisation."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import special

Array = NDArray[np.float64]

# In knots. A vessel at anchor reports exactly 0, on which a component would shrink without end.
LEAST_DEVIATION = 0.03
MOST_ROUNDS = 2000
TOLERANCE = 1e-6


@dataclass(frozen=True)
class Mixture:
    """Components in order of speed."""

    weights: Array
    means: Array
    deviations: Array
    bic: float
    converged: bool


def best_mixture(speeds: Array, most_components: int) -> Mixture:
    """The mixture with the least BIC, over sizes and starts. Nothing in it is random."""
    values, counts = np.unique(np.round(speeds, 2), return_counts=True)
    # Components narrower than the step in which speeds are recorded would each fit one value.
    floor = max(LEAST_DEVIATION, recording_step(values) / 2)
    fits: list[Mixture] = []
    for size in range(1, min(most_components, values.size) + 1):
        middles = (np.arange(size) + 0.5) / size
        starts = [
            np.quantile(speeds, middles),
            np.linspace(np.quantile(speeds, 0.01), np.quantile(speeds, 0.99), size),
        ]
        if fits:
            # The best smaller mixture, and a new component where that falls shortest.
            smaller = min(fits, key=lambda fit: (-fit.means.size, fit.bic))
            starts.append(np.append(smaller.means, _worst_fitted(smaller, values, counts)))
        fits += [_fitted(values, counts, means, floor) for means in starts]
    return min(fits, key=lambda fit: fit.bic)


def recording_step(speeds: Array) -> float:
    """The least difference between recorded speeds, from 0.01 to 1 knot."""
    return round(float(np.diff(np.unique(np.round(speeds, 2))).min(initial=1.0)), 2)


def _log_densities(values: Array, weights: Array, means: Array, deviations: Array) -> Array:
    scores = (values - means[:, None]) / deviations[:, None]
    return np.log(weights / deviations / np.sqrt(2 * np.pi))[:, None] - scores**2 / 2


def _worst_fitted(mixture: Mixture, values: Array, counts: NDArray[np.intp]) -> float:
    edges = np.arange(values[0] - 0.125, values[-1] + 0.375, 0.25)
    scores = (edges[:, None] - mixture.means) / mixture.deviations
    expected = counts.sum() * np.diff(special.ndtr(scores) @ mixture.weights)
    excess = (np.histogram(values, edges, weights=counts)[0] - expected) / np.sqrt(expected + 1)
    return float(edges[excess.argmax()] + 0.125)


def _fitted(values: Array, counts: NDArray[np.intp], means: Array, floor: float) -> Mixture:
    polls = counts.sum()
    # Each speed begins with its nearest mean. The trace keeps every component in being.
    nearest = np.abs(values - means[:, None]).argmin(axis=0)
    membership = (nearest == np.arange(means.size)[:, None]) + 1e-9
    likelihood, converged = -np.inf, False
    for _ in range(MOST_ROUNDS):
        shared = membership * counts
        sizes = shared.sum(axis=1) + 1e-300
        weights, means = sizes / polls, shared @ values / sizes
        variances = (shared * (values - means[:, None]) ** 2).sum(axis=1) / sizes
        deviations = np.maximum(np.sqrt(variances), floor)
        parts = _log_densities(values, weights, means, deviations)
        whole = np.logaddexp.reduce(parts, axis=0)
        membership = np.exp(parts - whole)
        before, likelihood = likelihood, whole @ counts
        if converged := bool(likelihood - before < TOLERANCE * polls):
            break
    order = np.argsort(means)
    bic = (3 * means.size - 1) * np.log(polls) - 2 * likelihood
    return Mixture(weights[order], means[order], deviations[order], float(bic), converged)
