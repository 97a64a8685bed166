"""One scenario, ready for our engine and for the peers."""

from typing import Any

import numpy as np

from benchmarks.bench import Bench
from benchmarks.peer_data import peer_data
from stockflow.advice.outcomes import outcomes_at
from stockflow.advice.quantities import monitored
from stockflow.compilation import Floats
from stockflow.inference.fitting import Mode, confirm_mode, find_mode, sample_posterior, target_of
from stockflow.model.building.assembly import build_model
from stockflow.settings.runs import Sampling
from stockflow.settings.scenarios import Scenario
from stockflow.tables.notes import Notes


class Case:
    """A scenario with its mode, and the whitening at the peak of the density that is sampled."""

    def __init__(self, bench: Bench, scenario: Scenario | None = None) -> None:
        self.scenario = scenario or next(iter(bench.plan.scenarios.values()))
        self.model = build_model(self.scenario.model, bench.sources, Notes("benchmark"))
        self.data = peer_data(self.scenario.model, bench.sources)
        self.mode = find_mode(self.model, Sampling().starts, np.random.default_rng(0))
        self.centre = self.mode.peaks[0]
        hessian = target_of(self.model, jacobian=True).hessian(self.centre)
        self.factor = np.linalg.cholesky(np.linalg.inv(hessian))

    @property
    def stan_data(self) -> dict[str, Any]:
        """The data and the whitening."""
        return self.data | {"centre": self.centre, "factor": self.factor}

    def reported_mode(self) -> Mode:
        """As the workflow finds it, with a second search from across the posterior."""
        settings, random = Sampling(max_draws=Sampling().draws), np.random.default_rng(0)
        posterior = sample_posterior(self.model, self.mode, self.monitor, settings, random)
        return confirm_mode(self.model, self.mode, posterior)

    def whitened_draws(self, count: int) -> Floats:
        """Seeded rows from a standard normal."""
        return np.random.default_rng(1).standard_normal((count, self.model.size))

    def positions(self, whitened: Floats) -> Floats:
        """From whitened coordinates to ours."""
        return self.centre + whitened @ self.factor.T

    def named(self, positions: Floats) -> dict[str, Floats]:
        """The quantities that must converge, at each row."""
        return monitored(self.model, outcomes_at(self.model, positions))

    def monitor(self, positions: Floats) -> Floats:
        """The same as columns."""
        return np.column_stack(list(self.named(positions).values()))


def balanced_scenarios(bench: Bench, count: int) -> list[Scenario]:
    """A seeded sample of the grid, which takes the levels of each axis about equally often."""
    random, scenarios = np.random.default_rng(0), bench.plan.scenarios.values()
    axes = bench.plan.settings.scenarios.values()
    columns = [random.permutation(np.resize(list(levels), count)) for levels in axes]
    by_levels = {tuple(one.levels.values()): one for one in scenarios}
    return [by_levels[levels] for levels in dict.fromkeys(zip(*columns, strict=True))]
