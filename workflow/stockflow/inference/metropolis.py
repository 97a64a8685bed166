"""Metropolis-Hastings jumps, in one direction at a time (Gelman and others, 2004)."""

import math
from typing import Any, NamedTuple

import numpy as np

from stockflow.autodiff import evaluate
from stockflow.autodiff.lanes import WIDTH
from stockflow.autodiff.program import Machine, machine_for, output, replay, set_point
from stockflow.compilation import Floats, copy, entry_point
from stockflow.inference.target import Objective

# The best rate of acceptance for a normal jump in one dimension.
ACCEPTANCE = 0.44


class Jumps(NamedTuple):
    """How the four chains move."""

    directions: Floats
    """A row each."""
    lengths: Floats
    """By chain and direction: the standard deviation of the jump."""
    scaling: float
    """Divides the objective, so that a chain with a large one roams."""
    gain: float
    """How fast the lengths are tuned, in place. Only with 0 are draws from the density."""


@entry_point
def run_sweeps(
    machine: Machine,
    jumps: Jumps,
    thinning: int,
    work: Floats,
    current: Floats,
    kept: Floats,
    random: np.random.Generator,
) -> None:
    """Keep a draw after every `thinning` sweeps. `work` holds positions, and room for proposals."""
    position, proposal, size = work[0], work[1], kept.shape[2]
    for sweep in range(kept.shape[1] * thinning):
        for k in range(size):
            for c in range(WIDTH):
                length = jumps.lengths[c, k] * random.standard_normal()
                for i in range(size):
                    proposal[c, i] = position[c, i] + length * jumps.directions[k, i]
                set_point(machine, c, proposal[c])
            replay(machine)
            for c in range(WIDTH):
                proposed, chance = output(machine, c, 0), 0.0
                if abs(proposed) < math.inf:
                    chance = math.exp(min(0.0, (current[c] - proposed) / jumps.scaling))
                if random.random() < chance:
                    copy(proposal[c], position[c])
                    current[c] = proposed
                jumps.lengths[c, k] *= math.exp(jumps.gain * (chance - ACCEPTANCE))
        for c in range(WIDTH):
            copy(position[c], kept[c, sweep // thinning])


class Walker:
    """Minus a log density, which is evaluated with no gradient."""

    def __init__(self, objective: Objective, data: Any) -> None:
        self.objective, self.data = objective, data

    def __call__(self, positions: Floats) -> Floats:
        """Its value at each row."""
        values = evaluate(self.objective, self.data, np.asarray(positions, dtype=float))
        return np.where(np.isfinite(values), values, np.inf)

    def walk(
        self, starts: Floats, jumps: Jumps, draws: int, thinning: int, random: np.random.Generator
    ) -> Floats:
        """An array of chain, draw and coordinate, from a row for each of the four chains."""
        work, kept = np.array([starts, starts], float), np.zeros((WIDTH, draws, starts.shape[1]))
        machine = machine_for(self.objective, self.data, work[0, 0])
        run_sweeps(machine, jumps, thinning, work, self(starts), kept, random)
        return kept
