"""Numbers at age through the years, from an unfished start."""

import math

from stockflow.compilation import kernel
from stockflow.model.recruitment import recruit, recruit_reverse
from stockflow.model.removals import (
    apply_effort,
    apply_effort_reverse,
    fishing_survival,
    take_catch,
    take_catch_reverse,
)
from stockflow.model.structure import NATURAL_MORTALITY, R0, Fleets, Population, Stock


@kernel
def start_unfished(stock: Stock, state: Population) -> None:
    """N_a = r0 exp(-M a), and a plus group is divided by 1 - exp(-M)."""
    last, alive = state.unfished.size - 1, 1.0
    half = math.exp(-0.5 * state.values[NATURAL_MORTALITY])
    state.unfished_spawning[0] = 0.0
    for a in range(last + 1):
        state.half_survival[a] = half
        state.unfished[a] = alive / (1 - half**2) if a == last and stock.plus_group else alive
        state.numbers[0, a] = state.values[R0] * state.unfished[a]
        state.unfished_spawning[0] += state.numbers[0, a] * stock.spawning_weight[a]
        alive *= half**2


@kernel
def start_unfished_reverse(stock: Stock, state: Population, slope: Population) -> None:
    """Carry the slopes in the first year's numbers, and in survival, back to r0 and M."""
    last = state.unfished.size - 1
    for a in range(last + 1):
        by_numbers = slope.unfished_spawning[0] * stock.spawning_weight[a]
        # The first year's recruits were set by `recruit`, which has its own reverse.
        by_numbers += slope.numbers[0, a] if a > 0 else 0.0
        survival = state.half_survival[a] ** 2
        mean_age = a + (survival / (1 - survival) if a == last and stock.plus_group else 0.0)
        slope.values[R0] += by_numbers * state.unfished[a]
        slope.values[NATURAL_MORTALITY] -= (
            by_numbers * state.values[R0] * state.unfished[a] * mean_age
            + 0.5 * slope.half_survival[a] * state.half_survival[a]
        )


@kernel
def survive(stock: Stock, state: Population, y: int) -> None:
    """N_(y+1, a+1) = N_(y, a) exp(-M) x survival of fishing."""
    last = state.half_survival.size - 1
    for a in range(last + 1):
        survivors = (
            state.numbers[y, a] * state.half_survival[a] ** 2 * fishing_survival(state, y, a)
        )
        if a < last:
            state.numbers[y + 1, a + 1] = survivors
        elif stock.plus_group:
            state.numbers[y + 1, last] += survivors


@kernel
def survive_reverse(stock: Stock, state: Population, slope: Population, y: int) -> None:
    """Carry the slopes in next year's numbers back to this year's numbers and survivals."""
    last = state.half_survival.size - 1
    for a in range(last + 1 if stock.plus_group else last):
        by_survivors = slope.numbers[y + 1, min(a + 1, last)]
        natural, effort = state.half_survival[a], state.effort_survival[y, a]
        half, pulse = natural * effort, state.pulse_survival[y, a]
        by_half = 2 * by_survivors * state.numbers[y, a] * half * pulse
        slope.numbers[y, a] += by_survivors * half * half * pulse
        slope.pulse_survival[y, a] += by_survivors * state.numbers[y, a] * half * half
        slope.half_survival[a] += by_half * effort
        slope.effort_survival[y, a] += by_half * natural


@kernel
def spawn(stock: Stock, state: Population, y: int) -> None:
    """Spawning biomass and recruits. With no lag the older fish spawn this year's recruits."""
    spawning = 0.0
    for a in range(1, stock.spawning_weight.size):
        spawning += state.numbers[y, a] * stock.spawning_weight[a]
    state.spawning[y] = spawning
    recruit(stock, state, y)
    state.spawning[y] += state.numbers[y, 0] * stock.spawning_weight[0]


@kernel
def spawn_reverse(stock: Stock, state: Population, slope: Population, y: int) -> None:
    """The steps of `spawn`, backwards."""
    slope.numbers[y, 0] += slope.spawning[y] * stock.spawning_weight[0]
    recruit_reverse(stock, state, slope, y)
    for a in range(1, stock.spawning_weight.size):
        slope.numbers[y, a] += slope.spawning[y] * stock.spawning_weight[a]


@kernel
def run_years(stock: Stock, fleets: Fleets, state: Population) -> None:
    """Every year with fishing, and the start of the next."""
    start_unfished(stock, state)
    years = state.shortfall.size
    for y in range(years + 1):
        spawn(stock, state, y)
        if y < years:
            apply_effort(fleets, state, y)
            take_catch(stock, fleets, state, y)
            survive(stock, state, y)


@kernel
def run_years_reverse(stock: Stock, fleets: Fleets, state: Population, slope: Population) -> None:
    """The steps of `run_years`, backwards."""
    years = state.shortfall.size
    for y in range(years, -1, -1):
        if y < years:
            survive_reverse(stock, state, slope, y)
            take_catch_reverse(stock, fleets, state, slope, y)
            apply_effort_reverse(fleets, state, slope, y)
        spawn_reverse(stock, state, slope, y)
    start_unfished_reverse(stock, state, slope)
