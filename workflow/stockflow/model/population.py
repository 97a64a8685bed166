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
def survivors_reverse(state: Population, slope: Population, y: int, a: int, to: int) -> None:
    """Carry the slope in next year's age `to` back to age a's numbers and survivals."""
    survival = state.half_survival[a] ** 2 * fishing_survival(state, y, a)
    by_numbers = slope.numbers[y + 1, to] * survival
    by_log = by_numbers * state.numbers[y, a]
    slope.numbers[y, a] += by_numbers
    slope.pulse_survival[y, a] += by_log
    slope.effort_survival[y, a] += 2 * by_log


@kernel
def survive_reverse(stock: Stock, state: Population, slope: Population, y: int) -> None:
    """The steps of `survive`, backwards. The recruits' own slopes have been cleared."""
    for a in range(state.half_survival.size - 1):
        survivors_reverse(state, slope, y, a, a + 1)
    if stock.plus_group:
        for last in range(stock.ages - 1, state.half_survival.size, stock.ages):
            survivors_reverse(state, slope, y, last, last)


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
