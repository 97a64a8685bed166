"""Harvest before the records begin, along an exponential or a logistic curve."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import special

from stockflow.data.logbooks.vessels import BEHIND, yearly_vessels
from stockflow.errors import InputError
from stockflow.regression.design import Vector
from stockflow.regression.fitting import fit_formula
from stockflow.settings.harvest import ReconstructedHarvest
from stockflow.tables.records import refuse_rows
from stockflow.tables.series import refuse_outside, require_years, select_series

Years = NDArray[np.integer]


def reconstructed_harvest(
    setting: ReconstructedHarvest, catches: Sequence[pd.DataFrame], place: str
) -> pd.DataFrame:
    """A series with earlier years from a regression of its catch on year."""
    rows = select_series(catches, setting.extends, "catch", f"{place}.extends")
    first, last = int(rows["year"].min()), int(rows["year"].max())
    require_years(rows, "catch", range(first, last + 1))
    soonest = first if setting.shape == "logistic" else first + 2
    if not (setting.back_to < first and soonest <= setting.trend_until <= last):
        raise InputError(
            f'{place}: "{setting.extends}" runs from {first} to {last}.\n'
            f"Set back_to before {first}, and trend_until between {soonest} and {last}."
        )
    trend, years = rows[rows["year"] <= setting.trend_until], np.arange(setting.back_to, first)
    if setting.early_catch:
        early = select_series(catches, setting.early_catch, "catch", f"{place}.early_catch")
        tonnes = _logistic(trend, early, years, setting, place)
    else:
        tonnes = np.exp(_predictor(trend, "quasipoisson", years, setting, place))
        if tonnes.max() > rows["catch"].max():
            raise InputError(
                f"{place}: going back, the {setting.estimate} trend passes the largest recorded "
                "catch.\nFit it to years in which the fishery grew, or give the early catch in a "
                "table."
            )
    made = pd.DataFrame({"year": years, "catch": tonnes, "basis": "reconstructed"})
    # The trend rests on all its years' vessels, who are at least those of its busiest year.
    made[BEHIND] = yearly_vessels(trend).max()
    known = rows.filter(["year", "catch", BEHIND]).assign(basis=rows.get("basis", "table"))
    return pd.concat([made, known], ignore_index=True)


def _logistic(
    level: pd.DataFrame,
    early: pd.DataFrame,
    years: Years,
    setting: ReconstructedHarvest,
    place: str,
) -> Vector:
    """The `level` years count as 1, and each early catch as its share of their mean."""
    full, span = level["catch"].mean(), range(setting.back_to, int(level["year"].min()))
    refuse_outside(early, early["year"], span, f"Remove the rows, or change {place}.back_to.")
    problem = 'the catch of "{series}" in {year} is '
    refuse_rows(early, early["catch"].isna(), f"{problem}blank", "Fill it in, or remove the row.")
    cure = f"A logistic rise cannot pass it. Change {place}.trend_until, or the shape."
    refuse_rows(early, early["catch"] > full, f"{problem}above the later mean, {full:.4g} t", cure)
    if early["catch"].between(0, full, inclusive="neither").sum() < 2:
        raise InputError(
            f"{place}.early_catch: the curve needs two years with a catch above 0 and below "
            f"{full:.4g} t.\nAdd them to the series."
        )
    shares = pd.concat([early.assign(catch=early["catch"] / full), level.assign(catch=1.0)])
    logit = _predictor(shares.reset_index(drop=True), "quasibinomial", years, setting, place)
    return np.asarray(full * special.expit(logit))


def _predictor(
    rows: pd.DataFrame, family: str, years: Years, setting: ReconstructedHarvest, place: str
) -> Vector:
    """The fitted line in these years, or the upper end of its 95 % t interval."""
    first = years[-1] + 1
    model = fit_formula("catch ~ elapsed", family, rows.assign(elapsed=rows["year"] - first), place)
    if setting.shape == "logistic" and model.estimates.coefficients[1] <= 0:
        raise InputError(
            f"{place}: the early catches do not rise towards the later ones.\n"
            "Give the early catch of every year in a table."
        )
    design = np.column_stack([np.ones(years.size), years - first])
    line = design @ model.estimates.coefficients
    if setting.estimate == "upper":
        errors = np.sqrt(((design @ model.estimates.covariance) * design).sum(axis=1))
        line += special.stdtrit(len(rows) - 2, 0.975) * errors
    return np.asarray(line)
