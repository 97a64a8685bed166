"""The stock at equilibrium under a constant harvest rate.

A rate u is the share that fishing removes from the hardest-fished age, so F = -log(1 - u).
"""

import math

import numpy as np

from stockflow.compilation import Floats, kernel
from stockflow.model.recruitment import steady_recruits
from stockflow.model.structure import (
    BARANOV,
    NATURAL_MORTALITY,
    OPENING_PULSE,
    R0,
    Population,
    Stock,
)

GOLDEN = (math.sqrt(5) - 1) / 2
GRID_POINTS = 16
REFINEMENTS = 30
MOST_SECANTS = 60
SETTLED = 1e-9
# What a rate can be asked to hold at a share of its unfished value.
SPAWNING, EXPLOITABLE, SPAWNING_POTENTIAL, MARGINAL_YIELD = range(4)


@kernel
def fate(
    stock: Stock, state: Population, method: int, a: int, selected: float, intensity: float
) -> tuple[float, float]:
    """The shares of an age that survive fishing and that are caught, at u or Baranov's F."""
    fishing, half = selected * intensity, state.half_survival[a]
    if method == BARANOV:
        total = fishing + state.values[NATURAL_MORTALITY] * stock.relative_mortality[a]
        survival = np.exp(-fishing)
        return survival, fishing * (1 - half * half * survival) / total
    return 1 - fishing, fishing if method == OPENING_PULSE else fishing * half


@kernel
def intensity_of(method: int, rate: float) -> float:
    """What `fate` takes."""
    return -math.log1p(-rate) if method == BARANOV else rate


@kernel
def exploitable_weight(stock: Stock, state: Population, a: int) -> float:
    """Tonnes at mid-year before any catch, or at the start if catch is taken then, of one fish."""
    alive = 1.0 if stock.catch_method == OPENING_PULSE else state.half_survival[a]
    return float(alive * stock.catch_weight[a])


@kernel
def per_recruit(
    stock: Stock, state: Population, selectivity: Floats, method: int, intensity: float
) -> tuple[float, float, float, float]:
    """A recruit's lifetime spawning biomass, exploitable biomass, spawn and yield.

    From Python, `intensity` may be an array, and then so are these.
    """
    mature, exploitable, spawn, taken = 0.0, 0.0, 0.0, 0.0
    for sex in range(stock.recruit_share.size):
        alive, last = stock.recruit_share[sex], (sex + 1) * stock.ages - 1
        for a in range(sex * stock.ages, last + 1):
            fishing, caught = fate(stock, state, method, a, selectivity[a], intensity)
            survival = state.half_survival[a] ** 2 * fishing
            if a == last and stock.plus_group:
                alive /= 1 - survival
            mature += alive * stock.mature_weight[a]
            spawn += alive * stock.spawning_weight[a]
            exploitable += alive * selectivity[a] * exploitable_weight(stock, state, a)
            taken += alive * caught * stock.catch_weight[a]
            alive *= survival
    return mature, exploitable, spawn, taken


@kernel
def equilibrium(
    stock: Stock, state: Population, selectivity: Floats, rate: float
) -> tuple[float, float, float, float]:
    """Spawning biomass (t), exploitable biomass (t), the spawning potential ratio and yield (t).

    Past the rate that crashes the stock recruits are negative, so a search finds its way back.
    """
    method = stock.catch_method
    lifetime = per_recruit(stock, state, selectivity, method, intensity_of(method, rate))
    return whole_stock(stock, state, lifetime)


@kernel
def whole_stock(
    stock: Stock, state: Population, lifetime: tuple[float, float, float, float]
) -> tuple[float, float, float, float]:
    """The equilibrium that follows from what `per_recruit` gives."""
    (mature, exploitable, spawn, taken), r0 = lifetime, state.values[R0]
    ratio = spawn * r0 / state.steady_spawning[0]
    recruits = r0 * steady_recruits(stock, state.values, ratio)
    return recruits * mature, recruits * exploitable, ratio, recruits * taken


@kernel
def rate_at_msy(stock: Stock, state: Population, selectivity: Floats, most: float) -> float:
    """The rate up to `most` with the greatest yield: a coarse grid, then golden sections."""
    spacing, best, best_yield = most / GRID_POINTS, 0.0, 0.0
    for point in range(1, GRID_POINTS + 1):
        taken = equilibrium(stock, state, selectivity, point * spacing)[3]
        if taken > best_yield:
            best, best_yield = point * spacing, taken
    low, high = max(best - spacing, 0.0), min(best + spacing, most)
    inner = low + GOLDEN * (high - low)
    inner_yield = equilibrium(stock, state, selectivity, inner)[3]
    for _ in range(REFINEMENTS):
        # The other golden point, on the longer side of the inner one.
        is_below = inner - low > high - inner
        trial = high - GOLDEN * (high - low) if is_below else low + GOLDEN * (high - low)
        taken = equilibrium(stock, state, selectivity, trial)[3]
        if taken > inner_yield:
            inner, trial, inner_yield = trial, inner, taken
        low, high = (trial, high) if trial < inner else (low, trial)
    return (low + high) / 2


@kernel
def marginal_yield(stock: Stock, state: Population, selectivity: Floats, mortality: float) -> float:
    """The slope by F of Baranov's yield per recruit.

    An age's catch is its numbers times f (1 - S) / Z, where f = sF, Z = f + M and S = exp(-Z).
    """
    slope = 0.0
    for sex in range(stock.recruit_share.size):
        alive, last = stock.recruit_share[sex], (sex + 1) * stock.ages - 1
        by_log_alive = 0.0
        for a in range(sex * stock.ages, last + 1):
            selected, fishing = selectivity[a], selectivity[a] * mortality
            natural = state.values[NATURAL_MORTALITY] * stock.relative_mortality[a]
            total, survival = fishing + natural, state.half_survival[a] ** 2 * math.exp(-fishing)
            if a == last and stock.plus_group:
                alive /= 1 - survival
                by_log_alive -= selected * survival / (1 - survival)
            exposed = (1 - survival) / total
            by_share = selected * (natural * exposed + fishing * survival) / total
            slope += alive * stock.catch_weight[a] * (by_share + fishing * exposed * by_log_alive)
            alive *= survival
            by_log_alive -= selected
    return slope


@kernel
def indicator(
    stock: Stock, state: Population, selectivity: Floats, goal: int, rate: float
) -> float:
    """Something that falls as the rate rises. F0.1 rests on Baranov's yield per recruit."""
    if goal != MARGINAL_YIELD:
        return equilibrium(stock, state, selectivity, rate)[goal]
    return marginal_yield(stock, state, selectivity, intensity_of(BARANOV, rate))


@kernel
def rate_at_level(
    stock: Stock, state: Population, selectivity: Floats, goal: int, level: float, most: float
) -> float:
    """The rate up to `most` that holds an indicator at a share of unfished, by false position."""
    low, high, rate, unfished = 0.0, most, 0.0, 1.0
    low_gap, high_gap, last_side = 1 - level, 0.0, 0
    for step in range(MOST_SECANTS):
        value = indicator(stock, state, selectivity, goal, rate)
        if step == 0:
            unfished, rate = value, most
            continue
        gap = value / unfished - level
        if not abs(gap) > SETTLED or (step == 1 and gap > 0):
            break
        # An end that stays put twice has its gap halved, or it would never move.
        if gap > 0:
            low, low_gap, high_gap = rate, gap, high_gap / (2 if last_side > 0 else 1)
        else:
            high, high_gap, low_gap = rate, gap, low_gap / (2 if last_side < 0 else 1)
        last_side = 1 if gap > 0 else -1
        rate = low + (high - low) * min(max(low_gap / (low_gap - high_gap), 0.0), 1.0)
        # A crashed stock's gap can be so large that the secant barely moves.
        rate = (low + high) / 2 if high_gap < -10 else rate
    return rate
