"""Whether the misses of the mode look like chance: runs tests, and Francis weights."""

from math import comb

import numpy as np
from scipy import special

from stockflow.compilation import Floats
from stockflow.diagnostics.checks import Check
from stockflow.diagnostics.refitting import Refit
from stockflow.inference.weighting import francis_weights_from

LEAST_P = 0.05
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
    return Check("runs_test", subject, chance, chance >= LEAST_P, problem)


def runs_checks(mode: Refit) -> list[Check]:
    """Of each fitted index, and of the yearly mean of each fitted series of ages or lengths."""
    model, fit, checks = mode.model, mode.workspace().fit, []
    indices, samples = model.arrays.indices, model.arrays.compositions
    for s, name in enumerate(model.index_names):
        if indices.weight[s] > 0:
            rows = slice(*indices.start[s : s + 2])
            in_order = np.argsort(indices.sightings.year[rows])
            checks.append(runs_check(name, name, fit.index_residual[rows][in_order]))
    for s, (kind, name, _) in enumerate(model.compositions):
        if samples.weight[s] > 0:
            bins, rows = model.bins[kind, name], slice(*samples.start[s : s + 2])
            misses = (samples.proportion - fit.predicted)[rows, : bins.size] @ bins
            checks.append(runs_check(f"{kind}_{name}", f"the mean {kind} of {name}", misses))
    return checks


def francis_checks(mode: Refit) -> list[Check]:
    """A weight fails if it is below 1 by more than chance: the samples then count for too much.

    Only the multinomial is judged, since the other likelihoods do not take sample sizes as given.
    """
    model, samples, checks = mode.model, mode.model.arrays.compositions, []
    weights = francis_weights_from(model, mode.workspace())
    for s in np.flatnonzero(samples.weight):
        kind, name, setting = model.compositions[s]
        weight, freedom = float(weights[s] / samples.weight[s]), np.diff(samples.start)[s] - 1
        passed, problem = None, ""
        if setting.likelihood == "multinomial" and not freedom:
            problem = f"the Francis weight of the {kind} of {name} (one year)"
        elif setting.likelihood == "multinomial":
            passed = bool(special.chdtrc(freedom, np.divide(freedom, weight)) >= LEAST_P)
            problem = f"the {kind} of {name} count for too much (Francis weight {weight:.2g})"
        checks.append(Check("francis_weight", f"{kind}_{name}", weight, passed, problem))
    return checks
