"""The stock at equilibrium under a constant harvest rate, taken in a pulse at mid-year."""

import math

from stockflow.compilation import Floats, kernel
from stockflow.model.recruitment import steepness_of
from stockflow.model.structure import R0, Population, Stock

GOLDEN = (math.sqrt(5) - 1) / 2
GRID_POINTS = 16
REFINEMENTS = 30


@kernel
def equilibrium(
    stock: Stock, state: Population, selectivity: Floats, rate: float
) -> tuple[float, float, float]:
    """Spawning biomass (t), exploitable biomass (t) and the spawning potential ratio p.

    R / r0 = (4hp - 1 + h) / ((5h - 1) p). Past the rate that crashes the stock this is
    negative, which lets a search find its way back. Yield is rate x exploitable biomass.
    """
    alive, spawning, exploitable, last = 1.0, 0.0, 0.0, selectivity.size - 1
    for a in range(last + 1):
        survival = state.half_survival[a] ** 2 * (1 - selectivity[a] * rate)
        if a == last and stock.plus_group:
            alive /= 1 - survival
        spawning += alive * stock.spawning_weight[a]
        exploitable += alive * state.half_survival[a] * selectivity[a] * stock.mid_year_weight[a]
        alive *= survival
    h, r0 = steepness_of(stock, state.values), state.values[R0]
    ratio = spawning * r0 / state.unfished_spawning[0]
    recruits = r0 * (4 * h * ratio - 1 + h) / ((5 * h - 1) * ratio)
    return recruits * spawning, recruits * exploitable, ratio


@kernel
def sustainable_yield(stock: Stock, state: Population, selectivity: Floats, rate: float) -> float:
    """Tonnes a year."""
    return rate * equilibrium(stock, state, selectivity, rate)[1]


@kernel
def rate_at_msy(stock: Stock, state: Population, selectivity: Floats, most: float) -> float:
    """The rate up to `most` with the greatest yield: a coarse grid, then golden sections."""
    spacing, best, best_yield = most / GRID_POINTS, 0.0, 0.0
    for point in range(1, GRID_POINTS + 1):
        taken = sustainable_yield(stock, state, selectivity, point * spacing)
        if taken > best_yield:
            best, best_yield = point * spacing, taken
    low, high = max(best - spacing, 0.0), min(best + spacing, most)
    inner = low + GOLDEN * (high - low)
    inner_yield = sustainable_yield(stock, state, selectivity, inner)
    for _ in range(REFINEMENTS):
        # The other golden point, on the longer side of the inner one.
        is_below = inner - low > high - inner
        trial = high - GOLDEN * (high - low) if is_below else low + GOLDEN * (high - low)
        taken = sustainable_yield(stock, state, selectivity, trial)
        if taken > inner_yield:
            inner, trial, inner_yield = trial, inner, taken
        low, high = (trial, high) if trial < inner else (low, trial)
    return (low + high) / 2


@kernel
def rate_at_depletion(
    stock: Stock, state: Population, selectivity: Floats, level: float, spawning: bool, most: float
) -> float:
    """The rate up to `most` that holds spawning or exploitable biomass at a share of unfished."""
    basis = 0 if spawning else 1
    low, high = 0.0, most
    wanted = level * equilibrium(stock, state, selectivity, low)[basis]
    for _ in range(REFINEMENTS):
        middle = (low + high) / 2
        if equilibrium(stock, state, selectivity, middle)[basis] > wanted:
            low = middle
        else:
            high = middle
    return (low + high) / 2
