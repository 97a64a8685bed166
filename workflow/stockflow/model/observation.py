"""The numbers at age that a survey or a fleet sees."""

import math

from stockflow.compilation import Floats, kernel
from stockflow.model.removals import fishing_survival
from stockflow.model.structure import (
    AFTER_CATCH,
    BEFORE_CATCH,
    EFFORT_CATCH,
    MID_CATCH,
    PULSE_CATCH,
    RECRUITS,
    START_OF_YEAR,
    Population,
    Sightings,
)


@kernel
def presence(state: Population, view: int, y: int, share: Floats) -> None:
    """The share of each age's starting numbers that is in view.

    A fleet that fishes all year sees the year's mean, (1 - exp(-Z)) / Z.
    """
    natural = state.half_survival
    if view == BEFORE_CATCH:
        for a in range(share.size):
            share[a] = natural[a]
    elif view == PULSE_CATCH:
        for a in range(share.size):
            share[a] = natural[a] * state.effort_survival[y, a]
    elif view == MID_CATCH:
        for a in range(share.size):
            share[a] = natural[a] * math.sqrt(fishing_survival(state, y, a))
    elif view == AFTER_CATCH:
        for a in range(share.size):
            share[a] = natural[a] * state.effort_survival[y, a] * state.pulse_survival[y, a]
    elif view == EFFORT_CATCH:
        for a in range(share.size):
            survival = natural[a] ** 2 * fishing_survival(state, y, a)
            share[a] = (survival - 1) / math.log(survival)
    else:
        for a in range(share.size):
            share[a] = 1.0


@kernel
def presence_reverse(
    state: Population, slope: Population, view: int, y: int, share: Floats, by_log: Floats
) -> None:
    """Carry the slopes in log(share) back to the three survivals, by their powers in it."""
    if view == START_OF_YEAR:
        return
    if view == EFFORT_CATCH:
        # Now by the log of half the year's survival, which is what MID_CATCH sees.
        for a in range(share.size):
            survival = state.half_survival[a] ** 2 * fishing_survival(state, y, a)
            by_log[a] *= 2 * (share[a] - survival) / (1 - survival)
    if view == BEFORE_CATCH:
        for a in range(share.size):
            slope.half_survival[a] += by_log[a]
        return
    power = 1.0 if view == AFTER_CATCH else 0.0 if view == PULSE_CATCH else 0.5
    for a in range(share.size):
        slope.effort_survival[y, a] += by_log[a]
        slope.pulse_survival[y, a] += power * by_log[a]


@kernel
def see(sightings: Sightings, i: int, state: Population, share: Floats, seen: Floats) -> None:
    """seen_a = N_a x selectivity x presence. An index of recruitment sees the first age alone."""
    view, y, c = sightings.sees[i], sightings.year[i], sightings.curve[i]
    if view == RECRUITS:
        seen[0] = state.recruits[y]
        return
    presence(state, view, y, share)
    for a in range(seen.size):
        seen[a] = state.numbers[y, a] * state.selectivity[c, a] * share[a]


@kernel
def see_reverse(
    sightings: Sightings,
    i: int,
    state: Population,
    slope: Population,
    share: Floats,
    by_seen: Floats,
) -> None:
    """Carry the slopes in what was seen back to the population. It overwrites `by_seen`."""
    view, y, c = sightings.sees[i], sightings.year[i], sightings.curve[i]
    if view == RECRUITS:
        slope.recruits[y] += by_seen[0]
        return
    for a in range(by_seen.size):
        numbers, selected = state.numbers[y, a], state.selectivity[c, a]
        by_product = by_seen[a] * share[a]
        slope.numbers[y, a] += by_product * selected
        slope.selectivity[c, a] += by_product * numbers
        by_seen[a] = by_product * numbers * selected
    presence_reverse(state, slope, view, y, share, by_seen)
