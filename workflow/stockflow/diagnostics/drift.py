"""Whether catchability drifts: a score test for a trend in the residuals of indices.

A fit bends to follow most of a trend, so what is left of it is small. The test allows for that:
a trend in the residuals has the variance of one in the errors, less that of one in the fit.
"""

import numpy as np
from scipy import special

from stockflow.compilation import Floats
from stockflow.diagnostics.checks import LEAST_P, Check
from stockflow.diagnostics.refitting import Refit
from stockflow.diagnostics.revisions import around_peak, covariance
from stockflow.model.structure import SUM_OF_SQUARES

LEAST_YEARS = 8
TOGETHER = "all indices"
# The fit's variance is approximate, so at least this share of the errors' is taken to be left.
LEAST_SHARE = 0.05


def drift_test(
    years: list[Floats], residuals: list[Floats], sigmas: list[Floats]
) -> tuple[float, float]:
    """The trend a year that some series' log residuals share, and its chance.

    Each series' residuals have the rows of `around_peak`, and a column for each of its years.
    """
    trends, variance, information = np.zeros(len(residuals[0])), 0.0, 0.0
    for year, residual, sigma in zip(years, residuals, sigmas, strict=True):
        contrast = (year - np.average(year, weights=sigma**-2)) / sigma
        errors = residual / sigma
        trends += errors @ contrast
        squares = float(contrast @ contrast)
        information += squares
        # Errors that are larger than stated are no drift.
        variance += squares * max(errors[0].var(ddof=1), 1)
    left = max(1 - covariance(trends[:, None]).item() / information, LEAST_SHARE)
    chance = 2 * special.ndtr(-abs(trends[0]) / np.sqrt(left * variance))
    return float(trends[0] / information), float(chance)


def drift_checks(mode: Refit) -> list[Check]:
    """Of each fitted index or observed catch that is long enough, and of those together."""
    model, indices = mode.model, mode.model.arrays.indices
    tested = np.flatnonzero((indices.weight > 0) & (np.diff(indices.start) >= LEAST_YEARS))
    if not tested.size:
        return []
    near, columns, series = around_peak(mode), model.observation_columns, {}
    for s in tested:
        rows = slice(*indices.start[s : s + 2])
        sigma = near.sigma[0, s] / np.sqrt(indices.precision[rows] * indices.weight[s])
        if indices.likelihood[s] == SUM_OF_SQUARES:
            sigma /= columns["observed"][rows] * np.exp(-near.residual[0, rows])
        series[model.index_names[s]] = columns["year"][rows], near.residual[:, rows], sigma
    groups = [(name, [one]) for name, one in series.items()]
    if len(series) > 1:
        groups.append((TOGETHER, list(series.values())))
    checks = []
    for name, group in groups:
        trend, chance = drift_test(*map(list, zip(*group, strict=True)))
        who = "the indices together drift" if len(group) > 1 else f"{name} drifts"
        way = "above" if trend > 0 else "below"
        problem = f"{who} {way} the model over the years (p = {chance:.1g})"
        checks.append(Check("index_drift", name, trend, chance >= LEAST_P, problem, chance=chance))
    return checks
