"""Numbers at age through the years. One step serves the fit, forecasts and simulated data."""

import math
from collections.abc import Callable
from functools import partial
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from stockflow.autodiff import Array, concatenate, map_leaves, stack, where
from stockflow.model.equilibrium import Stock, equilibrium
from stockflow.model.fishing import (
    Fishing,
    conditions_of,
    exposed,
    rate_of_mortality,
    shortfall,
    spared,
    take_catch,
)
from stockflow.model.maturity import spawn_of, spawners_of
from stockflow.model.parameters import Values
from stockflow.model.recruitment import expected_recruits
from stockflow.model.structure import CatchMethod, Fishery


class State(NamedTuple):
    """What one year hands to the next."""

    survivors: Array
    spawn: list[Array]
    """That of the last `lag` years, whose recruits are still to come."""


class Year(NamedTuple):
    """What happened in a year or, with years as the first axis, in each."""

    start: State
    recruits: Array
    numbers: Array
    spawners: Array
    spawn: Array
    fishing: Fishing
    spared: Array
    """The share that survives the catch-driven fleets."""


class Population(NamedTuple):
    """The model's years, and one more in which nothing is caught."""

    years: Year
    others: Array
    """The share that survives M and the effort-driven fleets."""
    selectivity: dict[str, Array]
    drivers: dict[str, Array]
    """The catch that is sought or, for a fleet that is driven by effort, its F."""
    rates: dict[str, Array]
    """These three are by fleet."""
    shortfall: Array


def grow_older(survivors: Array, recruits: Array, plus_group: bool) -> Array:
    """N[a + 1] is the survivors of age a, and a plus group keeps its own."""
    oldest = survivors[:, -2:-1] + survivors[:, -1:] if plus_group else survivors[:, -2:-1]
    return concatenate([recruits[:, None], survivors[:, :-2], oldest], axis=1)


def step(
    stock: Stock,
    method: CatchMethod,
    state: State,
    multiplier: Array,
    others: Array,
    fish: Callable[[Array], Fishing],
) -> tuple[Year, State]:
    """One year: recruits join, `fish(numbers)` says how the stock is fished, and it spawns."""
    biology, curve = stock.biology, stock.recruitment

    def with_recruits(recruits: Array) -> Array:
        return grow_older(state.survivors, recruits * biology.recruit_share, biology.plus_group)

    # With no lag, this year's older fish spawn its recruits.
    parents = state.spawn[0] if curve.lag else spawn_of(with_recruits(0.0), biology.spawning_weight)
    recruits = expected_recruits(curve, parents) * multiplier
    numbers = with_recruits(recruits)
    fishing = fish(numbers)
    left = spared(method, fishing.allowed)
    spawners = spawners_of(biology, method, numbers, others, left)
    spawn = spawn_of(spawners, biology.spawning_weight)
    following = State(numbers * others * left, [*state.spawn, spawn][1:])
    return Year(state, recruits, numbers, spawners, spawn, fishing, left), following


def initial_state(
    stock: Stock,
    fishery: Fishery,
    selectivity: dict[str, Array],
    values: Values,
    multipliers: Array,
) -> State:
    """An equilibrium, unfished or under a steady F, times each age's multiplier.

    It is NaN if that F crashes the stock.
    """
    fishing, recruits = np.zeros(stock.natural_survival.shape), stock.recruitment.r0
    if fishery.initial_fleet is not None:
        rate = rate_of_mortality(fishery.method, values["initial_fishing_mortality"])
        fishing = selectivity[fishery.initial_fleet][0] * rate
    steady = equilibrium(stock, fishery.method, fishing)
    if fishery.initial_fleet is not None:
        recruits = where(steady.recruits > 0, steady.recruits, math.nan)
    spawn = recruits * spawn_of(steady.spawners, stock.biology.spawning_weight)
    return State(recruits * steady.survivors * multipliers, [spawn] * stock.recruitment.lag)


def run_population(
    stock: Stock,
    fishery: Fishery,
    selectivity: dict[str, Array],
    state: State,
    multipliers: Array,
    yearly: Values,
) -> Population:
    """From the first year on. Only what depends on the numbers is inside the loop over years."""
    method, weight, others = fishery.method, stock.biology.catch_weight, stock.natural_survival
    drivers, rates, catches = {}, {}, {}
    for name, fleet in fishery.fleets.items():
        factor = fleet.catchability or fleet.catch_multiplier
        drivers[name] = fleet.amount * (yearly[factor] if factor else 1)
        if fleet.catchability is None:
            catches[name] = drivers[name]
        else:
            rates[name] = rate_of_mortality(method, drivers[name])
            others = others * spared(method, selectivity[name] * rates[name][:, None, None])
    conditions = conditions_of(method, others, [selectivity[name] for name in catches], weight)

    rows = []
    for y, multiplier in enumerate(multipliers):
        now, met, sought = map_leaves(itemgetter(y), (stock, conditions, list(catches.values())))
        fish = partial(take_catch, method, fishery.cap_threshold, met, catches=sought)
        year, state = step(now, method, state, multiplier, met.others, fish)
        rows.append(year)
    years = map_leaves(lambda *each: stack(each), *rows)

    rates |= zip(catches, years.fishing.rates, strict=True)
    allowed = years.fishing.allowed
    taken = (years.numbers * (weight * exposed(method, others, allowed)) * allowed).sum((1, 2))
    missed = shortfall(sum(catches.values()), taken)[:-1]
    return Population(years, others, selectivity, drivers, rates, missed)
