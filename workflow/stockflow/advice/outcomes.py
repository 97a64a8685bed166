"""What follows from each draw: the stock by year, its reference points, and its fit."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from stockflow.advice.reference_points import (
    F_TENTH,
    POINTS,
    Policy,
    exploitable_weight,
    in_year,
    mix_of,
    policy_of,
    reference_rates,
    steady_fishery,
    steady_state,
)
from stockflow.autodiff import Array, concatenate, evaluate, greatest, maximum, stack
from stockflow.compilation import Floats
from stockflow.model.building.assembly import StockModel
from stockflow.model.equilibrium import survivorship
from stockflow.model.fishing import mean_alive, rate_of_harvest
from stockflow.model.objective import Fit, run_model, unpack
from stockflow.model.observations import catch_sought
from stockflow.model.structure import ModelArrays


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
    (model, policy), fit = data, run_draw(data[0], draw)
    stock, population, method = fit.stock, fit.population, model.fishery.method
    years, biology, selectivity = (
        population.years,
        stock.biology,
        mix_of(model, policy, fit).selectivity,
    )
    removed = 1 - population.others / stock.natural_survival * years.spared
    harvest_rate = greatest(removed.reshape(len(removed), -1))[:-1]
    rates = reference_rates(
        model, policy, stock, selectivity, in_year(harvest_rate, policy.last_year)
    )
    steady, fish, index = (
        steady_state(stock, method, selectivity, rates),
        np.zeros(POINTS),
        np.zeros(POINTS),
    )
    if policy.rate_series:
        fish, index = steady_fishery(model, policy.rate_series, fit, selectivity, rates)

    unfished = stock.recruitment.r0 * survivorship(biology, stock.natural_survival)
    at_f_tenth = selectivity * rate_of_harvest("baranov", rates[F_TENTH])
    caught = in_year(years.numbers, policy.last_year + 1) * at_f_tenth
    caught = caught * mean_alive(stock.natural_survival, at_f_tenth)
    recruited = (
        (unfished * selectivity * biology.weight).sum(),
        (caught * biology.catch_weight).sum(),
    )
    indices = fit.indices.values()
    return Outcomes(
        values=draw.values,
        deviation=draw.deviation,
        spawning=(years.numbers * biology.mature_weight).sum((1, 2)),
        relative_spawn=years.spawn / stock.recruitment.unfished_spawn,
        exploitable=(years.numbers * exploitable_weight(stock, method, selectivity)).sum((1, 2)),
        recruits=years.recruits,
        harvest_rate=harvest_rate,
        shortfall=population.shortfall,
        selectivity=selectivity.reshape(-1),
        equilibrium_rate=rates,
        equilibrium_spawning=maximum(steady.spawning, 0.0),
        equilibrium_exploitable=maximum(steady.exploitable, 0.0),
        equilibrium_yield=maximum(steady.catch, 0.0),
        equilibrium_fish=fish,
        equilibrium_index=index,
        spawning_potential=steady.spawning_potential_ratio,
        recruited=stack(recruited),
        catchability=_listed(one.catchability for one in indices),
        sigma=_listed(one.sigma for one in indices),
        squares=_listed(one.squares for one in indices),
        residual=concatenate([np.zeros(0), *(one.residual for one in indices)]),
        composition_sigma=_listed(one.sigma for one in fit.compositions.values()),
        recruitment_sd=_listed([fit.deviations.sd]),
        negative_log_likelihood=_listed([fit.negative_log_likelihood]),
    )


def _catches(model: ModelArrays, draw: Draws) -> dict[str, Array]:
    fit = run_draw(model, draw)
    return catch_sought(fit.stock, model.fishery, fit.population, fit.values)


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
    # A peel's arrays run on past its own years.
    years = len(model.years)
    ends = dict.fromkeys(("spawning", "exploitable", "recruits"), years + 1)
    ends |= dict.fromkeys(("harvest_rate", "shortfall"), years)
    ends["relative_spawn"] = years + 1 if model.settings.fecundity else 0
    return found._replace(**{name: getattr(found, name)[:, :end] for name, end in ends.items()})
