"""Total mortality from the fall in numbers with age."""

import numpy as np
import pandas as pd
from scipy import stats

from stockflow.settings.ages import CatchCurve
from stockflow.tables.notes import Notes

COLUMNS = ["series", "year", "total_mortality", "standard_error", "ages", "method"]
# Pearson's statistic is unsteady in classes that expect fewer fish.
LEAST_EXPECTED = 5
# Total mortality, its standard error, and the ages with fish that it rests on.
Estimate = tuple[float, float, int]


def catch_curves(compositions: pd.DataFrame, ages: CatchCurve, notes: Notes) -> pd.DataFrame:
    """Total mortality for each series, year and method."""
    rows = []
    for (series, year), sample in compositions.groupby(["series", "year"]):
        older = sample[(sample["age"] >= ages.first_age) & (sample["count"] > 0)]
        counts = older.set_index("age")["count"].sort_index()
        within = counts[counts.index <= ages.last_age]
        if len(within) < 3:
            notes.inform(f"{series} has fewer than three ages in {year}, and no catch curve.")
            continue
        # A key spreads otoliths over all the measured fish, which makes them no more precise.
        read = (
            sample["sample_size"].iloc[0] / sample["count"].sum() if "sample_size" in sample else 1
        )
        for method in ages.methods:
            if method == "chapman_robson":
                found = _chapman_robson(counts * read, ages.first_age)
            else:
                found = _regression(within) if method == "regression" else _weighted(within)
            if found is None:
                notes.inform(f"{series} has too few fish in {year} for the method {method}.")
            else:
                rows.append((series, year, *found, method))
    return pd.DataFrame(rows, columns=COLUMNS)


def _regression(counts: pd.Series) -> Estimate:
    """Minus the slope of log count on age."""
    line = stats.linregress(counts.index, np.log(counts))
    return -line.slope, line.stderr, len(counts)


def _weighted(counts: pd.Series) -> Estimate | None:
    """The same, with each age weighted by the log count that the plain line gives it."""
    age, logs = counts.index.to_numpy(), np.log(counts.to_numpy())
    weights = np.polyval(np.polyfit(age, logs, 1), age)
    used = weights > 0
    if used.sum() < 3:
        return None
    line, covariance = np.polyfit(age[used], logs[used], 1, w=np.sqrt(weights[used]), cov=True)
    return -line[0], np.sqrt(covariance[0, 0]), int(used.sum())


def _chapman_robson(counts: pd.Series, first_age: int) -> Estimate | None:
    """Survival is T / (n + T - 1), for n fish that have lived T years beyond the first age."""
    counts = counts.set_axis(counts.index - first_age)
    fish, years = counts.sum(), counts.to_numpy() @ counts.index.to_numpy()
    if fish < 3 or years <= 1:
        return None
    survival = years / (fish + years - 1)
    variance = survival * (survival - (years - 1) / (fish + years - 2))
    error = np.sqrt(variance * _dispersion(counts, survival)) / survival
    return -np.log(survival), error, len(counts)


def _dispersion(counts: pd.Series, survival: float) -> float:
    """Pearson's, and at least 1: year classes and schools scatter more than chance alone would."""
    youngest = counts.sum() * (1 - survival)
    # Ages from this one up are pooled.
    pooled = int(np.floor(np.log(LEAST_EXPECTED / youngest) / np.log(survival))) + 1
    if pooled < 2:
        return 1.0
    expected = np.append(youngest * survival ** np.arange(pooled), counts.sum() * survival**pooled)
    observed = np.bincount(np.minimum(counts.index, pooled), counts, pooled + 1)
    return max(float(((observed - expected) ** 2 / expected).sum()) / (pooled - 1), 1.0)
