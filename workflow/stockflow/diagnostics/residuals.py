"""Whether the misses of the mode look like chance: runs tests, and Francis weights."""

from math import comb

import numpy as np

from stockflow.compilation import Floats
from stockflow.diagnostics.checks import LEAST_P, Check
from stockflow.diagnostics.refitting import Refit
from stockflow.diagnostics.samples import fitted_samples, spread_chance
from stockflow.inference.weighting import francis_weight

LEAST_POINTS = 8


def runs_probability(residuals: Floats) -> float:
    """The exact chance of so few runs of one sign (Swed and Eisenhart, 1943). Zeros have none."""
    above = residuals[residuals != 0] > 0
    ups, downs = int(above.sum()), int((~above).sum())
    if not (ups and downs):
        # Given the signs, one run is certain. Yet nothing fits worse, so take a fair coin's chance.
        return min(1.0, 2 * 0.5**above.size)
    orders = 0
    for runs in range(2, 2 + np.count_nonzero(np.diff(above))):
        more, fewer = (runs - 1) // 2, runs // 2 - 1
        orders += comb(ups - 1, more) * comb(downs - 1, fewer)
        orders += comb(ups - 1, fewer) * comb(downs - 1, more)
    return orders / comb(above.size, ups)


def runs_check(subject: str, described: str, residuals: Floats) -> Check:
    """Of residuals in the order of their years."""
    if (points := np.count_nonzero(residuals)) < LEAST_POINTS:
        few = f"runs in {described} (too few points: {points})"
        return Check("runs_test", subject, np.nan, None, few)
    chance = runs_probability(residuals)
    problem = f"the model stays above or below {described} for years on end (p = {chance:.2g})"
    return Check("runs_test", subject, chance, chance >= LEAST_P, problem, chance=chance)


def runs_checks(mode: Refit) -> list[Check]:
    """Of each fitted index, and of the yearly mean of each fitted series of ages or lengths."""
    model, fit, checks = mode.model, mode.run(), []
    for name, index in model.arrays.indices.items():
        if index.weight > 0:
            in_order = np.argsort(index.view.years)
            checks.append(runs_check(name, name, fit.indices[name].residual[in_order]))
    for one in fitted_samples(model, mode.run()):
        misses = (one.observed - one.predicted) @ one.bins
        checks.append(runs_check(one.subject, f"the mean {one.kind} of {one.name}", misses))
    return checks


def francis_checks(mode: Refit) -> list[Check]:
    """A weight fails if it is below 1 by more than chance: the samples then count for too much.

    The value is for the stated sizes. Only the multinomial takes those as given, so the other
    likelihoods are judged by the sizes that they estimate.
    """
    checks = []
    for one in fitted_samples(mode.model, mode.run()):
        weight, judged = (
            francis_weight(one.observed, one.predicted, size, one.bins) / one.weight
            for size in (one.stated_size, one.size)
        )
        passed, chance = None, None
        problem = f"the Francis weight of the {one.kind} of {one.name} (one year)"
        if freedom := one.years.size - 1:
            chance = spread_chance(np.divide(1, judged), freedom, one.size_freedom)
            passed = chance >= LEAST_P
            problem = (
                f"the {one.kind} of {one.name} count for too much (Francis weight {weight:.2g})"
            )
        checks.append(Check("francis_weight", one.subject, weight, passed, problem, chance=chance))
    return checks
