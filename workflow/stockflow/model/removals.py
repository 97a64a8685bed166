"""A year's fishing.

Fleets driven by effort fish all year, and their survivals multiply. Fleets driven by catch take
it in one pulse, at mid-year or as the year opens, and their harvest rates add.
"""

import math

from stockflow.compilation import kernel
from stockflow.model.structure import BARANOV, OPENING_PULSE, Fleets, Population, Stock

MOST_HARVESTED = 0.99


@kernel
def bent(demand: float, threshold: float, most: float) -> tuple[float, float]:
    """What is allowed, and its slope: above the threshold t, t + d x / sqrt(1 + x^2).

    Here d = most - t and x = (demand - t) / d. Its first two derivatives are continuous.
    """
    if demand <= threshold:
        return demand, 1.0
    excess = demand - threshold
    shrink = 1 / math.sqrt(1 + (excess / (most - threshold)) ** 2)
    return threshold + excess * shrink, shrink**3


@kernel
def capped(demand: float, threshold: float) -> tuple[float, float]:
    """The harvest rate allowed, and its slope."""
    return bent(demand, threshold, MOST_HARVESTED)


@kernel
def survival_at(method: int, selected: float, mortality: float) -> tuple[float, float, float]:
    """The share that survives fishing mortality F, and its slopes by selectivity and by F."""
    if method == BARANOV:
        survival = math.exp(-selected * mortality)
        return survival, -mortality * survival, -selected * survival
    spared = math.exp(-mortality)
    return 1 - selected * (1 - spared), spared - 1, -selected * spared


@kernel
def apply_effort(fleets: Fleets, state: Population, y: int) -> None:
    """u = 1 - exp(-q E). Survival through half the year is sqrt(product of (1 - v u))."""
    ages = state.half_survival.size
    for a in range(ages):
        state.effort_survival[y, a] = 1.0
    for f in range(fleets.by_effort.size):
        if fleets.by_effort[f]:
            mortality = state.values[fleets.catchability_slot[f]] * fleets.amount[f, y]
            rate, c = 1 - math.exp(-mortality), fleets.curve[f, y]
            state.rate[f, y] = rate
            for a in range(ages):
                state.effort_survival[y, a] *= math.sqrt(1 - state.selectivity[c, a] * rate)


@kernel
def apply_effort_reverse(fleets: Fleets, state: Population, slope: Population, y: int) -> None:
    """Carry the slopes in survival back to selectivity and catchability."""
    for f in range(fleets.by_effort.size):
        if fleets.by_effort[f]:
            rate, c, by_rate = state.rate[f, y], fleets.curve[f, y], 0.0
            for a in range(state.half_survival.size):
                spared = 1 - state.selectivity[c, a] * rate
                by_harvest = -0.5 * slope.effort_survival[y, a] / spared
                slope.selectivity[c, a] += by_harvest * rate
                by_rate += by_harvest * state.selectivity[c, a]
            slope.values[fleets.catchability_slot[f]] += by_rate * (1 - rate) * fleets.amount[f, y]


@kernel
def take_catch(stock: Stock, fleets: Fleets, state: Population, y: int) -> None:
    """u = C / sum of v B, for the biomass B at the pulse. Survival is 1 - capped(sum of v u)."""
    ages, wanted, is_capped = state.half_survival.size, 0.0, False
    opening = stock.catch_method == OPENING_PULSE
    for a in range(ages):
        alive = 1.0 if opening else state.half_survival[a] * state.effort_survival[y, a]
        state.available[y, a] = state.numbers[y, a] * alive * stock.catch_weight[a]
        state.demand[y, a] = 0.0
    for f in range(fleets.by_effort.size):
        if not fleets.by_effort[f] and fleets.amount[f, y] > 0:
            c, exploitable = fleets.curve[f, y], 0.0
            for a in range(ages):
                exploitable += state.selectivity[c, a] * state.available[y, a]
            rate = fleets.amount[f, y] / exploitable
            state.rate[f, y] = rate
            wanted += fleets.amount[f, y]
            for a in range(ages):
                state.demand[y, a] += state.selectivity[c, a] * rate
    for a in range(ages):
        state.pulse_survival[y, a] = 1 - state.demand[y, a]
        is_capped |= state.demand[y, a] > fleets.cap_threshold
    state.shortfall[y] = 0.0
    if is_capped:
        for a in range(ages):
            state.pulse_survival[y, a] = 1 - capped(state.demand[y, a], fleets.cap_threshold)[0]
        state.shortfall[y] = math.log(wanted / pulse_catch(state, y))


@kernel
def take_catch_reverse(
    stock: Stock, fleets: Fleets, state: Population, slope: Population, y: int
) -> None:
    """Carry the slopes in survival and shortfall back to numbers and selectivity."""
    ages = state.half_survival.size
    for a in range(ages):
        slope.demand[y, a] = -slope.pulse_survival[y, a] / state.pulse_survival[y, a]
    if state.shortfall[y] != 0:
        by_taken = -slope.shortfall[y] / pulse_catch(state, y)
        for a in range(ages):
            allowed, by_demand = capped(state.demand[y, a], fleets.cap_threshold)
            slope.available[y, a] += by_taken * allowed
            slope.demand[y, a] = (slope.demand[y, a] + by_taken * state.available[y, a]) * by_demand
    for f in range(fleets.by_effort.size):
        if not fleets.by_effort[f] and fleets.amount[f, y] > 0:
            rate, c, by_rate = state.rate[f, y], fleets.curve[f, y], 0.0
            for a in range(ages):
                by_rate += slope.demand[y, a] * state.selectivity[c, a]
            by_exploitable = -by_rate * rate * rate / fleets.amount[f, y]
            for a in range(ages):
                slope.selectivity[c, a] += (
                    slope.demand[y, a] * rate + by_exploitable * state.available[y, a]
                )
                slope.available[y, a] += by_exploitable * state.selectivity[c, a]
    if stock.catch_method == OPENING_PULSE:
        for a in range(ages):
            slope.numbers[y, a] += slope.available[y, a] * stock.catch_weight[a]
        return
    for a in range(ages):
        alive = state.half_survival[a] * state.effort_survival[y, a]
        by_numbers = slope.available[y, a] * stock.catch_weight[a] * alive
        slope.numbers[y, a] += by_numbers
        slope.effort_survival[y, a] += by_numbers * state.numbers[y, a]


@kernel
def pulse_catch(state: Population, y: int) -> float:
    """Tonnes taken by the fleets that are driven by catch."""
    taken = 0.0
    for a in range(state.half_survival.size):
        taken += state.available[y, a] * (1 - state.pulse_survival[y, a])
    return taken


@kernel
def fishing_survival(state: Population, y: int, a: int) -> float:
    """The share of an age that survives the year's fishing."""
    return float(state.effort_survival[y, a] ** 2 * state.pulse_survival[y, a])


@kernel
def shortfall_loss(fleets: Fleets, state: Population, slope: Population) -> float:
    """Sum of (shortfall / sigma)^2 / 2, which steers away from stocks too small for the catch."""
    loss = 0.0
    for y in range(state.shortfall.size):
        slope.shortfall[y] = state.shortfall[y] / fleets.catch_sigma**2
        loss += 0.5 * state.shortfall[y] * slope.shortfall[y]
    return loss
