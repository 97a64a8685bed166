"""Fishing: Baranov's equation, in which it lasts all year, or a pulse at mid-year or at the start.

A fleet's rate is F under Baranov's equation, and otherwise the share u that it takes. An age's
`fishing` is the sum over fleets of selectivity times rate. Fleets that are driven by effort fish
all year whatever the method, so they count with M among the `others` that the rest meet.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from stockflow.autodiff import Array, exp, log, log1p, root, soft_cap, sqrt, stack, where
from stockflow.model.structure import CatchMethod

MOST_HARVESTED = 0.99
# Tonnes. It keeps the arithmetic finite where there is no catch, or the stock has crashed.
LEAST_BIOMASS = 1e-100
ROUNDING = 1e-12


class Conditions(NamedTuple):
    """What catch-driven fleets meet, in one year or in each. None of it depends on the numbers."""

    others: Array
    """The share that would survive the year without these fleets."""
    selectivities: list[Array]
    catchable: list[Array]
    """By fleet: the tonnes that a rate of 1 would take from each fish, before any thinning."""


class Fishing(NamedTuple):
    """What those fleets do."""

    rates: list[Array]
    allowed: Array
    """Fishing by sex and age, after the cap."""


def rate_of_mortality(method: CatchMethod, mortality: Array) -> Array:
    """The rate that an instantaneous fishing mortality stands for."""
    return mortality if method == "baranov" else 1 - exp(-mortality)


def rate_of_harvest(method: CatchMethod, share: Array) -> Array:
    """The rate that alone would take this share of the fish."""
    return -log1p(-share) if method == "baranov" else share


def spared(method: CatchMethod, fishing: Array) -> Array:
    """The share that survives some fishing."""
    return exp(-fishing) if method == "baranov" else 1 - fishing


def mean_alive(others: Array, mortality: Array) -> Array:
    """(1 - exp(-Z)) / Z: the year's mean numbers over those at its start."""
    return (1 - others * exp(-mortality)) / (mortality - log(others))


def alive_at_pulse(method: CatchMethod, others: Array) -> Array:
    """The share of the starting numbers that is there when a pulse comes."""
    return sqrt(others) if method == "mid_year" else 1.0


def alive_at(method: CatchMethod, time: Array, others: Array, spared: Array) -> Array:
    """The share of the starting numbers that is alive when a share of the year has passed."""
    if method == "baranov":
        return (others * spared) ** time
    # At the very time of a pulse, half of it has been taken.
    taken = 0.5 * (time > 0.5) + 0.5 * (time >= 0.5) if method == "mid_year" else 1.0 * (time > 0)
    return others**time * spared**taken


def exposed(method: CatchMethod, others: Array, fishing: Array) -> Array:
    """The share of the starting numbers N that fishing acts on: catch = N x exposed x fishing."""
    return mean_alive(others, fishing) if method == "baranov" else alive_at_pulse(method, others)


def conditions_of(
    method: CatchMethod, others: Array, selectivities: Sequence[Array], weight: Array
) -> Conditions:
    """`weight` is that of a fish in the catch."""
    catchable = [v * weight * alive_at_pulse(method, others) for v in selectivities]
    return Conditions(others, list(selectivities), catchable)


def capped(method: CatchMethod, fishing: Array, threshold: Array) -> Array:
    """Above a harvest rate of `threshold`, fishing bends smoothly towards a rate of 0.99."""
    most = -math.log(1 - MOST_HARVESTED) if method == "baranov" else MOST_HARVESTED
    return soft_cap(fishing, rate_of_harvest(method, threshold), most)


def take_catch(
    method: CatchMethod, threshold: Array, year: Conditions, numbers: Array, catches: list[Array]
) -> Fishing:
    """Each fleet's rate is its catch over the biomass that it selects.

    Under Baranov's equation that is the year's mean biomass, which the rates themselves thin, so
    it is solved for. The cap limits the thinning, so there is a solution however large the catch.
    """

    def biomasses(present: Array) -> list[Array]:
        return [(present * each).sum() + LEAST_BIOMASS for each in year.catchable]

    def fishing_from(biomass: Sequence[Array]) -> Fishing:
        rates = [catch / tonnes for catch, tonnes in zip(catches, biomass, strict=True)]
        demanded = sum(v * rate for v, rate in zip(year.selectivities, rates, strict=True))
        return Fishing(rates, capped(method, demanded, threshold))

    def log_mean_biomass(mortality: Array) -> Array:
        return log(stack(biomasses(numbers * mean_alive(year.others, mortality))))

    if not catches:
        return Fishing([], np.zeros(numbers.shape))
    if method != "baranov":
        return fishing_from(biomasses(numbers))
    found = root(
        lambda x: x - log_mean_biomass(fishing_from(exp(x)).allowed), log_mean_biomass(0.0)
    )
    return fishing_from(exp(found))


def shortfall(catch: Array, taken: Array) -> Array:
    """log(catch / catch taken). Where the cap does not act it is exactly 0, and not rounding."""
    missed = log((catch + LEAST_BIOMASS) / (taken + LEAST_BIOMASS))
    return where(missed < ROUNDING, 0.0, missed)
