"""The numbers at age that a survey or a fleet sees."""

import math

from stockflow.compilation import Floats, kernel
from stockflow.model.removals import fishing_survival
from stockflow.model.structure import (
    BEFORE_CATCH,
    EFFORT_CATCH,
    MID_CATCH,
    PULSE_CATCH,
    RECRUITS,
    Population,
    Sightings,
)


@kernel
def presence(state: Population, view: int, y: int, a: int) -> tuple[float, float, float, float]:
    """The share of the year's starting numbers in view, and the slopes of its logarithm.

    The slopes are by the logs of natural, effort and pulse survival. An effort-driven fleet sees
    the year's mean, (1 - exp(-Z)) / Z.
    """
    natural = state.half_survival[a]
    if view == BEFORE_CATCH:
        return natural, 1.0, 0.0, 0.0
    if view == PULSE_CATCH:
        return natural * state.effort_survival[y, a], 1.0, 1.0, 0.0
    if view == MID_CATCH:
        return natural * math.sqrt(fishing_survival(state, y, a)), 1.0, 1.0, 0.5
    if view == EFFORT_CATCH:
        survival = natural**2 * fishing_survival(state, y, a)
        mortality = -math.log(survival)
        by_log_survival = 1 / mortality - survival / (1 - survival)
        return (1 - survival) / mortality, 2 * by_log_survival, 2 * by_log_survival, by_log_survival
    return 1.0, 0.0, 0.0, 0.0


@kernel
def see(sightings: Sightings, i: int, state: Population, seen: Floats) -> None:
    """seen_a = N_a x selectivity x presence. An index of recruitment sees the first age alone."""
    view, y, c = sightings.sees[i], sightings.year[i], sightings.curve[i]
    for a in range(seen.size):
        if view == RECRUITS:
            seen[a] = state.numbers[y, 0] if a == 0 else 0.0
        else:
            seen[a] = state.numbers[y, a] * state.selectivity[c, a] * presence(state, view, y, a)[0]


@kernel
def see_reverse(
    sightings: Sightings, i: int, state: Population, slope: Population, by_seen: Floats
) -> None:
    """Carry the slopes in what was seen back to the population."""
    view, y, c = sightings.sees[i], sightings.year[i], sightings.curve[i]
    if view == RECRUITS:
        slope.numbers[y, 0] += by_seen[0]
        return
    for a in range(by_seen.size):
        share, by_natural, by_effort, by_pulse = presence(state, view, y, a)
        slope.numbers[y, a] += by_seen[a] * share * state.selectivity[c, a]
        slope.selectivity[c, a] += by_seen[a] * share * state.numbers[y, a]
        by_log = by_seen[a] * share * state.numbers[y, a] * state.selectivity[c, a]
        slope.half_survival[a] += by_log * by_natural / state.half_survival[a]
        if by_effort != 0:
            slope.effort_survival[y, a] += by_log * by_effort / state.effort_survival[y, a]
            slope.pulse_survival[y, a] += by_log * by_pulse / state.pulse_survival[y, a]
