"""What follows from each draw: the stock by year, its reference points, and its fit."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from stockflow.advice.reference_points import (
    F_TENTH,
    POINTS,
    Policy,
    ReferenceFishery,
    Steady,
    exploitable_weight,
    mean_over,
    policy_of,
    reference_fishery,
    reference_rates,
    steady_catch_rates,
    steady_state,
    unfished_state,
)
from stockflow.autodiff import (
    Array,
    concatenate,
    evaluate,
    greatest,
    log,
    map_leaves,
    maximum,
    stack,
)
from stockflow.compilation import Floats
from stockflow.model.building.assembly import StockModel
from stockflow.model.fishing import mean_alive, rate_of_harvest
from stockflow.model.objective import Fit, run_model, unpack
from stockflow.model.observations import catch_sought
from stockflow.model.structure import ModelArrays

BY_YEAR = (
    *("spawning", "relative_spawn", "exploitable", "recruits", "harvest_rate", "shortfall"),
    *("more", "changes"),
)


class Outcomes(NamedTuple):
    """Arrays with a row for each draw."""

    values: Floats
    """In the order of the model's parameters."""
    # By year.
    deviation: Floats
    spawning: Floats
    relative_spawn: Floats
    exploitable: Floats
    recruits: Floats
    harvest_rate: Floats
    shortfall: Floats
    selectivity: Floats
    """That of the mix of fleets: the females' ages, and then any males'."""
    # By equilibrium.
    equilibrium_rate: Floats
    equilibrium_spawning: Floats
    equilibrium_exploitable: Floats
    equilibrium_yield: Floats
    equilibrium_fish: Floats
    equilibrium_index: Floats
    spawning_potential: Floats
    recruited: Floats
    """Unfished selected biomass, and next year's catch at F0.1."""
    # By index.
    catchability: Floats
    sigma: Floats
    squares: Floats
    residual: Floats
    """By observation."""
    composition_sigma: Floats
    recruitment_sd: Floats
    negative_log_likelihood: Floats
    more: dict[str, Floats]
    """Other quantities by year, under their names in the result tables."""
    changes: dict[str, Floats]
    """By year, the parameters that change."""

    @property
    def loss(self) -> Floats:
        """The released name of the negative log-likelihood."""
        return self.negative_log_likelihood


class Draws(NamedTuple):
    """What the model is run from, with a row for each draw."""

    values: Floats
    deviation: Floats


def run_draw(model: ModelArrays, draw: Draws) -> Fit:
    """The model at one draw."""
    return run_model(
        model, dict(zip(model.parameters.names, draw.values, strict=True)), draw.deviation
    )


def _draw_at(model: ModelArrays, position: Array) -> Draws:
    values, deviation = unpack(model, position)
    return Draws(stack([values[name] for name in model.parameters.names]), deviation)


def _listed(numbers: Iterable[Array]) -> Array:
    return stack([0.0, *numbers])[1:]


def _outcomes(data: tuple[ModelArrays, Policy], draw: Draws) -> Outcomes:
    model, policy = data
    fit = run_draw(model, draw)
    years, indices = fit.population.years, fit.indices.values()
    fishery = reference_fishery(model, policy, fit)
    fished = fit.population.others / fit.stock.natural_survival * years.spared
    harvest_rate = greatest(1 - fished.reshape(len(fished), -1))[:-1]
    current = mean_over(harvest_rate, (policy.last_year, policy.last_year))
    unfished = unfished_state(fishery, policy, fit)
    rates = reference_rates(fishery, policy, unfished, current)
    steady = steady_state(fishery, rates)
    fish = index = np.zeros(POINTS)
    if policy.rate_series:
        fish, index = steady_catch_rates(model, policy, fit, fishery, rates)
    exploitable = exploitable_weight(fit.stock, fishery.method, fishery.selectivity)
    return Outcomes(
        values=draw.values,
        deviation=draw.deviation,
        spawning=spawning_biomass(fit),
        relative_spawn=years.spawn / unfished.spawn,
        exploitable=(years.numbers * exploitable).sum((1, 2)),
        recruits=years.recruits,
        harvest_rate=harvest_rate,
        shortfall=fit.population.shortfall,
        selectivity=fishery.selectivity.reshape(-1),
        equilibrium_rate=rates,
        equilibrium_spawning=maximum(stack([unfished.spawning, *steady.spawning[1:]]), 0.0),
        equilibrium_exploitable=maximum(
            stack([unfished.exploitable, *steady.exploitable[1:]]), 0.0
        ),
        equilibrium_yield=maximum(steady.catch, 0.0),
        equilibrium_fish=fish,
        equilibrium_index=index,
        spawning_potential=steady.spawning_potential_ratio,
        recruited=_recruited(fishery, policy, fit, unfished, rates[F_TENTH]),
        catchability=_listed(one.catchability for one in indices),
        sigma=_listed(one.sigma for one in indices),
        squares=_listed(one.squares for one in indices),
        residual=concatenate([np.zeros(0), *(one.residual for one in indices)]),
        composition_sigma=_listed(one.sigma for one in fit.compositions.values()),
        recruitment_sd=_listed([fit.deviations.sd]),
        negative_log_likelihood=_listed([fit.negative_log_likelihood]),
        more={"spawning_output": years.spawn} | _requested(model, policy, draw, fit, fished),
        changes=fit.changed,
    )


def spawning_biomass(fit: Fit) -> Array:
    """By year."""
    return (fit.population.years.spawners * fit.stock.biology.mature_weight).sum((1, 2))


def _recruited(
    fishery: ReferenceFishery, policy: Policy, fit: Fit, unfished: Steady, f_tenth: Array
) -> Array:
    stock, next_year = fishery.stock, policy.last_year + 1
    selected = unfished.per_recruit.numbers * fishery.selectivity * stock.biology.weight
    fishing = fishery.selectivity * rate_of_harvest("baranov", f_tenth)
    numbers = mean_over(fit.population.years.numbers, (next_year, next_year))
    caught = numbers * mean_alive(stock.natural_survival, fishing) * fishing
    catch = (caught * stock.biology.catch_weight).sum()
    return stack([unfished.per_recruit.recruits * selected.sum(), catch])


def _requested(
    model: ModelArrays, policy: Policy, draw: Draws, fit: Fit, fished: Array
) -> dict[str, Array]:
    """`fished` is the share of each age that survives each year's fishing."""
    found, biomass = {}, fit.population.years.numbers * fit.stock.biology.weight
    if ages := policy.mean_f_ages:
        mortality = -log(fished[:-1, :, ages.start : ages.stop])
        found["mean_fishing_mortality"] = mortality.sum((1, 2)) / mortality[0].size
    if ages := policy.summary_ages:
        found["total_biomass"] = biomass.sum((1, 2))
        found["summary_biomass"] = biomass[..., ages.start : ages.stop].sum((1, 2))
    if policy.dynamic_unfished:
        no_fishing = model.fishery._replace(fleets={}, initial_fleet=None)
        unfished = run_draw(model._replace(fishery=no_fishing, indices={}, compositions={}), draw)
        found["dynamic_unfished_ssb"] = spawning_biomass(unfished)
        found["dynamic_depletion"] = spawning_biomass(fit) / spawning_biomass(unfished)
    return found


def _catches(model: ModelArrays, draw: Draws) -> dict[str, Array]:
    fit = run_draw(model, draw)
    return catch_sought(fit.stock, model.fishery, fit.population)


def median_catches(model: StockModel, draws: Outcomes) -> dict[str, Floats]:
    """Each fleet's catch by year, as given or as its effort takes it."""
    catches = evaluate(_catches, model.arrays, Draws(draws.values, draws.deviation))
    return {name: np.median(catch, axis=0) for name, catch in catches.items()}


def outcomes_at(model: StockModel, positions: Floats) -> Outcomes:
    """The outcomes of each row of positions."""
    return outcomes_of(model, evaluate(_draw_at, model.arrays, np.asarray(positions, dtype=float)))


def outcomes_of(
    model: StockModel, draws: Draws | Outcomes, policy: Policy | None = None
) -> Outcomes:
    """The outcomes of each row of values and deviations."""
    data = model.arrays, policy or policy_of(model)
    found: Outcomes = evaluate(_outcomes, data, Draws(draws.values, draws.deviation))
    if not model.settings.fecundity:
        found = found._replace(relative_spawn=found.relative_spawn[:, :0])
    # A peel's arrays run on past its own years.
    if extra := model.arrays.year_count - len(model.years) - 1:
        by_year = {name: getattr(found, name) for name in BY_YEAR}
        return found._replace(**map_leaves(lambda path: path[:, :-extra], by_year))
    return found
