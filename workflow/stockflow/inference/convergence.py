"""Rank-normalised R-hat and effective sample sizes (Vehtari and others, 2021).

Many quantities are done at once, in a small part of the time that a loop over them takes.
Draws are arrays of quantity, chain and iteration.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import numpy as np
from scipy import fft, special

from stockflow.compilation import Flags, Floats, Integers

MOST_RHAT = 1.01
LEAST_ESS = 400
CHAINS = 4
TAILS = (0.05, 0.95)
FIRST_LAGS = 16
# So many draws are taken at a time, since more would not stay in the processor's cache.
BLOCK = 50_000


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
    blocks = np.array_split(draws, min(len(draws), 1 + draws.size // BLOCK))
    with np.errstate(all="ignore"):
        return Convergence(*np.hstack([_assess_block(block) for block in blocks]))


def assess_chains(positions: Floats, monitor: Callable[[Floats], Floats]) -> Convergence:
    """Of what `monitor` makes of rows of positions, given by chain, iteration and coordinate."""
    chains, length, size = positions.shape
    monitored = monitor(positions.reshape(-1, size))
    return assess(np.ascontiguousarray(monitored.T).reshape(-1, chains, length))


def _assess_block(draws: Floats) -> Floats:
    """Rows of R-hat, bulk ESS and tail ESS."""
    count, chains, length = draws.shape
    half = length // 2
    # An odd chain's middle draw is in neither half.
    split = (np.delete(draws, half, axis=2) if length % 2 else draws).reshape(count, -1, half)
    order, ordered = _in_order(split.reshape(count, -1))
    scores = _normal_scores(ordered, order).reshape(split.shape)
    median = ordered[:, chains * half - 1 : chains * half + 1].mean(axis=1, keepdims=True)
    # These fall and then rise, so a stable sort has only two runs to merge.
    outwards, distances = _in_order(np.abs(ordered - median), "stable")
    folded = _normal_scores(distances, order.take(outwards)).reshape(split.shape)
    whole = np.sort(draws.reshape(count, -1)) if length % 2 else ordered
    tails = [_ess((split <= _quantile(whole, p)[:, None, None]).astype(float)) for p in TAILS]
    found = np.array([np.fmax(_rhat(scores), _rhat(folded)), _ess(scores), np.fmin(*tails)])
    found[:, ~(whole[:, -1] > whole[:, 0])] = np.nan
    # NaN sorts last.
    found[0, np.isnan(whole[:, -1])] = np.inf
    return found


def _in_order(rows: Floats, kind: Literal["stable"] | None = None) -> tuple[Integers, Floats]:
    """Each row's places in the flattened array, from its least value, and the values there."""
    order = np.argsort(rows, kind=kind)
    order += np.arange(len(rows))[:, None] * rows.shape[1]
    return order, rows.take(order)


def _quantile(ordered: Floats, probability: float) -> Floats:
    below, share = divmod(probability * (ordered.shape[1] - 1), 1)
    low, high = ordered[:, int(below)], ordered[:, int(below) + 1]
    return low + (high - low) * share


def _normal_scores(ordered: Floats, places: Integers) -> Floats:
    """Normal quantiles of the ranks in sorted rows, put at `places`. Ties share their mean rank."""
    count = ordered.shape[1]
    by_half_rank, scores = _scores_by_half_rank(count), np.empty(ordered.size)
    scores[places] = by_half_rank[::2]
    repeats = np.zeros(ordered.shape, dtype=bool)
    repeats[:, 1:] = ~(ordered[:, 1:] > ordered[:, :-1])
    # A run of ties starts just before a repeat, and ends at the last.
    edges = np.flatnonzero(np.diff(repeats.ravel(), append=False))
    first, last = edges[::2], edges[1::2]
    repeats.flat[first] = True
    scores[places[repeats]] = np.repeat(
        by_half_rank[first % count + last % count], last - first + 1
    )
    return scores


@lru_cache(maxsize=8)
def _scores_by_half_rank(count: int) -> Floats:
    return np.asarray(special.ndtri((np.arange(2 * count - 1) / 2 + 1 - 3 / 8) / (count + 1 / 4)))


def _rhat(scores: Floats) -> Floats:
    length, means = scores.shape[2], scores.mean(axis=2)
    centred = scores - means[:, :, None]
    within = np.vecdot(centred, centred).mean(axis=1) / (length - 1)
    return np.asarray(np.sqrt((length - 1) / length + means.var(axis=1, ddof=1) / within))


def _ess(draws: Floats) -> Floats:
    """Chains that mix well need only their first lags, which cost less than a transform."""
    length, means = draws.shape[2], draws.mean(axis=2, keepdims=True)
    centred, between = draws - means, means.var(axis=1, ddof=1)
    lags = range(min(FIRST_LAGS, (length - 1) // 2 * 2))
    products = [np.vecdot(centred[:, :, lag:], centred[:, :, : length - lag]) for lag in lags]
    time, is_cut = _autocorrelation_time(np.mean(products, axis=2).T / length, between, length)
    if is_cut.any():
        covariance = _autocovariance(centred[is_cut])[:, : (length - 1) // 2 * 2]
        time[is_cut] = _autocorrelation_time(covariance, between[is_cut], length)[0]
    return np.asarray(draws[0].size / np.maximum(time, 1 / np.log10(draws[0].size)))


def _autocovariance(centred: Floats) -> Floats:
    """At every lag, averaged over the chains."""
    length = centred.shape[2]
    padded = fft.next_fast_len(2 * length, real=True)
    spectrum = fft.rfft(centred, padded)
    power = (spectrum.real**2 + spectrum.imag**2).mean(axis=1)
    return np.asarray(fft.irfft(power, padded)[:, :length] / length)


def _autocorrelation_time(covariance: Floats, between: Floats, length: int) -> tuple[Floats, Flags]:
    """By Geyer's initial monotone sequence, and whether the lags ran out before it ended."""
    total = covariance[:, :1] + between
    correlation = 1 - (covariance[:, :1] * length / (length - 1) - covariance) / total
    correlation[:, 0] = 1
    sums = correlation[:, ::2] + correlation[:, 1::2]
    kept = np.logical_and.accumulate(sums > 0, axis=1)
    is_cut, kept[:, -1] = kept[:, -1].copy(), False
    next_term = correlation[np.arange(len(sums)), 2 * kept.sum(axis=1)]
    time = 2 * (np.minimum.accumulate(sums, axis=1) * kept).sum(axis=1) - 1
    return time + np.maximum(next_term, 0), is_cut
