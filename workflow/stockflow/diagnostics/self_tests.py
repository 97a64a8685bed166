"""Whether the model finds its own answer again in data that it simulated."""

import numpy as np
import pandas as pd

from stockflow.advice.quantities import quantities
from stockflow.compilation import Floats
from stockflow.diagnostics.checks import Check
from stockflow.diagnostics.refitting import Refit, refit, starts_across, why_unconverged
from stockflow.diagnostics.replicates import replicate
from stockflow.diagnostics.revisions import around_peak, covariance

TESTED = ("ssb0", "ssb", "depletion", "msy")
MOST_BIAS = 0.1
LEAST_CONVERGED = 0.8
# The standard error of a median, over that of a mean, for normal values.
MEDIAN_ERROR = 1.2533
# Standard deviations between a normal's quartiles.
NORMAL_QUARTILES = 1.349


def self_tests(
    mode: Refit, hessian: Floats, count: int, random: np.random.Generator
) -> tuple[pd.DataFrame, list[Check]]:
    """Each refit's relative errors, and checks. The truth is the mode, with its deviations."""
    truth, fit, rows = quantities(mode.model, mode.outcomes()), mode.run(), []
    starts = starts_across(mode.model, mode.position)
    fits = [refit(replicate(mode.model, fit, random), starts, hessian) for _ in range(count)]
    for number, found in enumerate(fits, 1):
        named = quantities(found.model, found.outcomes())
        rows += [
            (number, key, named[key][0] / truth[key][0] - 1, found.converged) for key in TESTED
        ]
    table = pd.DataFrame(rows, columns=["replicate", "quantity", "relative_error", "converged"])
    failed = sum(not found.converged for found in fits)
    problem = f"{failed} of {count} refits to its own data did not converge{why_unconverged(fits)}"
    are_enough = count - failed >= LEAST_CONVERGED * count
    checks = [Check("self_test", "converged", 1 - failed / count, are_enough, problem, remark=True)]
    near = quantities(mode.model, around_peak(mode))
    for name, own in table[table["converged"]].groupby("quantity", sort=False):
        uncertainty = np.sqrt(covariance(np.log(near[str(name)])[:, None]).item())
        check = bias_check(str(name), own["relative_error"].to_numpy(), uncertainty)
        # The refits that converge are no fair sample of them all.
        checks.append(check if are_enough else check._replace(passed=None, problem=""))
    return table, checks


def bias_check(name: str, relative_errors: Floats, uncertainty: float = 0) -> Check:
    """A median error of over 10 % fails, or has no verdict if chance could give it.

    It is only a remark within twice `uncertainty`, the posterior's standard deviation of the log,
    since the interval that is reported then allows for it.
    """
    errors = np.log1p(relative_errors)
    lower, middle, upper = np.quantile(errors, [0.25, 0.5, 0.75])
    bias = float(np.expm1(middle))
    noise = MEDIAN_ERROR * (upper - lower) / NORMAL_QUARTILES / np.sqrt(errors.size)
    if abs(bias) > MOST_BIAS and abs(middle) <= 2 * noise:
        problem = f"the self-test of {name} (too few refits to tell {bias:+.0%} from chance)"
        return Check("self_test", name, bias, None, problem)
    problem = f"refits to its own data miss {name} by {bias:+.0%}"
    is_covered = bool(abs(middle) < 2 * uncertainty)
    return Check("self_test", name, bias, abs(bias) <= MOST_BIAS, problem, remark=is_covered)
