"""The outcomes of chains that are still growing."""

import numpy as np

from stockflow.advice.outcomes import outcomes_at
from stockflow.advice.quantities import monitored
from stockflow.autodiff import map_leaves
from stockflow.compilation import Floats
from stockflow.model.building.assembly import StockModel


class Monitor:
    """What a sampler calls with all its draws, each time that it has extended its chains."""

    def __init__(self, model: StockModel, chains: int) -> None:
        self.model, self.chains = model, chains
        self.positions = np.zeros((chains, 0, model.size))
        self.outcomes = outcomes_at(model, self.positions[0])
        """Those of the latest call."""

    def __call__(self, rows: Floats) -> Floats:
        """The quantities that must converge, for rows of positions that run chain after chain."""
        positions = rows.reshape(self.chains, -1, self.model.size).copy()
        known = self.positions.shape[1]
        if 0 < known < positions.shape[1] and np.array_equal(positions[:, :known], self.positions):
            later = outcomes_at(self.model, positions[:, known:].reshape(-1, self.model.size))
            self.outcomes = map_leaves(self._joined, self.outcomes, later)
        else:
            self.outcomes = outcomes_at(self.model, rows)
        self.positions = positions
        return np.array(list(monitored(self.model, self.outcomes).values())).T

    def _joined(self, earlier: Floats, later: Floats) -> Floats:
        pairs = zip(np.split(earlier, self.chains), np.split(later, self.chains), strict=True)
        return np.concatenate([part for pair in pairs for part in pair])
