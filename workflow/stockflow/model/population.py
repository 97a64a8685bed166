"""Numbers at age through the years."""

from stockflow.compilation import kernel
from stockflow.lanes import blocks, blocks_backwards, moved_down, moved_up, total, zeros
from stockflow.model.baranov import fish_all_year, fish_all_year_reverse
from stockflow.model.recruitment import curve_shape, recruit, recruit_reverse
from stockflow.model.removals import (
    apply_effort,
    apply_effort_reverse,
    effort_rates,
    effort_rates_reverse,
    steady_survival,
    take_catch,
    take_catch_reverse,
    whole_survival,
)
from stockflow.model.start import start, start_reverse
from stockflow.model.structure import BARANOV, Fleets, Passage, Population, Stock


@kernel
def open_year(stock: Stock, passage: Passage, state: Population, y: int, recruits: float) -> None:
    """Last year's survivors grow older, or stay in the plus group. Recruits join, and all spawn."""
    before, spawning = zeros(), zeros()
    for a in blocks(state.half_survival.size):
        numbers = recruits * passage.recruits[a]
        if y == 0:
            numbers += state.numbers[0, a] * passage.younger[a]
        else:
            alive = state.numbers[y - 1, a] * steady_survival(state, y - 1, a)
            alive *= state.pulse_survival[y - 1, a]
            numbers += alive * passage.own[a]
            numbers, before = numbers + moved_up(alive, before) * passage.younger[a], alive
        state.numbers[y, a] = numbers
        spawning += numbers * stock.spawning_weight[a]
    state.spawning[y] = total(spawning)


@kernel
def survive_reverse(
    stock: Stock, passage: Passage, state: Population, slope: Population, y: int
) -> None:
    """Carry the slopes in next year's numbers and spawn back to these numbers and survivals."""
    after = zeros()
    for a in blocks_backwards(state.half_survival.size):
        by_next = slope.numbers[y + 1, a] + slope.spawning[y + 1] * stock.spawning_weight[a]
        by_older = by_next * passage.younger[a]
        by_alive = moved_down(by_older, after) + by_next * passage.own[a]
        unpulsed, after = state.numbers[y, a] * steady_survival(state, y, a), by_older
        slope.pulse_survival[y, a] += by_alive * unpulsed
        slope.numbers[y, a] += by_alive * whole_survival(state, y, a)
        slope.effort_survival[y, a] += by_alive * (2 * unpulsed * state.pulse_survival[y, a])


@kernel
def spawn(stock: Stock, passage: Passage, state: Population, y: int, shape: float) -> None:
    """A year's recruits, numbers and spawn. With no lag, its older fish spawn its recruits."""
    if stock.lag == 0:
        open_year(stock, passage, state, y, 0.0)
    parents = state.spawning[y - stock.lag] if y >= stock.lag else state.steady_spawning[1]
    recruit(stock, state, y, parents, shape)
    open_year(stock, passage, state, y, state.recruits[y])


@kernel
def spawn_reverse(stock: Stock, state: Population, slope: Population, y: int) -> None:
    """Carry the slopes in a year's youngest fish back to the spawn that made them."""
    slope.recruits[y] += slope.spawning[y] * stock.recruit_share[0] * stock.spawning_weight[0]
    for sex in range(stock.recruit_share.size):
        slope.recruits[y] += slope.numbers[y, sex * stock.ages] * stock.recruit_share[sex]
    by_parents = slope.recruits[y] * state.recruits_by_spawn[y]
    if y >= stock.lag:
        slope.spawning[y - stock.lag] += by_parents
    else:
        slope.steady_spawning[1] += by_parents


@kernel
def run_years(stock: Stock, fleets: Fleets, passage: Passage, state: Population) -> None:
    """Every year with fishing, and the start of the next."""
    start(stock, fleets, state)
    years, shape = state.shortfall.size, curve_shape(stock, state.values)[0]
    if stock.catch_method != BARANOV:
        effort_rates(fleets, state)
    for y in range(years + 1):
        spawn(stock, passage, state, y, shape)
        if y < years:
            if stock.catch_method == BARANOV:
                fish_all_year(stock, fleets, state, y)
            else:
                apply_effort(fleets, state, y)
                take_catch(stock, fleets, state, y)


@kernel
def run_years_reverse(
    stock: Stock, fleets: Fleets, passage: Passage, state: Population, slope: Population
) -> None:
    """The steps of `run_years`, backwards."""
    years = state.shortfall.size
    for y in range(years, -1, -1):
        if y < years:
            survive_reverse(stock, passage, state, slope, y)
            if stock.catch_method == BARANOV:
                fish_all_year_reverse(stock, fleets, state, slope, y)
            else:
                take_catch_reverse(stock, fleets, state, slope, y)
                apply_effort_reverse(fleets, state, slope, y)
            for a in blocks(state.half_survival.size):
                slope.half_survival[a] += slope.effort_survival[y, a]
        spawn_reverse(stock, state, slope, y)
    recruit_reverse(stock, state, slope)
    if stock.catch_method != BARANOV:
        effort_rates_reverse(fleets, state, slope)
    start_reverse(stock, fleets, passage, state, slope)
