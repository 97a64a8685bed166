"""Spawning: which fish are alive to spawn, and what they give."""

from stockflow.autodiff import Array
from stockflow.model.fishing import alive_at
from stockflow.model.structure import Biology, CatchMethod


def spawners_of(
    biology: Biology, method: CatchMethod, numbers: Array, others: Array, spared: Array
) -> Array:
    """The numbers that are alive when fish spawn."""
    time = biology.spawning_time
    return numbers if time is None else numbers * alive_at(method, time, others, spared)


def spawn_of(numbers: Array, spawning_weight: Array) -> Array:
    """The spawn that makes recruits: spawning biomass, or eggs."""
    return (numbers * spawning_weight).sum((-2, -1))
