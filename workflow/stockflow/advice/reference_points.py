"""The equilibria that a scenario's settings ask for, at one set of parameter values.

A harvest rate u is the share that fishing removes from the hardest-fished age, so F = -log(1 - u).
"""

from typing import NamedTuple

import numpy as np

from stockflow.advice.fleet_mix import years_of_mix
from stockflow.autodiff import (
    Array,
    crossing,
    greatest,
    highest,
    maximum,
    stack,
    value_and_gradient,
)
from stockflow.model.building.assembly import StockModel
from stockflow.model.equilibrium import Equilibrium, Stock, equilibrium
from stockflow.model.fishing import alive_at_pulse, rate_of_harvest, spared
from stockflow.model.objective import Fit
from stockflow.model.observations import catch_sought, share_present
from stockflow.model.structure import CatchMethod, ModelArrays

# The equilibria that are found for each draw, in the order of their columns.
UNFISHED, MSY, TARGET, LIMIT, CURRENT, SPR, F_TENTH = range(7)
POINTS = 7


class Policy(NamedTuple):
    """What reference points are asked for, and the mix of fleets that they assume."""

    last_year: float
    recent_years: float
    fleet_mix: dict[str, float]
    """Empty where the recent years decide it."""
    target: tuple[str, float]
    limit: tuple[str, float]
    """These two are a basis and a depletion."""
    spawning_potential_ratio: float
    rate_series: str | None
    """The index whose catch rates are wanted."""


class Mix(NamedTuple):
    """The fleets fishing together, in fixed proportions and with their last selectivities."""

    selectivity: Array
    """It peaks at 1."""
    by_fleet: dict[str, Array]
    """Each fleet's part of it."""


class Steady(NamedTuple):
    """The whole stock at equilibrium. Biomass and yield are tonnes."""

    spawning: Array
    exploitable: Array
    spawning_potential_ratio: Array
    catch: Array
    per_recruit: Equilibrium


def policy_of(model: StockModel) -> Policy:
    """The model's reference points, as data for the tape."""
    points = model.settings.reference_points
    return Policy(
        last_year=len(model.years) - 1.0,
        recent_years=float(points.recent_years),
        fleet_mix={name: float(rate) for name, rate in points.fleet_mix.items()},
        target=(points.target.basis, points.target.depletion),
        limit=(points.limit.basis, points.limit.depletion),
        spawning_potential_ratio=points.spawning_potential_ratio,
        rate_series=points.catch_rate.index if points.catch_rate else None,
    )


def in_year(by_year: Array, year: Array) -> Array:
    """One row of an array. The year is data, so that a peel needs no new trace."""
    is_year = abs(np.arange(len(by_year)) - year) < 0.5
    return (by_year * is_year.reshape(-1, *[1] * (by_year.ndim - 1))).sum(0)


def mix_of(model: ModelArrays, policy: Policy, fit: Fit) -> Mix:
    """Each fleet counts by its rates in the last years that had a fishery."""
    population, rates = fit.population, policy.fleet_mix
    if not rates:
        catch: Array = sum(catch_sought(fit.stock, model.fishery, population, fit.values).values())
        catch = catch * (np.arange(len(catch)) <= policy.last_year)
        is_recent = years_of_mix(catch, policy.recent_years)
        rates = {name: (rate[:-1] * is_recent).sum() for name, rate in population.rates.items()}
    parts = {
        name: rates.get(name, 0.0) * in_year(selectivity, policy.last_year)
        for name, selectivity in population.selectivity.items()
    }
    total: Array = sum(parts.values())
    peak = greatest(total.reshape(-1))
    return Mix(total / peak, {name: part / peak for name, part in parts.items()})


def exploitable_weight(stock: Stock, method: CatchMethod, selectivity: Array) -> Array:
    """A fish's selected tonnes at mid-year before any catch, or at the start if catch is then."""
    alive = alive_at_pulse("mid_year" if method == "baranov" else method, stock.natural_survival)
    return selectivity * stock.biology.catch_weight * alive


def steady_state(stock: Stock, method: CatchMethod, selectivity: Array, rate: Array) -> Steady:
    """At a harvest rate, or at each of several."""
    each = equilibrium(stock, method, selectivity * rate_of_harvest(method, rate)[..., None, None])

    def tonnes(numbers: Array, weight: Array) -> Array:
        return each.recruits * (numbers * weight).sum((-2, -1))

    return Steady(
        tonnes(each.numbers, stock.biology.mature_weight),
        tonnes(each.numbers, exploitable_weight(stock, method, selectivity)),
        each.spawning_potential_ratio,
        tonnes(each.caught, stock.biology.catch_weight),
        each,
    )


def yield_per_recruit(stock: Stock, selectivity: Array, mortality: Array) -> Array:
    """Tonnes at each F, by Baranov's equation whatever the model's own method."""
    each = equilibrium(stock, "baranov", selectivity * mortality[..., None, None])
    return (each.caught * stock.biology.catch_weight).sum((-2, -1))


def reference_rates(
    model: ModelArrays, policy: Policy, stock: Stock, selectivity: Array, current: Array
) -> Array:
    """The harvest rate of each equilibrium. None that is sought passes the cap's threshold."""
    method, most, zero = model.fishery.method, model.fishery.cap_threshold, np.zeros(())

    def steady(rate: Array) -> Steady:
        return steady_state(stock, method, selectivity, rate)

    def holding(measure: str, level: Array) -> Array:
        unfished = getattr(steady(zero), measure)
        return crossing(lambda rate: getattr(steady(rate), measure) / unfished - level, zero, most)

    def marginal_yield(rate: Array) -> Array:
        mortality = rate_of_harvest("baranov", rate)
        return value_and_gradient(lambda f: yield_per_recruit(stock, selectivity, f), mortality)[1]

    at_origin = marginal_yield(zero)
    rates = {
        UNFISHED: zero,
        MSY: highest(lambda rate: steady(rate).catch, most),
        TARGET: holding(*policy.target),
        LIMIT: holding(*policy.limit),
        CURRENT: current,
        SPR: holding("spawning_potential_ratio", policy.spawning_potential_ratio),
        F_TENTH: crossing(lambda rate: marginal_yield(rate) / at_origin - 0.1, zero, most),
    }
    return stack([rates[point] for point in range(POINTS)])


def steady_fishery(
    model: ModelArrays, series: str, fit: Fit, selectivity: Array, rates: Array
) -> tuple[Array, Array]:
    """The fish caught a year, and an index with its last selectivity, at each harvest rate."""
    stock, method, index = fit.stock, model.fishery.method, model.indices[series]
    each, natural = (
        steady_state(stock, method, selectivity, rates).per_recruit,
        stock.natural_survival,
    )
    left = spared(method, selectivity * rate_of_harvest(method, rates)[:, None, None])
    present = each.numbers * share_present(index.view.timing, natural, natural, left)
    selected = fit.selected[index.view.curves[-1]].at_age
    recruits, seen = maximum(each.recruits, 0.0), (present * (selected * index.unit)).sum((1, 2))
    return recruits * each.caught.sum((1, 2)), recruits * seen * fit.indices[series].catchability
