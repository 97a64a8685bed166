"""Warm-up, and sampling until the chains converge or the budget is spent."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from stockflow.autodiff import evaluate
from stockflow.compilation import Floats
from stockflow.inference.convergence import CHAINS, Convergence, assess_chains
from stockflow.inference.nuts import Record, new_record, new_scratch, run_chains
from stockflow.inference.ridge import trace_ridge
from stockflow.inference.target import Target
from stockflow.inference.transport import map_point, potential, straightened
from stockflow.settings.runs import Sampling

FIRST_REJECTION = 0.12


@dataclass(frozen=True)
class Posterior:
    """Draws, as an array of chain, iteration and coordinate, and how they were got."""

    positions: Floats
    convergence: Convergence
    divergences: int
    attempts: int
    seconds: float
    beyond_ridge: float
    """The share of draws outside the slices. More than a few mean that the slices missed mass."""


class Chains:
    """Four chains that share a map and a step size."""

    def __init__(
        self, target: Target, peaks: Sequence[Floats], random: np.random.Generator
    ) -> None:
        self.target, self.size = target, peaks[0].size
        self.transport = trace_ridge(target, peaks, random)
        self.random = random
        self.whitened = self._starts(peaks, random)
        self.step = 0.5

    def _starts(self, peaks: Sequence[Floats], random: np.random.Generator) -> Floats:
        """Spread along the ridge and put on rival peaks, so that R-hat can tell chains apart."""
        offsets = random.standard_normal((CHAINS, self.size))
        offsets[:, 0] = np.linspace(-2, 2, CHAINS)
        centres = np.zeros((CHAINS, self.size))
        for chain, peak in enumerate(peaks[1:CHAINS], start=1):
            centres[chain], offsets[chain, 0] = straightened(self.transport, peak), 0
        ceiling = self.target(peaks[0])[0] + 20 + 4 * self.size
        for _ in range(10):
            is_far = self.target.at_rows(self.positions(centres + offsets))[0] >= ceiling
            if not is_far.any():
                break
            offsets[is_far] /= 2
        return centres + offsets

    def positions(self, whitened: Floats) -> Floats:
        """The same points in the target's own coordinates."""
        mapped = evaluate(map_point, self.transport, whitened.reshape(-1, self.size))[0]
        return np.asarray(mapped.reshape(whitened.shape))

    def advance(self, iterations: int, acceptance: float = 0.0) -> Record:
        """Run every chain on, tuning the step if an acceptance rate is given."""
        data = self.target.objective, self.target.data, self.transport
        work, record = new_scratch(self.whitened, self.step), new_record(iterations, self.size)
        run_chains(
            Target(potential, data, self.size).machine, acceptance, work, record, self.random
        )
        self.step = float(np.exp(work.status["log_tuned"].mean()))
        self.whitened = record.whitened[:, -1]
        return record

    def warm_up(self, iterations: int, acceptance: float) -> None:
        """Tune the metric and the step."""
        self.renew_metric(self.advance(iterations // 2, acceptance))
        self.advance(iterations - iterations // 2, acceptance)

    def renew_metric(self, record: Record) -> None:
        """The geometric mean of the draws' covariance and the inverse of the gradients'.

        For a normal posterior this is exact from few draws. For others it lies between the
        posterior's breadth and its sharpest curvature.
        """
        settled = slice(record.whitened.shape[1] // 4, None)
        draws = record.whitened[:, settled].reshape(-1, self.size)
        gradients = record.gradient[:, settled].reshape(-1, self.size)
        ridge = np.eye(self.size) * self.size / len(draws) * 0.2
        spread = np.cov(draws, rowvar=False) + ridge
        sharpness = np.cov(gradients, rowvar=False) + ridge
        if np.isfinite(spread + sharpness).all():
            root = _power(spread, 0.5)
            covariance = root @ _power(root @ sharpness @ root, -0.5) @ root
            # The first coordinate stays apart, so that a jump in it follows the ridge.
            covariance[0, 1:] = covariance[1:, 0] = 0
            change = _power(covariance, 0.5)
            self.transport = self.transport._replace(metric=change @ self.transport.metric)
            self.whitened = np.asarray(np.linalg.solve(change, self.whitened.T).T, dtype=float)


def _power(matrix: Floats, exponent: float) -> Floats:
    values, axes = np.linalg.eigh(matrix)
    return np.asarray(axes * np.maximum(values, 1e-12) ** exponent @ axes.T)


def sample(
    target: Target,
    peaks: Sequence[Floats],
    monitor: Callable[[Floats], Floats],
    settings: Sampling,
    random: np.random.Generator,
) -> Posterior:
    """Sample from around the peaks, the best first.

    `monitor` maps rows of positions to rows of the quantities that must converge. Chains are
    extended until they do. A divergence discards the draws, and starts again with shorter steps.
    """
    began, checking = time.thread_time(), 0.0
    chains = Chains(target, peaks, random)
    first, last = chains.transport.centres[[0, -1], 0]
    for attempt in range(1, settings.attempts + 1):
        chains.warm_up(settings.warmup, 1 - FIRST_REJECTION / 3 ** (attempt - 1))
        positions, divergences = np.empty((CHAINS, 0, chains.size)), 0
        more = settings.draws
        while more > 0:
            record = chains.advance(more)
            divergences += int(record.divergent.sum())
            if divergences and attempt < settings.attempts:
                break
            positions = np.concatenate([positions, chains.positions(record.whitened)], axis=1)
            length, drawn = positions.shape[1], time.thread_time()
            convergence = assess_chains(positions, monitor)
            checking += time.thread_time() - drawn
            is_done = convergence.passed or divergences
            more = 0 if is_done else min(length // 2, settings.max_draws - length)
        else:
            break
    seconds = time.thread_time() - began - checking
    beyond = float(np.mean((positions[:, :, 0] < first) | (positions[:, :, 0] > last)))
    return Posterior(positions, convergence, divergences, attempt, seconds, beyond)
