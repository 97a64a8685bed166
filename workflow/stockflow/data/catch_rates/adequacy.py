"""Summaries of a model's residuals, and of which transformation its catches would like."""

import numpy as np
import pandas as pd
from scipy import special

from stockflow.data.catch_rates.parts import Part
from stockflow.data.logbooks.vessels import BEHIND
from stockflow.regression.residuals import box_cox_profile, residuals
from stockflow.tables.bundles import stack

NORMAL_POINTS = 61
FITTED_BINS = 10
QUARTILES = {0.25: "lower_quartile", 0.5: "median", 0.75: "upper_quartile"}


def residual_table(part: Part, random: np.random.Generator) -> pd.DataFrame:
    """Residuals against normal quantiles, by year, and by tenths of the fitted values."""
    kind, values = residuals(part.model, random)
    reach = -special.ndtri(0.5 / values.size)
    expected = np.linspace(-reach, reach, NORMAL_POINTS)
    observed = np.quantile(values, special.ndtr(expected), method="hazen")
    # The outermost quantiles are single records, so each counts the vessels at or beyond it.
    tails = [
        part.vessels.within(values <= one if at < 0 else values >= one)
        for at, one in zip(expected, observed, strict=True)
    ]
    tables = [pd.DataFrame({"view": "normal", "at": expected, "median": observed, BEHIND: tails})]
    fitted = pd.Series(part.model.fitted())
    tenths = fitted.groupby(np.ceil(FITTED_BINS * fitted.rank(pct=True))).transform("mean")
    for view, at in (("year", part.rows["year"]), ("fitted", tenths)):
        quartiles = pd.Series(values).groupby(at.to_numpy()).quantile(list(QUARTILES)).unstack()
        quartiles[BEHIND] = part.vessels.by(at)
        tables.append(quartiles.rename(columns=QUARTILES).reset_index(names="at").assign(view=view))
    return stack(tables).assign(part=part.name, kind=kind)


def box_cox_table(part: Part) -> pd.DataFrame | None:
    """The profile of positive catches, per unit of any log offset, on the fixed terms."""
    model = part.model
    if model.family.support == (0, 1):
        return None
    catches = part.scale.undo(model.data.response)
    positive = catches > 1e-9 * np.abs(catches).mean()
    if positive.sum() <= 2 * model.kept.sum():
        return None
    per_effort = catches / np.exp(model.data.offset * part.scale.is_multiplicative(model))
    profile = box_cox_profile(model.design.matrix[positive], per_effort[positive])
    return profile.assign(records=int(positive.sum()))
