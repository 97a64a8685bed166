"""The checks of how well a scenario's model suits its data, and the verdict on all its checks."""

import pandas as pd

from stockflow.compilation import Floats
from stockflow.diagnostics.checks import Check, verdict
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
from stockflow.tables.rows import Columns, as_columns


def adequacy_checks(
    unweighted: StockModel, mode: Refit, values: Floats, settings: Diagnostics, starts: int
) -> tuple[list[Check], dict[str, Columns]]:
    """Checks that never change the status, and their tables. They use no random numbers.

    `unweighted` is the model before any Francis weighting, and `values` are the posterior's draws.
    """
    checks = [*runs_checks(mode), *francis_checks(mode), *prior_checks(mode.model, values)]
    if not settings.peels:
        skipped = "Mohn's rho and forecasts (diagnostics.peels is 0)"
        return [Check("peels", "converged", 0, None, skipped), *checks], {}
    full, peels = peel_of(0, mode), fit_peels(unweighted, settings.peels, starts)
    forecasts = hindcasts(unweighted, peels)
    tables = {
        "retrospectives": retrospective_table(full, peels),
        "hindcasts": as_columns(forecasts, Hindcast.__annotations__),
    }
    rhos = rho_checks(full, peels, settings.short_lived)
    return [peel_check(peels), *rhos, *mase_checks(unweighted, forecasts), *checks], tables


def likelihood_checks(table: Columns) -> list[Check]:
    """The objective's parts, as rows that only inform."""
    return [
        Check("likelihood", f"{component}_{subject}", value, None, "")
        for component, subject, value in zip(*table.values(), strict=True)
    ]


def plain_verdict(checks: list[Check]) -> Check:
    """Its subject is the verdict in words, and its value the number of checks that failed."""
    judged = [one for one in checks if one.passed is not None]
    failed, status = [one for one in judged if not one.passed], verdict(judged)[0]
    unjudged = [one.problem for one in checks if one.passed is None and one.problem]
    if status != "ok":
        return Check("verdict", f"Do not use: {status}.", len(failed), False, "")
    words = f"Passes all {len(judged)} checks."
    if failed:
        problems = "; ".join(one.problem for one in failed)
        words = f"Use with care. It fails {len(failed)} of {len(judged)} checks: {problems}."
    if unjudged:
        words += f" Not judged: {'; '.join(unjudged)}."
    return Check("verdict", words, len(failed), not failed, "")


def check_table(checks: list[Check]) -> pd.DataFrame:
    """Rows of diagnostics.csv. `passed` is blank where there is no verdict."""
    columns = {
        "check": [one.check for one in checks],
        "subject": [one.subject for one in checks],
        "value": [float(one.value) for one in checks],
        "passed": pd.array([one.passed for one in checks], dtype="boolean"),
    }
    return pd.DataFrame(columns)
