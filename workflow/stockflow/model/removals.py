"""A year's fishing.

Fleets driven by effort fish all year, and their survivals multiply. Fleets driven by catch take
it in one pulse, at mid-year or as the year opens, and their harvest rates add.
"""

import math
from typing import Any

from stockflow.compilation import kernel
from stockflow.lanes import Lanes, blocks, exp, is_any_below, sqrt, total, zeros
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
def effort_rates(fleets: Fleets, state: Population) -> None:
    """u = 1 - exp(-q E), in every year."""
    for f in range(fleets.by_effort.size):
        if fleets.by_effort[f]:
            catchability = state.values[fleets.catchability_slot[f]]
            for y in blocks(state.shortfall.size):
                state.rate[f, y] = 1 - exp(-catchability * fleets.amount[f, y])


@kernel
def apply_effort(fleets: Fleets, state: Population, y: int) -> None:
    """Survival through half the year is sqrt(product of (1 - v u)). The pulse is still to come."""
    for a in blocks(state.half_survival.size):
        state.effort_survival[y, a], state.pulse_survival[y, a] = 1.0, 1.0
    for f in range(fleets.by_effort.size):
        if fleets.by_effort[f]:
            rate, c = state.rate[f, y], fleets.curve[f, y]
            for a in blocks(state.half_survival.size):
                state.effort_survival[y, a] *= sqrt(1 - state.selectivity[c, a] * rate)


@kernel
def apply_effort_reverse(fleets: Fleets, state: Population, slope: Population, y: int) -> None:
    """Carry the slopes in survival back to selectivity and catchability."""
    for f in range(fleets.by_effort.size):
        if fleets.by_effort[f]:
            rate, c, by_rate = state.rate[f, y], fleets.curve[f, y], zeros()
            for a in blocks(state.half_survival.size):
                by_harvest = slope.effort_survival[y, a] * (
                    0.5 / (state.selectivity[c, a] * rate - 1)
                )
                slope.selectivity[c, a] += by_harvest * rate
                by_rate += by_harvest * state.selectivity[c, a]
            slope.rate[f, y] = total(by_rate)


@kernel
def effort_rates_reverse(fleets: Fleets, state: Population, slope: Population) -> None:
    """Carry the slopes in those rates back to catchability."""
    for f in range(fleets.by_effort.size):
        if fleets.by_effort[f]:
            by_catchability = zeros()
            for y in blocks(state.shortfall.size):
                by_catchability += slope.rate[f, y] * (1 - state.rate[f, y]) * fleets.amount[f, y]
            slope.values[fleets.catchability_slot[f]] += total(by_catchability)


@kernel
def weight_at_pulse(stock: Stock, state: Population, y: int, a: Any) -> Lanes:
    """The tonnes that meet the pulse, for each fish that starts the year."""
    if stock.catch_method == OPENING_PULSE:
        return stock.catch_weight[a]
    return stock.catch_weight[a] * state.half_survival[a] * state.effort_survival[y, a]


@kernel
def take_catch(stock: Stock, fleets: Fleets, state: Population, y: int) -> None:
    """u = C / sum of v B, for the biomass B at the pulse. Survival is 1 - capped(sum of v u)."""
    ages, wanted, is_capped = state.half_survival.size, 0.0, False
    for f in range(fleets.by_effort.size):
        if not fleets.by_effort[f] and fleets.amount[f, y] > 0:
            c, selected = fleets.curve[f, y], zeros()
            for a in blocks(ages):
                weight = state.selectivity[c, a] * weight_at_pulse(stock, state, y, a)
                selected += weight * state.numbers[y, a]
            exploitable = total(selected)
            rate = fleets.amount[f, y] / exploitable
            for a in blocks(ages):
                state.pulse_survival[y, a] -= state.selectivity[c, a] * rate
                is_capped |= is_any_below(state.pulse_survival[y, a], 1 - fleets.cap_threshold)
            state.rate[f, y], state.rate_by_biomass[f, y] = rate, -rate / exploitable
            wanted += fleets.amount[f, y]
    state.shortfall[y] = 0.0
    if is_capped:
        for age in range(ages):
            demand = state.demand[y, age] = 1 - state.pulse_survival[y, age]
            state.pulse_survival[y, age] = 1 - capped(demand, fleets.cap_threshold)[0]
        state.shortfall[y] = math.log(wanted / pulse_catch(stock, state, y))


@kernel
def take_catch_reverse(
    stock: Stock, fleets: Fleets, state: Population, slope: Population, y: int
) -> None:
    """Carry the slopes in survival and shortfall back to numbers and selectivity."""
    ages, by_spared = state.half_survival.size, slope.pulse_survival[y]
    if state.shortfall[y] != 0:
        by_taken = -slope.shortfall[y] / pulse_catch(stock, state, y)
        for a in blocks(ages):
            by_spared[a] -= by_taken * state.numbers[y, a] * weight_at_pulse(stock, state, y, a)
            biomass_reverse(stock, state, slope, y, a, by_taken, 1 - state.pulse_survival[y, a])
        for age in range(ages):
            by_spared[age] *= capped(state.demand[y, age], fleets.cap_threshold)[1]
    for f in range(fleets.by_effort.size):
        if not fleets.by_effort[f] and fleets.amount[f, y] > 0:
            rate, c, by_rate = state.rate[f, y], fleets.curve[f, y], zeros()
            for a in blocks(ages):
                by_rate -= by_spared[a] * state.selectivity[c, a]
            by_exploitable = total(by_rate) * state.rate_by_biomass[f, y]
            for a in blocks(ages):
                biomass_reverse(stock, state, slope, y, a, by_exploitable, state.selectivity[c, a])
                biomass = state.numbers[y, a] * weight_at_pulse(stock, state, y, a)
                slope.selectivity[c, a] += by_exploitable * biomass - by_spared[a] * rate


@kernel
def biomass_reverse(
    stock: Stock, state: Population, slope: Population, y: int, a: Any, by_sum: float, shares: Lanes
) -> None:
    """Carry the slope in a sum of shares of the biomass back to numbers and survival."""
    weight = shares * weight_at_pulse(stock, state, y, a)
    slope.numbers[y, a] += by_sum * weight
    if stock.catch_method != OPENING_PULSE:
        slope.effort_survival[y, a] += by_sum * (weight * state.numbers[y, a])


@kernel
def pulse_catch(stock: Stock, state: Population, y: int) -> float:
    """Tonnes taken by the fleets that are driven by catch."""
    taken = zeros()
    for a in blocks(state.half_survival.size):
        biomass = state.numbers[y, a] * weight_at_pulse(stock, state, y, a)
        taken += biomass * (1 - state.pulse_survival[y, a])
    return total(taken)


@kernel
def fishing_survival(state: Population, y: int, a: Any) -> Lanes:
    """The share of an age, or of a block of them, that survives the year's fishing."""
    return state.effort_survival[y, a] * state.effort_survival[y, a] * state.pulse_survival[y, a]


@kernel
def steady_survival(state: Population, y: int, a: Any) -> Lanes:
    """The share that survives natural mortality and the fleets that are driven by effort."""
    half = state.half_survival[a] * state.effort_survival[y, a]
    return half * half


@kernel
def whole_survival(state: Population, y: int, a: Any) -> Lanes:
    """The share that survives the year."""
    return steady_survival(state, y, a) * state.pulse_survival[y, a]


@kernel
def shortfall_loss(fleets: Fleets, state: Population, slope: Population) -> float:
    """Sum of (shortfall / sigma)^2 / 2, which steers away from stocks too small for the catch."""
    squares, precision = zeros(), 1 / fleets.catch_sigma**2
    for y in blocks(state.shortfall.size):
        slope.shortfall[y] = precision * state.shortfall[y]
        squares += state.shortfall[y] * state.shortfall[y]
    return 0.5 * precision * total(squares)
