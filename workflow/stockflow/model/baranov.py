"""A year's fishing by Baranov's equation, in which every fleet fishes all year.

A fleet's catch is F sum of v B, where B = N w (1 - exp(-Z)) / Z is the year's mean biomass.
Newton's method finds the F of the fleets that are driven by catch. The cap limits their part
in Z, so a solution exists however large the catch.
"""

import math

from stockflow.compilation import Floats, kernel
from stockflow.model.removals import MOST_HARVESTED, bent
from stockflow.model.structure import NATURAL_MORTALITY, Fleets, Population, Stock

MOST_MORTALITY = -math.log(1 - MOST_HARVESTED)
MOST_STEPS = 60
SETTLED = 1e-13


@kernel
def takes_catch(fleets: Fleets, f: int, y: int) -> bool:
    """Whether a fleet's F has to be found."""
    return bool(not fleets.by_effort[f] and fleets.amount[f, y] > 0)


@kernel
def thin(stock: Stock, fleets: Fleets, state: Population, y: int, threshold: float) -> None:
    """Survival and mean biomass at the present F."""
    for a in range(state.half_survival.size):
        demand = 0.0
        for f in range(fleets.by_effort.size):
            if takes_catch(fleets, f, y):
                demand += state.rate[f, y] * state.selectivity[fleets.curve[f, y], a]
        allowed = bent(demand, threshold, MOST_MORTALITY)[0]
        state.demand[y, a], state.pulse_survival[y, a] = demand, math.exp(-allowed)
        total = state.other_mortality[y, a] + allowed
        half = state.half_survival[a] * state.effort_survival[y, a]
        dying = 1 - half * half * state.pulse_survival[y, a]
        state.available[y, a] = state.numbers[y, a] * stock.catch_weight[a] * dying / total
        state.thinning[y, a] = (1 - dying) / dying - 1 / total


@kernel
def exploitable(fleets: Fleets, state: Population, f: int, y: int) -> float:
    """Sum of v B."""
    total = 0.0
    for a in range(state.half_survival.size):
        total += state.selectivity[fleets.curve[f, y], a] * state.available[y, a]
    return total


@kernel
def solve_balance(fleets: Fleets, state: Population, y: int, threshold: float) -> None:
    """Divide the last column of `balance` by H, where F_f H_fg is the slope of catch f by F_g."""
    system, count = state.balance, fleets.by_effort.size
    for f in range(count):
        for g in range(count):
            system[f, g] = 0.0
            for a in range(state.half_survival.size):
                if takes_catch(fleets, f, y) and takes_catch(fleets, g, y):
                    passed = bent(state.demand[y, a], threshold, MOST_MORTALITY)[1]
                    both = (
                        state.selectivity[fleets.curve[f, y], a]
                        * state.selectivity[fleets.curve[g, y], a]
                    )
                    system[f, g] += both * state.available[y, a] * state.thinning[y, a] * passed
        is_sought = takes_catch(fleets, f, y)
        system[f, f] += exploitable(fleets, state, f, y) / state.rate[f, y] if is_sought else 1.0
    eliminate(system)


@kernel
def eliminate(system: Floats) -> None:
    """Gauss-Jordan elimination in place. H is positive definite, so it needs no pivots."""
    count = system.shape[0]
    for f in range(count):
        for j in range(count, f - 1, -1):
            system[f, j] /= system[f, f]
        for g in range(count):
            for j in range(count if g != f else -1, f - 1, -1):
                system[g, j] -= system[g, f] * system[f, j]


@kernel
def fish_all_year(stock: Stock, fleets: Fleets, state: Population, y: int) -> None:
    """Effort gives F = q E. Then Newton steps on log F, from the F that would thin nothing."""
    ages, count = state.half_survival.size, fleets.by_effort.size
    threshold = -math.log(1 - fleets.cap_threshold)
    for f in range(count):
        catchability = state.values[fleets.catchability_slot[f]] if fleets.by_effort[f] else 0.0
        state.rate[f, y] = catchability * fleets.amount[f, y]
    for a in range(ages):
        fishing = 0.0
        for f in range(count):
            fishing += state.rate[f, y] * state.selectivity[fleets.curve[f, y], a]
        state.effort_survival[y, a] = math.exp(-0.5 * fishing) if fishing > 0 else 1.0
        natural = state.values[NATURAL_MORTALITY] * stock.relative_mortality[a]
        state.other_mortality[y, a] = natural + fishing
    worst = 0.0
    for step in range(MOST_STEPS):
        thin(stock, fleets, state, y, threshold)
        worst = 0.0
        for f in range(count):
            state.balance[f, count] = 0.0
            if takes_catch(fleets, f, y):
                biomass = exploitable(fleets, state, f, y)
                if step == 0:
                    state.rate[f, y], worst = fleets.amount[f, y] / biomass, 1.0
                    continue
                miss = math.log(fleets.amount[f, y] / (state.rate[f, y] * biomass))
                state.balance[f, count], worst = biomass * miss, worst + abs(miss)
        if not worst > SETTLED:
            break
        if step > 0:
            solve_balance(fleets, state, y, threshold)
            for f in range(count):
                if takes_catch(fleets, f, y):
                    change = state.balance[f, count] / state.rate[f, y]
                    state.rate[f, y] *= math.exp(min(max(change, -1.0), 1.0))
    wanted, taken = demanded_and_taken(state, y, threshold)
    state.shortfall[y] = math.log(wanted / taken) if taken < wanted else 0.0
    if not worst <= SETTLED:
        state.shortfall[y] = math.nan


@kernel
def demanded_and_taken(state: Population, y: int, threshold: float) -> tuple[float, float]:
    """The catch before and after the cap."""
    wanted, taken, is_capped = 0.0, 0.0, False
    for a in range(state.half_survival.size):
        demand = state.demand[y, a]
        wanted += state.available[y, a] * demand
        taken += state.available[y, a] * bent(demand, threshold, MOST_MORTALITY)[0]
        is_capped |= demand > threshold
    return wanted, taken if is_capped else wanted


@kernel
def fish_all_year_reverse(
    stock: Stock, fleets: Fleets, state: Population, slope: Population, y: int
) -> None:
    """By the implicit function theorem: one solve gives each catch equation's multiplier."""
    ages, count = state.half_survival.size, fleets.by_effort.size
    threshold, by_taken = -math.log(1 - fleets.cap_threshold), 0.0
    if state.shortfall[y] != 0:
        by_taken = -slope.shortfall[y] / demanded_and_taken(state, y, threshold)[1]
    for f in range(count):
        state.balance[f, count] = 0.0
    for a in range(ages):
        allowed, passed = bent(state.demand[y, a], threshold, MOST_MORTALITY)
        slope.available[0, a] = by_taken * allowed
        by_allowed = by_taken * state.available[y, a] * (1 + allowed * state.thinning[y, a])
        by_allowed -= slope.pulse_survival[y, a] * state.pulse_survival[y, a]
        slope.demand[0, a] = by_allowed * passed
        for f in range(count):
            if takes_catch(fleets, f, y):
                selected = state.selectivity[fleets.curve[f, y], a]
                state.balance[f, count] += slope.demand[0, a] * selected
    solve_balance(fleets, state, y, threshold)
    for a in range(ages):
        through_catch, biomass = 0.0, state.available[y, a]
        for f in range(count):
            through_catch -= state.balance[f, count] * state.selectivity[fleets.curve[f, y], a]
        passed = bent(state.demand[y, a], threshold, MOST_MORTALITY)[1]
        by_demand = slope.demand[0, a] + through_catch * biomass * state.thinning[y, a] * passed
        by_log_biomass = (slope.available[0, a] + through_catch) * biomass
        by_other = by_log_biomass * state.thinning[y, a]
        slope.numbers[y, a] += by_log_biomass / state.numbers[y, a]
        slope.values[NATURAL_MORTALITY] += by_other * stock.relative_mortality[a]
        by_effort = by_other - 0.5 * slope.effort_survival[y, a]
        for f in range(count):
            c, rate = fleets.curve[f, y], state.rate[f, y]
            if fleets.by_effort[f]:
                slope.selectivity[c, a] += by_effort * rate
                by_rate = by_effort * state.selectivity[c, a]
                slope.values[fleets.catchability_slot[f]] += by_rate * fleets.amount[f, y]
            else:
                slope.selectivity[c, a] += by_demand * rate - state.balance[f, count] * biomass
