"""Von Bertalanffy growth curves, and weight at length."""

import warnings

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import optimize, stats

from stockflow.tables.notes import Notes

Vector = NDArray[np.float64]
PARAMETERS = ("asymptote", "rate", "age_at_zero")
COLUMNS = ["sex", "measure", "parameter", "estimate", "standard_error", "fish", "residual_sd"]
# Weight grows as the cube of length.
POWERS = {"length": 1, "weight": 3}


def von_bertalanffy(
    age: Vector, asymptote: float, rate: float, age_at_zero: float, power: int
) -> Vector:
    """asymptote (1 - exp(-rate (age - age_at_zero)))^power."""
    return np.asarray(asymptote * (-np.expm1(-rate * (age - age_at_zero))) ** power)


def fit_growth(
    age: Vector, size: Vector, weights: Vector, power: int = 1, age_at_zero: float | None = None
) -> tuple[Vector, Vector] | None:
    """Weighted least squares: the three parameters and their standard errors, or None if it fails.

    The weights are sampling weights, so unless they are equal the errors are the sandwich's.
    """
    fixed = [] if age_at_zero is None else [age_at_zero]
    start = [size.max(), 1 / max(age.mean(), 1), age.min() - 1][: 3 - len(fixed)]
    if np.unique(age).size < len(start) or age.size <= len(start):
        return None
    root = np.sqrt(weights)

    def residuals(free: Vector) -> Vector:
        asymptote, rate, zero = np.append(free, fixed)
        return root * (von_bertalanffy(age, asymptote, rate, zero, power) - size)

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)
        found = optimize.least_squares(
            residuals, start, "3-point", x_scale="jac", ftol=1e-14, xtol=1e-12
        )
    if not found.success or found.x[1] <= 0 or np.linalg.matrix_rank(found.jac) < len(start):
        return None
    bread = np.linalg.inv(found.jac.T @ found.jac)
    squares = found.fun**2 if np.ptp(weights) else np.full(age.size, np.mean(found.fun**2))
    covariance = (
        bread @ (found.jac.T * squares) @ found.jac @ bread * age.size / (age.size - len(start))
    )
    return np.append(found.x, fixed), np.append(np.sqrt(np.diag(covariance)), [0.0] * len(fixed))


def growth_tables(
    fish: pd.DataFrame, weights: pd.Series, age_at_zero: float | None, notes: Notes
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Each sex's parameters for length and weight, and its observed and fitted sizes at age."""
    parameters, sizes = [], []
    fish = fish.assign(stands_for=weights)
    if unsexed := (fish["age"].notna() & fish["sex"].isna()).sum():
        notes.inform(f"{unsexed} aged fish have no sex, and are in no growth curve.")
    for measure in (measure for measure in POWERS if measure in fish):
        for sex, group in fish.dropna(subset=["age", measure]).groupby("sex"):
            age, size, stands_for = (
                group[name].to_numpy() for name in ("age", measure, "stands_for")
            )
            fit = fit_growth(age, size, stands_for, POWERS[measure], age_at_zero)
            if fit is None:
                notes.warn(
                    f'No curve of {measure} at age fits the {len(group)} fish of sex "{sex}".'
                )
                continue
            asymptote, rate, zero = fit[0]
            misses = size - von_bertalanffy(age, asymptote, rate, zero, POWERS[measure])
            scatter = _residual_sd(misses, stands_for, 3 if age_at_zero is None else 2)
            parameters += [
                (sex, measure, *row, len(group), scatter)
                for row in zip(PARAMETERS, *fit, strict=True)
            ]
            for one in np.unique(age):
                at = age == one
                mean = np.average(size[at], weights=stands_for[at])
                sd = np.sqrt(np.average((size[at] - mean) ** 2, weights=stands_for[at]))
                fitted = float(von_bertalanffy(one, asymptote, rate, zero, POWERS[measure]))
                sizes.append((sex, measure, int(one), int(at.sum()), mean, sd, fitted))
    return (
        pd.DataFrame(parameters, columns=COLUMNS),
        pd.DataFrame(sizes, columns=["sex", "measure", "age", "fish", "mean", "sd", "fitted"]),
    )


def weight_at_length(fish: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    """Each sex's line of log weight on log length, as rows of the table of growth."""
    rows, weighed = [], fish.dropna(subset="weight")
    if weighed.empty:
        notes.warn("No fish has a weight, so there is no curve of weight at length.")
    if unsexed := weighed["sex"].isna().sum():
        notes.inform(
            f"{unsexed} weighed fish have no sex, and are in no curve of weight at length."
        )
    for sex, group in weighed.groupby("sex"):
        if group["length"].nunique() < 3:
            notes.warn(f'Fish of sex "{sex}" were weighed at too few lengths for a curve.')
            continue
        length, weight = np.log(group[["length", "weight"]].to_numpy()).T
        line = stats.linregress(length, weight)
        scatter = _residual_sd(weight - line.intercept - line.slope * length, None, 2)
        for row in (
            ("log_coefficient", line.intercept, line.intercept_stderr),
            ("exponent", line.slope, line.stderr),
        ):
            rows.append((sex, "weight_at_length", *row, len(group), scatter))
    return pd.DataFrame(rows, columns=COLUMNS)


def _residual_sd(misses: Vector, weights: Vector | None, parameters: int) -> float:
    variance = np.average(misses**2, weights=weights) * misses.size / (misses.size - parameters)
    return float(np.sqrt(variance))
