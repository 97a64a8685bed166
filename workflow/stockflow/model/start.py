"""The first year's numbers: an equilibrium, unfished or under a steady fishing mortality."""

import math

from stockflow.compilation import kernel
from stockflow.lanes import blocks, total, zeros
from stockflow.model.recruitment import steady_recruits, steady_recruits_slopes
from stockflow.model.removals import survival_at
from stockflow.model.structure import (
    ABSENT,
    NATURAL_MORTALITY,
    R0,
    RECRUITMENT_SHAPE,
    Fleets,
    Passage,
    Population,
    Stock,
)

UNFISHED, INITIAL = 0, 1


@kernel
def steady_fishing(
    stock: Stock, fleets: Fleets, state: Population, row: int, a: int
) -> tuple[float, float, float]:
    """An age's survival of fishing in one of the two equilibria, with its slopes."""
    if row == UNFISHED or fleets.initial_slot == ABSENT:
        return 1.0, 0.0, 0.0
    selected = state.selectivity[fleets.initial_curve, a]
    return survival_at(stock.catch_method, selected, state.values[fleets.initial_slot])


@kernel
def follow_recruit(stock: Stock, fleets: Fleets, state: Population, row: int) -> float:
    """l_(a+1) = l_a s_a, and a plus group is divided by 1 - s. Returns spawn per recruit."""
    spawn = 0.0
    for sex in range(stock.recruit_share.size):
        alive, last = stock.recruit_share[sex], (sex + 1) * stock.ages - 1
        for a in range(sex * stock.ages, last + 1):
            survival = state.half_survival[a] ** 2 * steady_fishing(stock, fleets, state, row, a)[0]
            if a == last and stock.plus_group:
                alive /= 1 - survival
            state.per_recruit[row, a] = alive
            spawn += alive * stock.spawning_weight[a]
            alive *= survival
    return spawn


@kernel
def follow_recruit_reverse(
    stock: Stock, fleets: Fleets, state: Population, slope: Population, row: int, by_spawn: float
) -> None:
    """An age's survival is a factor of every older age, so their slopes by log add up."""
    for sex in range(stock.recruit_share.size):
        older, last = 0.0, (sex + 1) * stock.ages - 1
        for a in range(last, sex * stock.ages - 1, -1):
            fishing, by_selected, by_mortality = steady_fishing(stock, fleets, state, row, a)
            by_alive = slope.per_recruit[row, a] + by_spawn * stock.spawning_weight[a]
            own, by_log = by_alive * state.per_recruit[row, a], older
            if a == last and stock.plus_group:
                survival = state.half_survival[a] ** 2 * fishing
                by_log = own * survival / (1 - survival)
            older += own
            slope.half_survival[a] += 2 * by_log
            if row == INITIAL and fleets.initial_slot != ABSENT:
                slope.selectivity[fleets.initial_curve, a] += by_log * by_selected / fishing
                slope.values[fleets.initial_slot] += by_log * by_mortality / fishing


@kernel
def start(stock: Stock, fleets: Fleets, state: Population) -> None:
    """N_a = R l_a, where R is the recruitment that the stock sustains. It may sustain none."""
    r0, mortality = state.values[R0], state.values[NATURAL_MORTALITY]
    for a in range(state.half_survival.size):
        state.half_survival[a] = math.exp(-0.5 * mortality * stock.relative_mortality[a])
    for row in (UNFISHED, INITIAL):
        state.steady_spawning[row] = r0 * follow_recruit(stock, fleets, state, row)
    share = 1.0
    if fleets.initial_slot != ABSENT:
        ratio = state.steady_spawning[INITIAL] / state.steady_spawning[UNFISHED]
        share = steady_recruits(stock, state.values, ratio)
        share = share if share > 0 else math.nan
    state.steady_spawning[INITIAL] *= share
    for a in blocks(state.half_survival.size):
        state.numbers[0, a] = r0 * share * state.per_recruit[INITIAL, a]


@kernel
def start_reverse(
    stock: Stock, fleets: Fleets, passage: Passage, state: Population, slope: Population
) -> None:
    """Carry the slopes in the first year's numbers, and in survival, back to the parameters."""
    r0, unfished = state.values[R0], state.steady_spawning[UNFISHED]
    recruits = state.numbers[0, 1] / state.per_recruit[INITIAL, 1]
    by_log_unfished = slope.steady_spawning[UNFISHED] * unfished
    by_log_initial = slope.steady_spawning[INITIAL] * state.steady_spawning[INITIAL]
    by_log_recruits = by_log_initial
    for a in range(state.half_survival.size):
        by_numbers = slope.numbers[0, a] + slope.spawning[0] * stock.spawning_weight[a]
        slope.per_recruit[INITIAL, a] = by_numbers * passage.younger[a] * recruits
        by_log_recruits += slope.per_recruit[INITIAL, a] * state.per_recruit[INITIAL, a]
    slope.values[R0] += (by_log_recruits + by_log_unfished) / r0
    if fleets.initial_slot != ABSENT:
        ratio = state.steady_spawning[INITIAL] / recruits * r0 / unfished
        by_ratio, by_shape = steady_recruits_slopes(stock, state.values, ratio)
        slope.values[RECRUITMENT_SHAPE] += by_log_recruits * by_shape
        by_log_initial += by_log_recruits * by_ratio
        by_log_unfished -= by_log_recruits * by_ratio
    by_spawn = (
        by_log_unfished * r0 / unfished,
        by_log_initial * recruits / state.steady_spawning[INITIAL],
    )
    for row in (UNFISHED, INITIAL):
        follow_recruit_reverse(stock, fleets, state, slope, row, by_spawn[row])
    by_mortality = zeros()
    for ages in blocks(state.half_survival.size):
        by_mortality += slope.half_survival[ages] * stock.relative_mortality[ages]
    slope.values[NATURAL_MORTALITY] -= 0.5 * total(by_mortality)
