"""Simulated annealing, then Metropolis-Hastings until the chains converge or the budget is spent.

It checks NUTS, so it learns the posterior's shape from its own draws, with no gradient or Hessian.
"""

import time
from collections.abc import Callable, Sequence

import numpy as np

from stockflow.compilation import Floats
from stockflow.inference.convergence import CHAINS, assess_chains
from stockflow.inference.metropolis import Jumps, Walker
from stockflow.inference.sampling import Posterior
from stockflow.settings.runs import Sampling

HOT_SCALINGS = (100.0, 10.0)
# Shares of the sweeps at a scaling of 1, after each of which the covariance is estimated anew.
WINDOWS = (0.15, 0.25, 0.5)
# A chain is left on a peak that is lower than the others' by up to this, in log density.
RIVAL_DROP = 6.0
GAIN, LAST_GAIN = 0.5, 0.1
# The best length of a jump, in standard deviations of a normal density.
BEST_LENGTH = 2.4


class AnnealedChains:
    """Four chains that share their directions, each with its own lengths of jump."""

    def __init__(self, walker: Walker, start: Floats, random: np.random.Generator) -> None:
        self.walker, self.random = walker, random
        self.positions = np.tile(start, (CHAINS, 1)).astype(float)
        self.directions, self.lengths = np.eye(start.size), np.ones((CHAINS, start.size))

    def advance(
        self, draws: int, thinning: int = 1, scaling: float = 1.0, gain: float = 0.0
    ) -> Floats:
        """Run every chain on. The result is an array of chain, draw and coordinate."""
        jumps = Jumps(self.directions, self.lengths, scaling, gain)
        drawn = self.walker.walk(self.positions, jumps, draws, thinning, self.random)
        self.positions = drawn[:, -1].copy()
        return drawn

    def anneal(self, sweeps: int, peaks: Sequence[Floats]) -> None:
        """Cool the chains, and leave them with the jumps that they will keep."""
        for scaling in HOT_SCALINGS:
            self.advance(sweeps, scaling=scaling, gain=GAIN)
        # Heat favours broad peaks. Were every chain to leave the best, R-hat could not tell.
        returned = peaks[: CHAINS - 1]
        self.positions[: len(returned)] = returned
        size, windows = peaks[0].size, [int(share * sweeps) for share in WINDOWS]
        for window in windows:
            drawn = self.advance(window, gain=GAIN)[:, window // 4 :]
            values = self.walker(self.positions)
            # Heat can strand a chain far along a curved ridge, where it would spoil the directions
            # for all. Within one peak, two chains' values differ with a variance of about `size`.
            stranded = values > values.min() + RIVAL_DROP + 3 * size**0.5
            self.renew_directions(drawn[~stranded])
            self.positions[stranded] = self.positions[values.argmin()]
        self.advance(sweeps - sum(windows), gain=LAST_GAIN)
        self.lengths[:] = np.median(self.lengths, axis=0)

    def renew_directions(self, draws: Floats) -> None:
        """The eigenvectors of the correlations within chains, in the coordinates' own scales."""
        centred = (draws - draws.mean(axis=1, keepdims=True)).reshape(-1, draws.shape[2])
        spread = centred.std(axis=0)
        if (spread > 0).all():
            count, size = centred.shape
            scaled = centred / spread
            # Few draws cannot span many coordinates, and no direction may be left without a length.
            variances, axes = np.linalg.eigh((scaled.T @ scaled + np.eye(size)) / count)
            self.directions = np.ascontiguousarray(axes.T * spread)
            self.lengths[:] = BEST_LENGTH * np.sqrt(variances)


def anneal_and_sample(
    walker: Walker,
    peaks: Sequence[Floats],
    monitor: Callable[[Floats], Floats],
    settings: Sampling,
    random: np.random.Generator,
) -> Posterior:
    """Sample from the peaks, the best first, until the quantities that `monitor` gives converge."""
    began, checking = time.thread_time(), 0.0
    chains = AnnealedChains(walker, peaks[0], random)
    chains.anneal(settings.annealing, peaks)
    positions, more = np.empty((CHAINS, 0, peaks[0].size)), settings.draws
    while more > 0:
        positions = np.concatenate([positions, chains.advance(more, settings.thinning)], axis=1)
        length, drawn = positions.shape[1], time.thread_time()
        convergence = assess_chains(positions, monitor)
        checking += time.thread_time() - drawn
        more = 0 if convergence.passed else min(length // 2, settings.max_draws - length)
    seconds = time.thread_time() - began - checking
    return Posterior(
        positions, convergence, divergences=0, attempts=1, seconds=seconds, beyond_ridge=0.0
    )
