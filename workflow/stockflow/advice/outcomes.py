"""What follows from each set of parameter values. The mode and every draw go through this."""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple, cast

import numba
import numpy as np

from stockflow.advice.equilibrium import equilibrium, exploitable_weight, rate_at_level, rate_at_msy
from stockflow.advice.reference_points import (
    CURRENT,
    F_TENTH,
    MSY,
    POINTS,
    UNFISHED,
    Policy,
    mix_selectivity,
    policy_of,
    recruited,
    steady_fishery,
)
from stockflow.compilation import Floats, copy, entry_point, kernel
from stockflow.inference.transport import Objective
from stockflow.model.building.assembly import StockModel
from stockflow.model.objective import objective, unpack_all
from stockflow.model.removals import fishing_survival
from stockflow.model.structure import ABSENT, RUN_FROM_VALUES, Workspace
from stockflow.model.workspace import new_workspace
from stockflow.references import by_reference, prepared


@by_reference
class Outcomes(NamedTuple):
    """Arrays with a row for each draw."""

    values: Floats  # by slot
    deviation: Floats  # this and the next six: by year
    spawning: Floats
    relative_spawn: Floats
    exploitable: Floats
    recruits: Floats
    harvest_rate: Floats
    shortfall: Floats
    selectivity: Floats  # by age: that of the mix of fleets
    equilibrium_rate: Floats  # this and the next six: by equilibrium
    equilibrium_spawning: Floats
    equilibrium_exploitable: Floats
    equilibrium_yield: Floats
    equilibrium_fish: Floats
    equilibrium_index: Floats
    spawning_potential: Floats
    recruited: Floats  # unfished biomass, and next year's catch at F0.1
    catchability: Floats  # this and the next two: by index
    sigma: Floats
    squares: Floats
    residual: Floats  # by observation
    composition_sigma: Floats
    recruitment_sd: Floats
    loss: Floats


def new_outcomes(model: StockModel, draws: int) -> Outcomes:
    """Room for a number of draws."""
    years, indices = len(model.years), model.arrays.indices
    by_point = [name for name in Outcomes._fields if name.startswith("equilibrium")]
    widths = {
        "values": len(model.parameters.names),
        **dict.fromkeys(("deviation", "spawning", "exploitable", "recruits"), years + 1),
        "relative_spawn": years + 1 if model.settings.fecundity else 0,
        **dict.fromkeys(("harvest_rate", "shortfall"), years),
        "selectivity": model.arrays.curves.ages.size,
        **dict.fromkeys((*by_point, "spawning_potential"), POINTS),
        "recruited": 2,
        **dict.fromkeys(("catchability", "sigma", "squares"), indices.weight.size),
        "residual": indices.log_value.size,
        "composition_sigma": model.arrays.compositions.weight.size,
        **dict.fromkeys(("recruitment_sd", "loss"), 1),
    }
    # One block is quicker to get from the system than many.
    memory, start, arrays = np.zeros(draws * sum(widths.values())), 0, {}
    for name, width in widths.items():
        arrays[name] = memory[start : start + draws * width].reshape(draws, width)
        start += draws * width
    return Outcomes(**arrays)


def outcomes_at(model: StockModel, positions: Floats) -> Outcomes:
    """The outcomes of each row of positions."""
    outcomes = new_outcomes(model, len(positions))
    work = prepared(new_workspace(model.arrays, task=RUN_FROM_VALUES))
    unpack_all(np.array(positions, order="C"), work, outcomes.values, outcomes.deviation)
    _fill(work, prepared(policy_of(model)), prepared(outcomes))
    return outcomes


def fill_outcomes(work: Workspace, policy: Policy, out: Outcomes) -> None:
    """Run the model from each row's values and deviations, and fill in the rest of the row."""
    _fill(*map(prepared, (work._replace(task=RUN_FROM_VALUES), policy, out)))


def _fill(*arguments: Any) -> None:
    _compiled(*map(cast(Any, numba).typeof, arguments))(objective, *arguments)


@cache
def _compiled(work_type: Any, *other_types: Any) -> Callable[..., None]:
    types = cast(Any, numba).types
    signature = types.float64(types.float64[::1], types.float64[::1], work_type)
    cast(Any, objective).compile(signature.args)
    arguments = (types.FunctionType(signature), work_type, *other_types)
    return cast(Callable[..., None], cast(Any, fill_rows).compile(arguments))


@kernel
def record_years(work: Workspace, out: Outcomes, d: int) -> None:
    """Biomass and fishing by year. The harvest rate is that of the age that is fished hardest."""
    stock, state = work.model.stock, work.state
    for y in range(state.spawning.size):
        mature, exploitable, least = 0.0, 0.0, 1.0
        for a in range(stock.weight.size):
            mature += state.numbers[y, a] * stock.mature_weight[a]
            selected = state.numbers[y, a] * out.selectivity[d, a]
            exploitable += selected * exploitable_weight(stock, state, a)
        out.spawning[d, y], out.recruits[d, y] = mature, state.recruits[y]
        out.exploitable[d, y] = exploitable
        if y < state.shortfall.size:
            for a in range(stock.weight.size):
                least = min(least, fishing_survival(state, y, a))
            out.harvest_rate[d, y], out.shortfall[d, y] = 1 - least, state.shortfall[y]
    for y in range(out.relative_spawn.shape[1]):
        out.relative_spawn[d, y] = state.spawning[y] / state.steady_spawning[0]


@kernel
def record_equilibria(work: Workspace, policy: Policy, out: Outcomes, d: int) -> None:
    """Reference points. Their harvest rates go no higher than the cap's threshold."""
    stock, state, most = work.model.stock, work.state, work.model.fleets.cap_threshold
    selectivity, rates = out.selectivity[d], out.equilibrium_rate[d]
    rates[UNFISHED], rates[CURRENT] = 0.0, out.harvest_rate[d, policy.last_year]
    rates[MSY] = rate_at_msy(stock, state, selectivity, most)
    for i in range(policy.point.size):
        goal, level = policy.goal[i], policy.level[i]
        rates[policy.point[i]] = rate_at_level(stock, state, selectivity, goal, level, most)
    for point in range(rates.size):
        spawning, exploitable, ratio, taken = equilibrium(stock, state, selectivity, rates[point])
        out.equilibrium_spawning[d, point] = max(spawning, 0.0)
        out.equilibrium_exploitable[d, point] = max(exploitable, 0.0)
        out.equilibrium_yield[d, point] = max(taken, 0.0)
        out.spawning_potential[d, point] = ratio
        if policy.rate_series != ABSENT:
            fishery = steady_fishery(work, policy.rate_series, selectivity, rates[point], ratio)
            out.equilibrium_fish[d, point], out.equilibrium_index[d, point] = fishery
    next_year = recruited(work, policy.last_year + 1, selectivity, rates[F_TENTH])
    out.recruited[d, 0], out.recruited[d, 1] = next_year


@entry_point
def fill_rows(run: Objective, work: Workspace, policy: Policy, out: Outcomes) -> None:
    """The work of `fill_outcomes`. Run from values, the objective reads neither of its arrays."""
    state, fit = work.state, work.fit
    for d in range(out.values.shape[0]):
        copy(out.values[d], state.values)
        copy(out.deviation[d], state.deviation)
        out.loss[d, 0] = run(state.values, state.values, work)
        mix_selectivity(work, policy, out.selectivity[d])
        record_years(work, out, d)
        record_equilibria(work, policy, out, d)
        copy(fit.catchability, out.catchability[d])
        copy(fit.sigma, out.sigma[d])
        copy(fit.squares, out.squares[d])
        copy(fit.index_residual, out.residual[d])
        copy(fit.composition_sigma, out.composition_sigma[d])
        copy(fit.recruitment_sd, out.recruitment_sd[d])
