"""What follows from each set of parameter values. The mode and every draw go through this."""

from typing import NamedTuple

import numpy as np

from stockflow.advice.equilibrium import equilibrium, rate_at_depletion, rate_at_msy
from stockflow.compilation import Floats, Integers, copy, entry_point, kernel
from stockflow.model.building.assembly import StockModel
from stockflow.model.objective import run_model, unpack_all
from stockflow.model.removals import fishing_survival
from stockflow.model.structure import Workspace
from stockflow.model.workspace import new_workspace

# The equilibria that are found for each draw.
UNFISHED, MSY, TARGET, LIMIT, CURRENT = range(5)


class Policy(NamedTuple):
    """What reference points are asked for, and the years whose mix of fleets they assume."""

    mix_years: Integers
    last_year: int
    target: float
    target_is_spawning: bool
    limit: float
    limit_is_spawning: bool


class Outcomes(NamedTuple):
    """Arrays with a row for each draw."""

    values: Floats  # by slot
    deviation: Floats  # this and the next five: by year
    spawning: Floats
    exploitable: Floats
    recruits: Floats
    harvest_rate: Floats
    shortfall: Floats
    selectivity: Floats  # by age: that of the recent mix of fleets
    equilibrium_rate: Floats  # this and the next three: by equilibrium
    equilibrium_spawning: Floats
    equilibrium_exploitable: Floats
    spawning_potential: Floats
    catchability: Floats  # this and the next: by index
    sigma: Floats
    residual: Floats  # by observation
    recruitment_sd: Floats
    loss: Floats


def new_outcomes(model: StockModel, draws: int) -> Outcomes:
    """Room for a number of draws."""
    years, indices = len(model.years), model.arrays.indices
    widths = {
        "values": len(model.parameters.names),
        **dict.fromkeys(("deviation", "spawning", "exploitable", "recruits"), years + 1),
        **dict.fromkeys(("harvest_rate", "shortfall"), years),
        "selectivity": len(model.ages),
        **dict.fromkeys(("equilibrium_rate", "equilibrium_spawning"), CURRENT + 1),
        **dict.fromkeys(("equilibrium_exploitable", "spawning_potential"), CURRENT + 1),
        **dict.fromkeys(("catchability", "sigma"), indices.weight.size),
        "residual": indices.log_value.size,
        **dict.fromkeys(("recruitment_sd", "loss"), 1),
    }
    return Outcomes(**{name: np.zeros((draws, width)) for name, width in widths.items()})


def policy_of(model: StockModel) -> Policy:
    """The model's reference points, as the kernels read them."""
    points = model.settings.reference_points
    fished = np.flatnonzero(model.arrays.fleets.amount.any(axis=0)).astype(np.int64)
    return Policy(
        mix_years=fished[-points.recent_years :].copy(),
        last_year=len(model.years) - 1,
        target=float(points.target.depletion),
        target_is_spawning=points.target.basis == "spawning",
        limit=float(points.limit.depletion),
        limit_is_spawning=points.limit.basis == "spawning",
    )


def outcomes_at(model: StockModel, positions: Floats) -> Outcomes:
    """The outcomes of each row of positions."""
    outcomes, work = new_outcomes(model, len(positions)), new_workspace(model.arrays)
    unpack_all(np.array(positions, order="C"), work, outcomes.values, outcomes.deviation)
    fill_outcomes(work, policy_of(model), outcomes)
    return outcomes


@kernel
def mix_selectivity(work: Workspace, policy: Policy, selectivity: Floats) -> None:
    """The fleets' last selectivities, weighted by their recent harvest rates, with a peak of 1."""
    fleets, state, peak = work.model.fleets, work.state, 0.0
    for a in range(selectivity.size):
        selectivity[a] = 0.0
        for f in range(fleets.by_effort.size):
            curve = fleets.curve[f, policy.last_year]
            for y in policy.mix_years:
                selectivity[a] += state.rate[f, y] * state.selectivity[curve, a]
        peak = max(peak, selectivity[a])
    for a in range(selectivity.size):
        selectivity[a] /= peak


@kernel
def record_years(work: Workspace, out: Outcomes, d: int) -> None:
    """Biomass and fishing by year. The harvest rate is that of the age that is fished hardest."""
    state, weight = work.state, work.model.stock.mid_year_weight
    for y in range(state.spawning.size):
        exploitable, hardest = 0.0, 0.0
        for a in range(weight.size):
            biomass = state.numbers[y, a] * state.half_survival[a] * weight[a]
            exploitable += biomass * out.selectivity[d, a]
            if y < state.shortfall.size:
                hardest = max(hardest, 1 - fishing_survival(state, y, a))
        out.spawning[d, y], out.recruits[d, y] = state.spawning[y], state.numbers[y, 0]
        out.exploitable[d, y] = exploitable
        if y < state.shortfall.size:
            out.harvest_rate[d, y], out.shortfall[d, y] = hardest, state.shortfall[y]


@kernel
def record_equilibria(work: Workspace, policy: Policy, out: Outcomes, d: int) -> None:
    """Reference points. Their harvest rates go no higher than the cap's threshold."""
    stock, state, most = work.model.stock, work.state, work.model.fleets.cap_threshold
    selectivity, rates = out.selectivity[d], out.equilibrium_rate[d]
    rates[UNFISHED], rates[CURRENT] = 0.0, out.harvest_rate[d, policy.last_year]
    rates[MSY] = rate_at_msy(stock, state, selectivity, most)
    rates[TARGET] = rate_at_depletion(
        stock, state, selectivity, policy.target, policy.target_is_spawning, most
    )
    rates[LIMIT] = rate_at_depletion(
        stock, state, selectivity, policy.limit, policy.limit_is_spawning, most
    )
    for point in range(rates.size):
        spawning, exploitable, ratio = equilibrium(stock, state, selectivity, rates[point])
        out.equilibrium_spawning[d, point] = max(spawning, 0.0)
        out.equilibrium_exploitable[d, point] = max(exploitable, 0.0)
        out.spawning_potential[d, point] = ratio


@entry_point
def fill_outcomes(work: Workspace, policy: Policy, out: Outcomes) -> None:
    """Run the model from each row's values and deviations, and fill in the rest of the row."""
    state, fit = work.state, work.fit
    for d in range(out.values.shape[0]):
        copy(out.values[d], state.values)
        copy(out.deviation[d], state.deviation)
        out.loss[d, 0] = run_model(work)
        mix_selectivity(work, policy, out.selectivity[d])
        record_years(work, out, d)
        record_equilibria(work, policy, out, d)
        copy(fit.catchability, out.catchability[d])
        copy(fit.sigma, out.sigma[d])
        copy(fit.index_residual, out.residual[d])
        copy(fit.recruitment_sd, out.recruitment_sd[d])
