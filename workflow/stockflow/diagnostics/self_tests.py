"""Whether the model finds its own answer again in data that it simulated."""

import numpy as np
import pandas as pd

from stockflow.advice.quantities import quantities
from stockflow.compilation import Floats
from stockflow.diagnostics.checks import Check
from stockflow.diagnostics.refitting import Refit, refit, starts_across
from stockflow.diagnostics.replicates import replicate

TESTED = ("ssb0", "ssb", "depletion", "msy")
MOST_BIAS = 0.1
LEAST_CONVERGED = 0.8
# The standard error of a median, over that of a mean, for normal values.
MEDIAN_ERROR = 1.2533
# Standard deviations between a normal's quartiles.
NORMAL_QUARTILES = 1.349


def self_tests(
    mode: Refit, hessian: Floats, count: int, random: np.random.Generator
) -> pd.DataFrame:
    """Each refit's relative errors. The truth is the mode, with its recruitment deviations."""
    truth, work, rows = quantities(mode.model, mode.outcomes()), mode.workspace(), []
    starts = starts_across(mode.model, mode.position)
    for number in range(1, count + 1):
        found = refit(replicate(mode.model, work, random), starts, hessian)
        named = quantities(found.model, found.outcomes())
        rows += [
            (number, key, named[key][0] / truth[key][0] - 1, found.converged) for key in TESTED
        ]
    return pd.DataFrame(rows, columns=["replicate", "quantity", "relative_error", "converged"])


def self_test_checks(table: pd.DataFrame) -> list[Check]:
    """A median error of over 10 % fails, or has no verdict if chance could give it."""
    return [_check(str(name), rows) for name, rows in table.groupby("quantity", sort=False)]


def _check(name: str, rows: pd.DataFrame) -> Check:
    errors = np.log1p(rows.loc[rows["converged"], "relative_error"]).dropna()
    if len(errors) < LEAST_CONVERGED * len(rows):
        problem = f"only {len(errors)} of {len(rows)} refits to its own data gave a {name}"
        return Check("self_test", name, np.nan, False, problem)
    bias, quartiles = float(np.expm1(errors.median())), errors.quantile([0.25, 0.75])
    noise = MEDIAN_ERROR * np.ptp(quartiles) / NORMAL_QUARTILES / np.sqrt(len(errors))
    if abs(bias) > MOST_BIAS and abs(errors.median()) <= 2 * noise:
        problem = f"the self-test of {name} (too few refits to tell {bias:+.0%} from chance)"
        return Check("self_test", name, bias, None, problem)
    problem = f"refits to its own data miss {name} by {bias:+.0%}"
    return Check("self_test", name, bias, abs(bias) <= MOST_BIAS, problem)
