"""Warm-up, and sampling until the chains converge or the budget is spent."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from stockflow.compilation import Floats
from stockflow.inference.convergence import CHAINS, Convergence, assess
from stockflow.inference.nuts import POSITION, Metric, Record, new_record, new_scratch
from stockflow.inference.target import Target
from stockflow.settings.runs import Sampling

# Shares of warm-up. The metric is renewed after each window but the last.
WINDOWS = (0.15, 0.25, 0.4, 0.2)
FIRST_REJECTION = 0.12
# A flat direction is given the variance of a uniform prior's coordinate.
LEAST_CURVATURE = 0.3


@dataclass(frozen=True)
class Posterior:
    """Draws, as an array of chain, iteration and coordinate, and how they were got."""

    positions: Floats
    convergence: Convergence
    divergences: int
    attempts: int
    seconds: float


class Chains:
    """Four chains that share a metric and a step size."""

    def __init__(
        self, target: Target, peaks: Sequence[Floats], random: np.random.Generator
    ) -> None:
        self.target, self.run_chain = target, target.chain_runner()
        self.randoms = random.spawn(CHAINS)
        self.size = peaks[0].size
        curvature, axes = np.linalg.eigh(
            np.nan_to_num(target.hessian(peaks[0]), posinf=0, neginf=0)
        )
        factor = axes / np.sqrt(np.maximum(np.abs(curvature), LEAST_CURVATURE))
        self.metric = Metric(peaks[0].copy(), np.ascontiguousarray(factor))
        self.positions = np.array([self._near(peaks[c % len(peaks)], c) for c in range(CHAINS)])
        self.step = self.size**-0.25
        self.seconds = 0.0

    def _near(self, peak: Floats, chain: int) -> Floats:
        """A start that is spread wider than the posterior, so that R-hat can tell chains apart."""
        offset = 2 * self.metric.factor @ self.randoms[chain].standard_normal(self.size)
        ceiling = self.target(peak)[0] + 20 + 4 * self.size
        starts = (peak + offset / 2**halvings for halvings in range(30))
        return next((start for start in starts if self.target(start)[0] < ceiling), peak)

    def advance(self, iterations: int, acceptance: float = 0.0) -> Record:
        """Run every chain on, tuning the step if an acceptance rate is given."""
        began, records, steps = time.thread_time(), [], []
        whitened = np.linalg.solve(self.metric.factor, (self.positions - self.metric.centre).T).T
        for start, random in zip(whitened, self.randoms, strict=True):
            work, record = new_scratch(self.size), new_record(iterations, self.size)
            work.current[POSITION] = start
            objective, data = self.target.objective, self.target.data
            steps.append(
                self.run_chain(
                    objective, data, self.metric, self.step, acceptance, work, record, random
                )
            )
            records.append(record)
        self.step = float(np.exp(np.mean(np.log(steps))))
        joined = Record(*(np.array(parts) for parts in zip(*records, strict=True)))
        self.positions = self.unwhiten(joined.whitened[:, -1])
        self.seconds += time.thread_time() - began
        return joined

    def unwhiten(self, whitened: Floats) -> Floats:
        """Positions in the target's own coordinates."""
        return np.asarray(self.metric.centre + whitened @ self.metric.factor.T)

    def warm_up(self, iterations: int, acceptance: float) -> None:
        """Tune the metric and the step."""
        for share in WINDOWS[:-1]:
            self.renew_metric(self.advance(round(share * iterations), acceptance))
        self.advance(round(WINDOWS[-1] * iterations), acceptance)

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
            centre = self.unwhiten(draws.mean(axis=0))
            self.metric = Metric(centre, self.metric.factor @ _power(covariance, 0.5))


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
    chains = Chains(target, peaks, random)
    for attempt in range(1, settings.attempts + 1):
        chains.warm_up(settings.warmup, 1 - FIRST_REJECTION / 3 ** (attempt - 1))
        positions, divergences = np.empty((CHAINS, 0, chains.size)), 0
        more = settings.draws
        while more > 0:
            record = chains.advance(more)
            divergences += int(record.divergent.sum())
            if divergences and attempt < settings.attempts:
                break
            positions = np.concatenate([positions, chains.unwhiten(record.whitened)], axis=1)
            length = positions.shape[1]
            monitored = monitor(positions.reshape(-1, chains.size))
            convergence = assess(np.ascontiguousarray(monitored.T).reshape(-1, CHAINS, length))
            more = (
                0 if convergence.passed or divergences else min(length, settings.max_draws - length)
            )
        else:
            break
    return Posterior(positions, convergence, divergences, attempt, chains.seconds)
