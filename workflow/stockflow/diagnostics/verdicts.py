"""The checks of how well a scenario's model suits its data, and the verdict on all its checks."""

import numpy as np
import pandas as pd

from stockflow.compilation import Floats
from stockflow.diagnostics.checks import ERROR, Check, guarded, verdict
from stockflow.diagnostics.drift import drift_checks
from stockflow.diagnostics.hindcasts import Hindcast, hindcasts, mase_checks
from stockflow.diagnostics.priors import prior_checks
from stockflow.diagnostics.refitting import Refit
from stockflow.diagnostics.residuals import francis_checks, runs_checks
from stockflow.diagnostics.retrospectives import (
    fit_peels,
    peel_check,
    peel_of,
    retrospective_table,
    rho_checks,
)
from stockflow.model.building.assembly import StockModel
from stockflow.settings.diagnostics import Diagnostics
from stockflow.tables.notes import Notes
from stockflow.tables.rows import Columns, as_columns

# The most that a right model may be flagged by chance, however many checks are made of it.
FALSE_ALARMS = 0.1


def adequacy_checks(
    unweighted: StockModel, mode: Refit, values: Floats | None, settings: Diagnostics, starts: int
) -> tuple[list[Check], dict[str, Columns]]:
    """Checks that never change the status, and their tables. They use no job's random numbers.

    `unweighted` is the model before any Francis weighting, and `values` are the posterior's draws.
    """
    checks: list[Check] = []
    tables: dict[str, Columns] = {}
    if not settings.peels:
        skipped = "Mohn's rho and forecasts (diagnostics.peels is 0)"
        checks.append(Check("peels", "converged", 0, None, skipped))
    else:
        with guarded("the retrospectives and forecasts", checks):
            full, peels = peel_of(0, mode), fit_peels(unweighted, settings.peels, starts)
            checks += [peel_check(peels), *rho_checks(full, peels, settings.short_lived)]
            tables["retrospectives"] = retrospective_table(full, peels)
            forecasts = hindcasts(unweighted, peels)
            checks += mase_checks(unweighted, forecasts)
            tables["hindcasts"] = as_columns(forecasts, Hindcast.__annotations__)
    with guarded("the runs tests", checks):
        checks += runs_checks(mode)
    with guarded("the tests of drift", checks):
        checks += drift_checks(mode)
    with guarded("the Francis weights", checks):
        checks += francis_checks(mode)
    if values is not None:
        with guarded("the comparison with the priors", checks):
            checks += prior_checks(mode.model, values)
    return checks, tables


def likelihood_checks(table: Columns) -> list[Check]:
    """The objective's parts, as rows that only inform."""
    return [
        Check("likelihood", f"{component}_{subject}", value, None, "")
        for component, subject, value in zip(*table.values(), strict=True)
    ]


def joint_chance(failures: Floats, tests: int) -> float:
    """The chance of failures with such low chances among so many tests (Simes, 1986).

    It holds for tests that tend to fail together, as those of one fit do.
    """
    return float(np.min(tests * np.sort(failures) / np.arange(1, failures.size + 1), initial=1))


def plain_verdict(checks: list[Check]) -> Check:
    """Its subject is the verdict in words, and its value the number of checks that failed.

    It fails on a finding that is no chance event, or on more failures than chance would give.
    """
    judged = [one for one in checks if one.passed is not None]
    failed, status = [one for one in judged if not one.passed], verdict(judged)[0]
    if status != "ok":
        return Check("verdict", f"Do not use: {status}.", len(failed), False, "")
    remarks, failures = [one for one in failed if one.remark], [x for x in failed if not x.remark]
    # A failure whose chance could not be worked out is not excused.
    chances = np.array([one.chance for one in failures], dtype=float)
    chance = joint_chance(chances[~np.isnan(chances)], sum(x.chance is not None for x in judged))
    is_excused = chances >= (FALSE_ALARMS if chance < FALSE_ALARMS else 0)
    serious = [one for one, excused in zip(failures, is_excused, strict=True) if not excused]
    words, lucky = "Passes." if failed else f"Passes all {len(judged)} checks.", is_excused.sum()
    if serious:
        words = f"Use with care. It fails {len(serious)} of {len(judged)} checks: {_told(serious)}."
    if lucky:
        count = f"{lucky} more" if serious else f"{lucky} of {len(judged)} checks"
        words += f" It fails {count}, which is no more than chance would give."
    if remarks:
        words += f" Note: {_told(remarks)}."
    if unjudged := [one for one in checks if one.passed is None and one.problem]:
        words += f" Not judged: {_told(unjudged)}."
    return Check("verdict", words, len(failed), not serious, "", chance=chance)


def _told(checks: list[Check]) -> str:
    return "; ".join(one.problem for one in checks)


def warn_of_errors(table: pd.DataFrame | Columns, scenario: str, notes: Notes) -> None:
    """A warning for each diagnostic that could not be made, from rows of diagnostics.csv."""
    for problem in table["subject"][table["check"] == ERROR]:
        notes.warn(f"In {scenario}, {problem}. Its estimates stand, without that check.")


def check_table(checks: list[Check]) -> pd.DataFrame:
    """Rows of diagnostics.csv. `passed` is blank where there is no verdict."""
    columns = {
        "check": [one.check for one in checks],
        "subject": [one.subject for one in checks],
        "value": [float(one.value) for one in checks],
        "passed": pd.array([one.passed for one in checks], dtype="boolean"),
        "chance": np.array([one.chance for one in checks], dtype=float),
    }
    return pd.DataFrame(columns)
