"""The equilibria that a scenario's settings ask for, at one set of parameter values.

A harvest rate u is the share that fishing removes from the hardest-fished age, so F = -log(1 - u).
"""

from operator import itemgetter
from typing import NamedTuple

import numpy as np

from stockflow.advice.fleet_mix import years_of_mix
from stockflow.autodiff import (
    Array,
    crossing,
    exp,
    greatest,
    highest,
    log,
    map_leaves,
    maximum,
    stack,
    value_and_gradient,
    weighted_mean,
)
from stockflow.model.building.assembly import StockModel
from stockflow.model.equilibrium import Equilibrium, Stock, equilibrium, unfished_spawn_per_recruit
from stockflow.model.fishing import alive_at_pulse, rate_of_harvest, spared
from stockflow.model.indices import modelled, unit_of
from stockflow.model.maturity import spawn_of
from stockflow.model.objective import Fit
from stockflow.model.observations import catch_sought, share_present
from stockflow.model.structure import CatchMethod, ModelArrays
from stockflow.settings.biology import AgeSpan
from stockflow.settings.years import YearRange, year_of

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
    biology_years: tuple[float, float]
    selectivity_years: tuple[float, float]
    """These two are a first and a last year. They are data, so that a peel needs no new trace."""
    unfished: str
    mean_f_ages: range | None
    summary_ages: range | None
    dynamic_unfished: bool


class ReferenceFishery(NamedTuple):
    """What reference points and forecasts assume: one year's stock, and a fixed mix of fleets."""

    stock: Stock
    method: CatchMethod
    cap_threshold: Array
    selectivity: Array
    """That of all the fleets together. It peaks at 1."""
    by_fleet: dict[str, Array]
    """Each fleet's part of it."""


class Steady(NamedTuple):
    """The whole stock at equilibrium. Biomass and yield are tonnes."""

    spawning: Array
    spawn: Array
    exploitable: Array
    spawning_potential_ratio: Array
    catch: Array
    per_recruit: Equilibrium


def policy_of(model: StockModel) -> Policy:
    """The model's reference points, as data for the tape."""
    points, years, ages = model.settings.reference_points, model.years, model.ages

    def places_of_years(span: YearRange) -> tuple[float, float]:
        # A peel may end before the years that are named.
        ends = np.array([year_of(year, years[-1]) for year in (span.first, span.last)])
        first, last = np.clip(ends - years[0], 0, len(years) - 1)
        return float(first), float(last)

    def places_of_ages(span: AgeSpan | None) -> range | None:
        if span is None:
            return None
        return range(
            span.first - ages[0], len(ages) if span.last is None else span.last - ages[0] + 1
        )

    return Policy(
        last_year=len(years) - 1.0,
        recent_years=float(points.recent_years),
        fleet_mix={name: float(rate) for name, rate in points.fleet_mix.items()},
        target=(points.target.basis, points.target.depletion),
        limit=(points.limit.basis, points.limit.depletion),
        spawning_potential_ratio=points.spawning_potential_ratio,
        rate_series=points.catch_rate.index if points.catch_rate else None,
        biology_years=places_of_years(points.biology_years),
        selectivity_years=places_of_years(points.selectivity_years),
        unfished=points.unfished,
        mean_f_ages=places_of_ages(points.mean_f_ages),
        summary_ages=places_of_ages(points.summary_ages),
        dynamic_unfished=points.dynamic_unfished,
    )


def mean_over(by_year: Array, years: tuple[Array, Array]) -> Array:
    """The mean of an array's rows from a first year to a last."""
    year = np.arange(len(by_year))
    return weighted_mean(by_year, 1.0 * (year >= years[0]) * (year <= years[1]))


def reference_fishery(model: ModelArrays, policy: Policy, fit: Fit) -> ReferenceFishery:
    """Each fleet counts by its rates in the last years that had a fishery."""
    population, rates = fit.population, policy.fleet_mix
    if not rates:
        catch: Array = sum(catch_sought(fit.stock, model.fishery, population).values())
        catch = catch * (np.arange(len(catch)) <= policy.last_year)
        is_recent = years_of_mix(catch, policy.recent_years)
        rates = {name: (rate[:-1] * is_recent).sum() for name, rate in population.rates.items()}
    parts = {
        name: rates.get(name, 0.0) * mean_over(selectivity, policy.selectivity_years)
        for name, selectivity in population.selectivity.items()
    }
    total: Array = sum(parts.values())
    peak = greatest(total.reshape(-1))
    # It is M that is averaged, and not survival.
    stock = fit.stock._replace(natural_survival=log(fit.stock.natural_survival))
    stock = map_leaves(lambda by_year: mean_over(by_year, policy.biology_years), stock)
    return ReferenceFishery(
        stock._replace(natural_survival=exp(stock.natural_survival)),
        model.fishery.method,
        model.fishery.cap_threshold,
        total / peak,
        {name: part / peak for name, part in parts.items()},
    )


def exploitable_weight(stock: Stock, method: CatchMethod, selectivity: Array) -> Array:
    """A fish's selected tonnes at mid-year before any catch, or at the start if catch is then."""
    alive = alive_at_pulse("mid_year" if method == "baranov" else method, stock.natural_survival)
    return selectivity * stock.biology.catch_weight * alive


def steady_state(fishery: ReferenceFishery, rate: Array) -> Steady:
    """At a harvest rate, or at each of several."""
    stock, method, selectivity = fishery.stock, fishery.method, fishery.selectivity
    each = equilibrium(stock, method, selectivity * rate_of_harvest(method, rate)[..., None, None])
    spawn = spawn_of(each.spawners, stock.biology.spawning_weight)

    def tonnes(numbers: Array, weight: Array) -> Array:
        return each.recruits * (numbers * weight).sum((-2, -1))

    return Steady(
        spawning=tonnes(each.spawners, stock.biology.mature_weight),
        spawn=each.recruits * spawn,
        exploitable=tonnes(each.numbers, exploitable_weight(stock, method, selectivity)),
        spawning_potential_ratio=spawn
        / unfished_spawn_per_recruit(stock.biology, stock.natural_survival),
        catch=tonnes(each.caught, stock.biology.catch_weight),
        per_recruit=each,
    )


def unfished_state(fishery: ReferenceFishery, policy: Policy, fit: Fit) -> Steady:
    """What depletion is a share of."""
    if policy.unfished == "first_year":
        fishery = fishery._replace(stock=map_leaves(itemgetter(0), fit.stock))
    return steady_state(fishery, np.zeros(()))


def yield_per_recruit(stock: Stock, selectivity: Array, mortality: Array) -> Array:
    """Tonnes at each F, by Baranov's equation whatever the model's own method."""
    each = equilibrium(stock, "baranov", selectivity * mortality[..., None, None])
    return (each.caught * stock.biology.catch_weight).sum((-2, -1))


def reference_rates(
    fishery: ReferenceFishery, policy: Policy, unfished: Steady, current: Array
) -> Array:
    """The harvest rate of each equilibrium. None that is sought passes the cap's threshold."""
    stock, selectivity = fishery.stock, fishery.selectivity
    most, zero = fishery.cap_threshold, np.zeros(())

    def holding(measure: str, level: Array) -> Array:
        def excess(rate: Array) -> Array:
            return (
                getattr(steady_state(fishery, rate), measure) / getattr(unfished, measure) - level
            )

        return crossing(excess, zero, most)

    def marginal_yield(rate: Array) -> Array:
        mortality = rate_of_harvest("baranov", rate)
        return value_and_gradient(lambda f: yield_per_recruit(stock, selectivity, f), mortality)[1]

    at_origin = marginal_yield(zero)
    rates = {
        UNFISHED: zero,
        MSY: highest(lambda rate: steady_state(fishery, rate).catch, most),
        TARGET: holding(*policy.target),
        LIMIT: holding(*policy.limit),
        CURRENT: current,
        SPR: holding("spawning_potential_ratio", policy.spawning_potential_ratio),
        F_TENTH: crossing(lambda rate: marginal_yield(rate) / at_origin - 0.1, zero, most),
    }
    return stack([rates[point] for point in range(POINTS)])


def steady_catch_rates(
    model: ModelArrays, policy: Policy, fit: Fit, fishery: ReferenceFishery, rates: Array
) -> tuple[Array, Array]:
    """The fish caught a year, and an index as it was last measured, at each harvest rate."""
    name, method, natural = str(policy.rate_series), fishery.method, fishery.stock.natural_survival
    index, each = model.indices[name], steady_state(fishery, rates).per_recruit
    timing, curves, years = index.view
    left = spared(method, fishery.selectivity * rate_of_harvest(method, rates)[:, None, None])
    recruits = maximum(each.recruits, 0.0)
    present = (
        recruits[:, None, None]
        * each.numbers
        * share_present(method, timing, natural, natural, left)
    )
    unit = unit_of(index, fishery.stock.biology)
    selected = fit.selected[curves[-1]].at_age[years[-1]] if curves.size else 1.0
    last = index._replace(view=index.view._replace(years=years[-1:]))
    seen = modelled(last, (present * (selected * unit)).sum((1, 2)), fit.values, fit.changed)
    return recruits * each.caught.sum((1, 2)), seen * fit.indices[name].catchability
