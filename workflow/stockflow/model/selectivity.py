"""Selectivity at age."""

import math

from stockflow.compilation import Floats, kernel
from stockflow.model.structure import KINKED_DOME, LOGISTIC, Curves, Population

LOG_19 = math.log(19.0)


@kernel
def logistic(age: float, age_50: float, width: float) -> float:
    """1 / (1 + exp(-log(19) (age - age_50) / width))."""
    return 1 / (1 + math.exp(min(-LOG_19 * (age - age_50) / width, 700.0)))


@kernel
def logistic_slopes(age: float, age_50: float, width: float, value: float) -> tuple[float, float]:
    """By age_50 and by width."""
    by_age_50 = -LOG_19 * value * (1 - value) / width
    return by_age_50, by_age_50 * (age - age_50) / width


@kernel
def kinked_dome(age: float, kink_age: float, decline: float, decline_age: float) -> float:
    """min(age / kink_age, 1) exp(-decline max(age - decline_age, 0))."""
    return min(age / kink_age, 1.0) * math.exp(-decline * max(age - decline_age, 0.0))


@kernel
def kinked_dome_slopes(
    age: float, kink_age: float, decline_age: float, value: float
) -> tuple[float, float]:
    """By kink_age and by decline."""
    return -value / kink_age if age < kink_age else 0.0, -value * max(age - decline_age, 0.0)


@kernel
def select(curves: Curves, values: Floats, selectivity: Floats) -> None:
    """Fill in every curve."""
    for c in range(curves.form.size):
        slot = curves.slot[c]
        for a in range(curves.ages.size):
            if curves.form[c] == LOGISTIC:
                selectivity[c, a] = logistic(curves.ages[a], values[slot], values[slot + 1])
            elif curves.form[c] == KINKED_DOME:
                selectivity[c, a] = kinked_dome(
                    curves.ages[a], values[slot], values[slot + 1], curves.decline_age[c]
                )
            else:
                selectivity[c, a] = curves.table[c, a]


@kernel
def select_reverse(curves: Curves, state: Population, slope: Population) -> None:
    """Carry the slopes in selectivity back to its parameters."""
    for c in range(curves.form.size):
        slot = curves.slot[c]
        for a in range(curves.ages.size):
            age, value, first = curves.ages[a], state.selectivity[c, a], state.values[slot]
            if curves.form[c] == LOGISTIC:
                by_first, by_second = logistic_slopes(age, first, state.values[slot + 1], value)
            elif curves.form[c] == KINKED_DOME:
                by_first, by_second = kinked_dome_slopes(age, first, curves.decline_age[c], value)
            else:
                break
            slope.values[slot] += slope.selectivity[c, a] * by_first
            slope.values[slot + 1] += slope.selectivity[c, a] * by_second
