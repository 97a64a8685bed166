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
    checks = []
    for name, rows in table.groupby("quantity", sort=False):
        errors = np.log1p(rows.loc[rows["converged"], "relative_error"])
        bias = float(np.expm1(errors.median()))
        spread = (errors.quantile(0.75) - errors.quantile(0.25)) / 1.349
        is_chance = abs(errors.median()) <= 2 * MEDIAN_ERROR * spread / np.sqrt(max(len(errors), 1))
        are_enough = rows["converged"].mean() >= LEAST_CONVERGED
        passed = are_enough and abs(bias) <= MOST_BIAS
        is_unclear = are_enough and abs(bias) > MOST_BIAS and is_chance
        problem = f"refits to its own data miss {name} by {bias:+.0%}"
        checks.append(
            Check("self_test", str(name), bias, None if is_unclear else bool(passed), problem)
        )
    return checks
