"""Rank-normalised R-hat and effective sample sizes (Vehtari and others, 2021).

Every quantity is done at once, in a small part of the time that a loop over them takes.
Draws are arrays of quantity, chain and iteration.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import fft, special

from stockflow.compilation import Floats

MOST_RHAT = 1.01
LEAST_ESS = 400
CHAINS = 4


@dataclass(frozen=True)
class Convergence:
    """For each quantity. One that never varies has NaN, and one with a NaN an infinite R-hat."""

    rhat: Floats
    bulk_ess: Floats
    tail_ess: Floats

    @property
    def rhat_max(self) -> float:
        """The worst R-hat."""
        return float(np.fmax.reduce(self.rhat, initial=np.nan))

    @property
    def ess_min(self) -> float:
        """The least of bulk and tail ESS."""
        return float(np.fmin.reduce(np.fmin(self.bulk_ess, self.tail_ess), initial=np.nan))

    @property
    def passed(self) -> bool:
        """Whether every quantity meets both thresholds."""
        return self.rhat_max <= MOST_RHAT and self.ess_min >= LEAST_ESS


def assess(draws: Floats) -> Convergence:
    """R-hat, and bulk and tail ESS."""
    half = draws.shape[2] // 2
    split = np.concatenate([draws[:, :, :half], draws[:, :, -half:]], axis=1)
    low, high = np.quantile(draws, [0.05, 0.95], axis=(1, 2), keepdims=True)
    folded = np.abs(split - np.median(split, axis=(1, 2), keepdims=True))
    varies = np.where(np.ptp(draws, axis=(1, 2)) > 0, 1.0, np.nan)
    with np.errstate(all="ignore"):
        scores = _normal_scores(split)
        rhat = np.fmax(_rhat(scores), _rhat(_normal_scores(folded)))
        tail = np.fmin(_ess(1.0 * (split <= low)), _ess(1.0 * (split <= high)))
        bulk, broken = _ess(scores), np.isnan(draws).any(axis=(1, 2))
        return Convergence(np.where(broken, np.inf, rhat * varies), bulk * varies, tail * varies)


def assess_chains(positions: Floats, monitor: Callable[[Floats], Floats]) -> Convergence:
    """Of what `monitor` makes of rows of positions, given by chain, iteration and coordinate."""
    chains, length, size = positions.shape
    monitored = monitor(positions.reshape(-1, size))
    return assess(np.ascontiguousarray(monitored.T).reshape(-1, chains, length))


def _normal_scores(draws: Floats) -> Floats:
    """Normal quantiles of the ranks, with ties at their mean rank."""
    flat = draws.reshape(len(draws), -1)
    count = flat.shape[1]
    order = np.argsort(flat, axis=1)
    ordered = np.take_along_axis(flat, order, axis=1)
    place = np.arange(count)
    rises = np.ones((len(flat), count + 1), dtype=bool)
    rises[:, 1:-1] = ordered[:, 1:] > ordered[:, :-1]
    first = np.maximum.accumulate(np.where(rises[:, :-1], place, 0), axis=1)
    last = np.minimum.accumulate(np.where(rises[:, 1:], place, count)[:, ::-1], axis=1)[:, ::-1]
    by_rank = special.ndtri((np.arange(2 * count - 1) / 2 + 1 - 3 / 8) / (count + 1 / 4))
    scores = np.empty(flat.shape)
    np.put_along_axis(scores, order, by_rank[first + last], axis=1)
    return scores.reshape(draws.shape)


def _rhat(draws: Floats) -> Floats:
    length = draws.shape[2]
    within = draws.var(axis=2, ddof=1).mean(axis=1)
    between = draws.mean(axis=2).var(axis=1, ddof=1)
    return np.asarray(np.sqrt((length - 1) / length + between / within))


def _ess(draws: Floats) -> Floats:
    """Geyer's initial monotone sequence, on autocorrelations pooled over the chains."""
    _, chains, length = draws.shape
    means = draws.mean(axis=2, keepdims=True)
    padded = fft.next_fast_len(2 * length, real=True)
    spectrum = fft.rfft(draws - means, padded)
    power = (spectrum.real**2 + spectrum.imag**2).mean(axis=1)
    covariance = fft.irfft(power, padded)[:, :length] / length
    total = covariance[:, :1] + means.var(axis=1, ddof=1)
    correlation = 1 - (covariance[:, :1] * length / (length - 1) - covariance) / total
    correlation[:, 0] = 1
    pairs = correlation[:, : (length - 1) // 2 * 2].reshape(len(draws), -1, 2)
    sums = pairs.sum(axis=2)
    kept = np.logical_and.accumulate(sums > 0, axis=1)
    kept[:, -1] = False
    next_term = pairs[np.arange(len(draws)), kept.sum(axis=1), 0]
    time = 2 * (np.minimum.accumulate(sums, axis=1) * kept).sum(axis=1) - 1
    time = np.maximum(time + np.maximum(next_term, 0), 1 / np.log10(chains * length))
    return np.asarray(chains * length / time)
