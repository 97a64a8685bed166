"""The equilibria that a scenario's settings ask for, at one set of parameter values."""

from typing import NamedTuple

import numpy as np

from stockflow.advice.equilibrium import (
    EXPLOITABLE,
    MARGINAL_YIELD,
    SPAWNING,
    SPAWNING_POTENTIAL,
    fate,
    intensity_of,
)
from stockflow.compilation import Floats, Integers, kernel
from stockflow.model.building.assembly import StockModel
from stockflow.model.building.context import floats, integers
from stockflow.model.recruitment import steady_recruits
from stockflow.model.structure import (
    ABSENT,
    AFTER_CATCH,
    BARANOV,
    MID_CATCH,
    R0,
    START_OF_YEAR,
    Workspace,
)
from stockflow.references import by_reference

# The equilibria that are found for each draw.
UNFISHED, MSY, TARGET, LIMIT, CURRENT, SPR, F_TENTH = range(7)
POINTS = 7
BASES = {"spawning": SPAWNING, "exploitable": EXPLOITABLE}


@by_reference
class Policy(NamedTuple):
    """What reference points are asked for, and the mix of fleets that they assume."""

    mix_years: Integers
    fleet_mix: Floats  # empty where the years decide it
    last_year: int
    point: Integers  # this and the next two: for each point that is sought by its level
    goal: Integers
    level: Floats
    rate_series: int  # the series whose catch rates are wanted


def policy_of(model: StockModel) -> Policy:
    """The model's reference points, as the kernels read them."""
    points, names = model.settings.reference_points, model.settings.fleets
    fished = np.flatnonzero(model.arrays.fleets.amount.any(axis=0)).astype(np.int64)
    sought = {
        TARGET: (BASES[points.target.basis], points.target.depletion),
        LIMIT: (BASES[points.limit.basis], points.limit.depletion),
        SPR: (SPAWNING_POTENTIAL, points.spawning_potential_ratio),
        F_TENTH: (MARGINAL_YIELD, 0.1),
    }
    return Policy(
        mix_years=fished[-points.recent_years :].copy(),
        fleet_mix=floats(points.fleet_mix.get(name, 0) for name in names if points.fleet_mix),
        last_year=len(model.years) - 1,
        point=integers(sought),
        goal=integers(goal for goal, _ in sought.values()),
        level=floats(level for _, level in sought.values()),
        rate_series=model.index_names.index(points.catch_rate.index)
        if points.catch_rate
        else ABSENT,
    )


@kernel
def mix_selectivity(work: Workspace, policy: Policy, selectivity: Floats) -> None:
    """The fleets' last selectivities, weighted by their harvest rates, with a peak of 1."""
    fleets, state, peak = work.model.fleets, work.state, 0.0
    for a in range(selectivity.size):
        selectivity[a] = 0.0
    for f in range(fleets.by_effort.size):
        rate = 0.0
        for y in policy.mix_years:
            rate += state.rate[f, y]
        rate = policy.fleet_mix[f] if policy.fleet_mix.size else rate
        for a in range(selectivity.size):
            selectivity[a] += rate * state.selectivity[fleets.curve[f, policy.last_year], a]
    for a in range(selectivity.size):
        peak = max(peak, selectivity[a])
    for a in range(selectivity.size):
        selectivity[a] /= peak


@kernel
def steady_fishery(
    work: Workspace, s: int, selectivity: Floats, rate: float, ratio: float
) -> tuple[float, float]:
    """The fish caught a year, and index s, at a rate with this spawning potential ratio."""
    stock, state, indices = work.model.stock, work.state, work.model.indices
    latest, method = indices.start[s + 1] - 1, stock.catch_method
    view, curve = indices.sightings.sees[latest], indices.sightings.curve[latest]
    recruits = max(state.values[R0] * steady_recruits(stock, state.values, ratio), 0.0)
    fish, seen, intensity = 0.0, 0.0, intensity_of(method, rate)
    for sex in range(stock.recruit_share.size):
        alive, last = recruits * stock.recruit_share[sex], (sex + 1) * stock.ages - 1
        for a in range(sex * stock.ages, last + 1):
            fishing, caught = fate(stock, state, method, a, selectivity[a], intensity)
            survival = state.half_survival[a] ** 2 * fishing
            if a == last and stock.plus_group:
                alive /= 1 - survival
            share = 1.0 if view == START_OF_YEAR else state.half_survival[a]
            share *= fishing if view == AFTER_CATCH else fishing**0.5 if view == MID_CATCH else 1.0
            fish += alive * caught
            seen += alive * share * state.selectivity[curve, a] * indices.unit[s, a]
            alive *= survival
    return fish, seen * work.fit.catchability[s]


@kernel
def recruited(work: Workspace, y: int, selectivity: Floats, rate: float) -> tuple[float, float]:
    """Unfished selected biomass as a year starts, and Baranov's catch in year y at a rate."""
    stock, state = work.model.stock, work.state
    unfished, catch, mortality = 0.0, 0.0, intensity_of(BARANOV, rate)
    for a in range(selectivity.size):
        unfished += state.values[R0] * state.per_recruit[0, a] * selectivity[a] * stock.weight[a]
        caught = fate(stock, state, BARANOV, a, selectivity[a], mortality)[1]
        catch += state.numbers[y, a] * caught * stock.catch_weight[a]
    return unfished, catch
