"""Whether catchability drifts: a score test for a trend in the residuals of indices.

A fit bends to follow most of a trend, so what is left of it is small. The test allows for that:
a trend in the residuals has the variance of one in the errors, less that of one in the fit.
"""

import numpy as np
from scipy import linalg, special

from stockflow.compilation import Floats
from stockflow.diagnostics.checks import LEAST_P, Check
from stockflow.diagnostics.refitting import Refit
from stockflow.diagnostics.revisions import STEP, around_peak, covariance

LEAST_YEARS = 8
TOGETHER = "all indices"
# The fit's variance is approximate, so at least this share of the errors' is taken to be left.
LEAST_SHARE = 0.1


def drift_test(
    years: list[Floats], residuals: list[Floats], sigmas: list[Floats]
) -> tuple[float, float]:
    """The trend a year that some series' log residuals share, and its chance.

    Each series' residuals have the rows of `around_peak`, and a column for each of its years.
    """
    trends, variance, information = np.zeros(len(residuals[0])), 0.0, 0.0
    freedom = 0.0
    for year, residual, sigma in zip(years, residuals, sigmas, strict=True):
        contrast = (year - np.average(year, weights=sigma**-2)) / sigma
        errors = residual / sigma
        trends += errors @ contrast
        squares = float(contrast @ contrast)
        information += squares
        own = max(year.size - 1 - np.trace(covariance(errors)), 1)
        freedom += own
        # Errors that are larger than stated are no drift.
        variance += squares * max(errors[0].var() * year.size / own, 1)
    left = max(1 - covariance(trends[:, None]).item() / information, LEAST_SHARE)
    chance = 2 * special.stdtr(freedom, -abs(trends[0]) / np.sqrt(left * variance))
    return float(trends[0] / information), float(chance)


def with_sigmas_known(residuals: Floats, sigmas: Floats) -> Floats:
    """The rows of `around_peak` for each observation's residual, had its sigma been held.

    A sigma that follows the residuals flattens the peak, which overstates the fit's variance.
    """
    changes = np.log(sigmas[1:] / sigmas[0]) / STEP
    factor = np.linalg.cholesky(np.eye(len(changes)) + 2 * changes @ changes.T)
    steps = linalg.solve_triangular(factor, residuals[1:] - residuals[0], lower=True)
    return np.vstack([residuals[0], residuals[0] + steps])


def drift_checks(mode: Refit) -> list[Check]:
    """Of each fitted index or observed catch that is long enough, and of those together."""
    model, indices = mode.model, mode.model.arrays.indices
    tested = [
        name for name, one in indices.items() if one.weight > 0 and len(one.counted) >= LEAST_YEARS
    ]
    if not tested:
        return []
    near, columns, series = around_peak(mode), model.observation_columns, {}
    lengths = [len(one.counted) for one in indices.values()]
    weights = np.repeat([one.weight for one in indices.values()], lengths)
    sigmas = np.repeat(near.sigma, lengths, axis=1)
    # A series that is not fitted has no say in the peak.
    residuals = with_sigmas_known(np.nan_to_num(near.residual), np.where(weights > 0, sigmas, 1))
    for name in tested:
        index, rows = indices[name], columns["index"] == name
        residual, sigma = (
            residuals[:, rows],
            sigmas[0, rows] / np.sqrt(mode.run().indices[name].precision * index.weight),
        )
        if index.likelihood == "sum_of_squares":
            # These errors are normal on the index's own scale, so take them over the prediction.
            sigma /= columns["observed"][rows] * np.exp(-residual[0])
            residual = np.exp(residual[0]) - np.exp(residual[0] - residual)
        series[name] = columns["year"][rows], residual, sigma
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
