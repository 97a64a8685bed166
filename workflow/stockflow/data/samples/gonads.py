"""The spawning season, from the weight of gonads by month."""

import calendar

import numpy as np
import pandas as pd
from scipy import special

from stockflow.data.samples.reading import read_samples
from stockflow.errors import InputError, listed
from stockflow.regression.fitting import FittedModel, fit_formula
from stockflow.regression.terms import f_statistic
from stockflow.settings.samples import Gonads
from stockflow.settings.sources import FishingYear
from stockflow.tables.bundles import TableSet
from stockflow.tables.notes import Notes
from stockflow.tables.records import refuse_rows

SIGNIFICANCE = 0.05


def gonad_tables(setting: Gonads, year: FishingYear, notes: Notes) -> TableSet:
    """Each sex's index by month, and its season."""
    needed = [name for name in ("weight", "gonad_weight", "sex") if name in setting.columns]
    fish = read_samples(setting, needed, "gonads", year, notes)
    problem = "a gonad of {gonad_weight:g} is no lighter than its fish, at {weight:g}"
    refuse_rows(fish, fish["gonad_weight"] >= fish["weight"], problem, "Give both in one unit.")
    fish = fish.assign(month=fish["date"].dt.month, sex=fish.get("sex", "all"))
    indices, seasons = [], []
    for sex, own in fish.groupby("sex"):
        place = f'gonads (sex "{sex}")'
        model = _fit(own, place)
        index = _monthly_index(model, own, place)
        f, freedom = f_statistic(model, "month")
        p_value = special.fdtrc(freedom, model.freedom, f)
        low, high = index["value"].min(), index["value"].max()
        raised = index["value"] >= low + setting.season_above * (high - low)
        index["in_season"] = raised & (p_value < SIGNIFICANCE)
        if p_value >= SIGNIFICANCE:
            notes.warn(f"In {place}, months differ no more than by chance, so there is no season.")
        if absent := [calendar.month_name[m] for m in range(1, 13) if m not in set(own["month"])]:
            notes.warn(f"In {place}, {listed(absent, 12)} had no fish, and may be in season too.")
        indices.append(index.assign(sex=sex)[["sex", *index.columns]])
        seasons.append(
            {
                "sex": sex,
                "fish": len(own),
                "peak_month": index["month"][index["value"].idxmax()],
                "season": season_in_words(set(index["month"][index["in_season"]])),
                "f": f,
                "p_value": p_value,
            }
        )
    return {"gonad_index": pd.concat(indices), "gonad_season": pd.DataFrame(seasons)}


def season_in_words(months: set[int]) -> str:
    """Runs of months, which may cross the new year: "November to February"."""
    runs = []
    for first in sorted(month for month in months if (month - 2) % 12 + 1 not in months):
        last = first
        while last % 12 + 1 in months:
            last = last % 12 + 1
        runs.append(" to ".join(calendar.month_name[m] for m in dict.fromkeys((first, last))))
    return ", ".join(runs) or "none"


def _fit(fish: pd.DataFrame, place: str) -> FittedModel:
    if fish["month"].nunique() < 2:
        raise InputError(
            f"{place}: all {len(fish)} fish are from one month.\n"
            "Add other months, or leave this sex out with gonads.where."
        )
    formula = "sqrt(gonad_weight) ~ weight + month" + " + year" * (fish["year"].nunique() > 1)
    return fit_formula(formula, "gaussian", fish, place, ["year", "month"])


def _monthly_index(model: FittedModel, fish: pd.DataFrame, place: str) -> pd.DataFrame:
    """100 (m^2 + v) / w for a fish of the mean weight w, with m averaged evenly over years."""
    counts, weight = fish.groupby("month").size(), fish["weight"].mean()
    cells = pd.MultiIndex.from_product(
        [counts.index, fish["year"].unique()], names=["month", "year"]
    )
    design = model.design.rows_for(cells.to_frame(index=False).assign(weight=weight))
    rows = design.toarray().reshape(counts.size, -1, design.shape[1]).mean(axis=1)
    if not model.can_estimate(rows).all():
        raise InputError(
            f"{place}: the years share too few months to tell a month's effect from a year's.\n"
            "Choose years with gonads.where, or set fishing_year so that the samples are in one."
        )
    kept, root = rows[:, model.kept], model.predictor(rows)
    error = np.sqrt(((kept @ model.estimates.covariance) * kept).sum(axis=1))
    margin = special.stdtrit(model.freedom, 0.975) * error
    roots = pd.DataFrame({"value": root, "lower": root - margin, "upper": root + margin})
    index = 100 * (roots.clip(lower=0) ** 2 + model.estimates.dispersion) / weight
    return pd.concat([counts.reset_index(name="fish"), index], axis=1)
