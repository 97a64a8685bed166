"""Numbers at age through the years."""

from stockflow.compilation import kernel
from stockflow.model.baranov import fish_all_year, fish_all_year_reverse
from stockflow.model.recruitment import recruit, recruit_reverse
from stockflow.model.removals import (
    apply_effort,
    apply_effort_reverse,
    fishing_survival,
    take_catch,
    take_catch_reverse,
)
from stockflow.model.start import start, start_reverse
from stockflow.model.structure import BARANOV, Fleets, Population, Stock


@kernel
def survivors(state: Population, y: int, a: int) -> float:
    """N exp(-M) x survival of fishing."""
    return float(state.numbers[y, a] * state.half_survival[a] ** 2 * fishing_survival(state, y, a))


@kernel
def survive(stock: Stock, state: Population, y: int) -> None:
    """Survivors grow a year older. The oldest females land on the males' recruits, set later."""
    for a in range(state.half_survival.size - 1):
        state.numbers[y + 1, a + 1] = survivors(state, y, a)
    if stock.plus_group:
        for last in range(stock.ages - 1, state.half_survival.size, stock.ages):
            state.numbers[y + 1, last] += survivors(state, y, last)


@kernel
def survive_reverse(stock: Stock, state: Population, slope: Population, y: int) -> None:
    """Carry the slopes in next year's numbers back to this year's numbers and survivals."""
    for sex in range(stock.recruit_share.size):
        last = (sex + 1) * stock.ages - 1
        for a in range(sex * stock.ages, last + 1 if stock.plus_group else last):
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
    """The females' spawn, and recruits. With no lag the older fish spawn this year's recruits."""
    spawning = 0.0
    for a in range(1, stock.ages):
        spawning += state.numbers[y, a] * stock.spawning_weight[a]
    state.spawning[y] = spawning
    recruit(stock, state, y)
    state.spawning[y] += state.numbers[y, 0] * stock.spawning_weight[0]


@kernel
def spawn_reverse(stock: Stock, state: Population, slope: Population, y: int) -> None:
    """The steps of `spawn`, backwards."""
    slope.numbers[y, 0] += slope.spawning[y] * stock.spawning_weight[0]
    recruit_reverse(stock, state, slope, y)
    for a in range(1, stock.ages):
        slope.numbers[y, a] += slope.spawning[y] * stock.spawning_weight[a]


@kernel
def run_years(stock: Stock, fleets: Fleets, state: Population) -> None:
    """Every year with fishing, and the start of the next."""
    start(stock, fleets, state)
    years = state.shortfall.size
    for y in range(years + 1):
        spawn(stock, state, y)
        if y < years:
            if stock.catch_method == BARANOV:
                fish_all_year(stock, fleets, state, y)
            else:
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
            if stock.catch_method == BARANOV:
                fish_all_year_reverse(stock, fleets, state, slope, y)
            else:
                take_catch_reverse(stock, fleets, state, slope, y)
                apply_effort_reverse(fleets, state, slope, y)
        spawn_reverse(stock, state, slope, y)
    start_reverse(stock, fleets, state, slope)
