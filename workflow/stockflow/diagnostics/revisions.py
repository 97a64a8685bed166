"""How far an estimate moves by chance when a fit to fewer data is given the rest.

Under a right model the move's variance is the estimate's variance with fewer data, less its
variance with all of them (Hausman, 1978).
"""

from collections.abc import Sequence

import numpy as np
from scipy import special

from stockflow.advice.outcomes import Outcomes, outcomes_at
from stockflow.compilation import Floats
from stockflow.diagnostics.refitting import Refit, starts_near
from stockflow.inference.fitting import free_coordinates, target_of
from stockflow.inference.mode import descend, normal_steps

# The delta method's difference, in standard deviations.
STEP = 1e-3
# Both variances are approximate, so their difference is taken as at least this share of the first.
LEAST_SHARE = 0.25


def around_peak(fit: Refit) -> Outcomes:
    """At the peak of the density that is sampled, and then a small step along each of its axes.

    Unlike the mode, that peak is never on a bound, where an estimate would seem to be certain.
    """
    density, free = target_of(fit.model, jacobian=True), free_coordinates(fit.model)
    peak = descend(density, starts_near(fit.model, fit.position)[-1], free).position
    steps = np.eye(peak.size)[:, free] @ normal_steps(density.hessian(peak)[np.ix_(free, free)])
    return outcomes_at(fit.model, np.vstack([peak, peak + STEP * steps.T]))


def covariance(values: Floats) -> Floats:
    """The posterior covariance of columns whose rows are those of `around_peak`."""
    changes = (values[1:] - values[0]) / STEP
    return changes.T @ changes


def revision_chance(full: Floats, fewer: Sequence[Floats]) -> float:
    """The chance that the last values of paths from fewer data lie so far from the full fit's.

    Each path has the rows of `around_peak` and a column a year. In `fewer`, the longest comes
    first, and each rests on part of the data of the one before. Their log errors are summed.
    """
    fewer = [path for path in fewer if full[0, path.shape[1] - 1] > 0]
    years = [path.shape[1] - 1 for path in fewer]
    total, before = 0.0, 0.0
    for i, path in enumerate(fewer):
        total += np.log(path[0, -1] / full[0, years[i]])
        # Two fits' errors share what the one with more data has yet to learn.
        shared = covariance(np.log(path[:, years[i:]]))[0]
        before += 2 * shared.sum() - shared[0]
    after = covariance(np.log(full[:, years])).sum()
    return float(2 * special.ndtr(-abs(total) / np.sqrt(max(before - after, LEAST_SHARE * before))))
