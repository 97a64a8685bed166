"""How much of the variance of length lies between areas, vessels and samples."""

from collections.abc import Callable, Sequence
from itertools import combinations_with_replacement

import numpy as np
import pandas as pd

from stockflow.data.samples.lengths import PLACE, Array
from stockflow.errors import InputError
from stockflow.regression.fitting import FittedModel, fit_formula
from stockflow.regression.groups import Groups
from stockflow.regression.mixed import ProfiledLikelihood
from stockflow.regression.terms import f_statistic
from stockflow.tables.notes import Notes

COLUMNS = ["component", "levels", "variance", "standard_error", "share", "f"]
MOST_FISH = 5_000_000
# A variance below this share of the residual is at its bound of 0, where it has no error.
NEGLIGIBLE = 1e-7


def variance_components(rows: pd.DataFrame, names: Sequence[str], notes: Notes) -> pd.DataFrame:
    """REML estimates of length ~ year + (1 | name) + ..., and the F statistic of the years."""
    if not names:
        return pd.DataFrame(columns=COLUMNS)
    place = f"{PLACE}.variance_components"
    for name in names:
        if lacking := rows.loc[rows[name].isna(), "count"].sum():
            notes.inform(f"{lacking} fish have no {name}, and are not in the variance components.")
        rows = rows.dropna(subset=name)
    if not 0 < rows["count"].sum() <= MOST_FISH:
        raise InputError(
            f"{place}: there are {rows['count'].sum():,} fish with every label, and 1 to "
            f"{MOST_FISH:,} are needed.\nCount fish as measured, not raised to the catch."
        )
    if "sample" in names:
        rows = rows.assign(sample=rows.groupby(["year", "sample"]).ngroup())
    fish = rows[["year", "length", *names]].loc[rows.index.repeat(rows["count"])]
    years = fish["year"].nunique()
    terms = ["year" if years > 1 else "1", *(f"(1 | {name})" for name in names)]
    model = fit_formula(
        f"length ~ {' + '.join(terms)}", "gaussian", fish.reset_index(drop=True), place, ["year"]
    )
    variances = np.array([*model.estimates.variances, model.estimates.dispersion])
    table = pd.DataFrame(
        {
            "component": [*names, "residual"],
            "levels": [*fish[list(names)].nunique(), len(fish)],
            "variance": variances,
            "standard_error": _standard_errors(model, variances, place),
            "share": variances / variances.sum(),
        }
    )
    if years > 1:
        of_years = {"component": ["year"], "levels": years, "f": f_statistic(model, "year")[0]}
        table = pd.concat([table, pd.DataFrame(of_years)], ignore_index=True)
    return table.reindex(columns=COLUMNS)


def _standard_errors(model: FittedModel, variances: Array, place: str) -> Array:
    """From the curvature of the restricted likelihood in the log variances."""
    profile = ProfiledLikelihood(
        model.design.matrix, model.data.response, Groups(model.data.codes), restricted=True
    )
    free = variances > NEGLIGIBLE * variances[-1]

    def deviance(moves: Array) -> float:
        moved = variances.copy()
        moved[free] *= np.exp(moves)
        ratios, residual = np.sqrt(moved[:-1] / moved[-1]), moved[-1]
        squares = profile.factor(ratios)[0][-1, -1] ** 2
        return profile(ratios) + profile.freedom * np.log(residual / squares) + squares / residual

    information = _hessian(deviance, int(free.sum())) / 2
    if _is_flat(information, model):
        raise InputError(
            f"{place}: the samples cannot tell these variances apart, as when each vessel has "
            "an area of its own.\nRemove one of them."
        )
    errors = np.full(variances.size, np.nan)
    errors[free] = variances[free] * np.sqrt(np.abs(np.diag(np.linalg.inv(information))))
    return errors


def _is_flat(information: Array, model: FittedModel) -> bool:
    """Whether two groupings are the same, or the likelihood has no curvature at all."""
    codes = model.data.codes
    alike = (
        len(set(zip(first, second, strict=True))) == first.max() + 1 == second.max() + 1
        for i, first in enumerate(codes)
        for second in codes[:i]
    )
    return any(alike) or np.linalg.matrix_rank(information) < len(information)


def _hessian(function: Callable[[Array], float], size: int, step: float = 0.02) -> Array:
    """By central differences about 0."""
    hessian, moves = np.zeros((size, size)), step * np.eye(size)
    for i, j in combinations_with_replacement(range(size), 2):
        corners = (a * b * function(a * moves[i] + b * moves[j]) for a in (1, -1) for b in (1, -1))
        hessian[i, j] = hessian[j, i] = sum(corners) / (4 * step**2)
    return hessian
