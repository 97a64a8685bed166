"""The numbers at age that a survey or a fleet sees, a block of ages at a time."""

from typing import Any

from stockflow.compilation import kernel
from stockflow.lanes import Lanes, blocks, log, sqrt, zeros
from stockflow.model.removals import whole_survival
from stockflow.model.structure import (
    AFTER_CATCH,
    BEFORE_CATCH,
    EFFORT_CATCH,
    MID_CATCH,
    PULSE_CATCH,
    START_OF_YEAR,
    Population,
    Sightings,
)
from stockflow.padding import ByAge

# Which fish are in view, the year, and the selectivity curve.
Sighting = tuple[int, int, int]


@kernel
def sighting_of(sightings: Sightings, i: int) -> Sighting:
    """One observation's."""
    return sightings.sees[i], sightings.year[i], sightings.curve[i]


@kernel
def share_in_view(state: Population, view: int, y: int, a: Any) -> Lanes:
    """Of an age's starting numbers. A fleet that fishes all year sees (1 - exp(-Z)) / Z."""
    if view == MID_CATCH:
        return sqrt(whole_survival(state, y, a))
    if view == EFFORT_CATCH:
        survival = whole_survival(state, y, a)
        return (survival - 1) / log(survival)
    if view == PULSE_CATCH:
        return state.half_survival[a] * state.effort_survival[y, a]
    if view == AFTER_CATCH:
        return state.half_survival[a] * state.effort_survival[y, a] * state.pulse_survival[y, a]
    return state.half_survival[a] if view == BEFORE_CATCH else zeros() + 1


@kernel
def presence(state: Population, view: int, y: int, share: ByAge) -> None:
    """Fill in every age's share in view."""
    for a in blocks(share.size):
        share[a] = share_in_view(state, view, y, a)


@kernel
def see(sighting: Sighting, a: Any, state: Population, share: ByAge) -> Lanes:
    """N x selectivity x the share in view, which is kept."""
    view, y, c = sighting
    share[a] = share_in_view(state, view, y, a)
    return state.numbers[y, a] * state.selectivity[c, a] * share[a]


@kernel
def see_reverse(
    sighting: Sighting, a: Any, state: Population, slope: Population, share: ByAge, by_seen: Lanes
) -> None:
    """Carry the slopes in what was seen back to numbers, selectivity and survivals."""
    view, y, c = sighting
    numbers, selected, by_product = state.numbers[y, a], state.selectivity[c, a], by_seen * share[a]
    slope.numbers[y, a] += by_product * selected
    slope.selectivity[c, a] += by_product * numbers
    by_log, pulse = by_product * (numbers * selected), state.pulse_survival[y, a]
    if view == BEFORE_CATCH:
        slope.half_survival[a] += by_log
    elif view == PULSE_CATCH:
        slope.effort_survival[y, a] += by_log
    elif view == EFFORT_CATCH:
        survival = whole_survival(state, y, a)
        by_pulse = by_log * ((share[a] - survival) / ((1 - survival) * pulse))
        slope.effort_survival[y, a] += by_pulse * (2 * pulse)
        slope.pulse_survival[y, a] += by_pulse
    elif view != START_OF_YEAR:
        slope.effort_survival[y, a] += by_log
        slope.pulse_survival[y, a] += by_log * ((1.0 if view == AFTER_CATCH else 0.5) / pulse)
