"""One fitted model of an index: the size of a catch, or its presence."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from stockflow.catch_rates.prediction import log_response_constant
from stockflow.errors import InputError, listed
from stockflow.logbooks.covariates import CALENDAR_FACTORS
from stockflow.logbooks.reading import PRIVATE_COLUMNS
from stockflow.regression.families import GAUSSIAN
from stockflow.regression.fitting import FittedModel, fit_formula, response_of
from stockflow.settings.catch_rates import Presence, Regression
from stockflow.tables.expressions import evaluate
from stockflow.tables.notes import Notes


@dataclass(frozen=True)
class Part:
    """A model, and the rows that it was fitted to."""

    name: str
    setting: Regression
    model: FittedModel
    rows: pd.DataFrame
    place: str

    def nominal(self) -> pd.Series:
        """The plain yearly mean of the response as a rate, with no term allowed for.

        Offsets count only where they vary within years, as effort does and fishing power does not.
        """
        parts, years = self.model.parts, self.rows["year"]
        rate = response_of(parts, self.rows, self.place)
        if self.model.family is GAUSSIAN:
            added = log_response_constant(parts.response, self.place)
            rate = rate if added is None else np.exp(rate) - added
            if added is None:
                return pd.Series(rate, index=years.index).groupby(years).mean()
        exposure = np.ones(rate.size)
        for text in parts.offsets:
            offset = evaluate(text, self.rows, self.place)
            if offset.groupby(years).nunique().max() > 1:
                exposure *= np.exp(offset.to_numpy(dtype=float))
        sums = (
            pd.DataFrame({"rate": rate, "exposure": exposure}, index=years.index)
            .groupby(years)
            .sum()
        )
        return sums["rate"] / sums["exposure"]

    def coefficients(self) -> pd.DataFrame:
        """The fixed effects, on the link's scale, but for those of single vessels or fishers."""
        design, estimates = self.model.design, self.model.estimates
        table = pd.DataFrame(
            {
                "part": self.name,
                "term": np.array(design.names)[self.model.kept],
                "estimate": estimates.coefficients,
                "standard_error": np.sqrt(np.diag(estimates.covariance)),
            }
        )
        return table[_public(self.model)[self.model.kept]]

    def summary(self) -> pd.DataFrame:
        """The dispersion and any variance components."""
        estimates = self.model.estimates
        groups = (":".join(group) for group in self.model.parts.groups)
        values = {"rows": len(self.rows), "dispersion": estimates.dispersion} | {
            f"variance_{group}": value
            for group, value in zip(groups, estimates.variances, strict=True)
        }
        about = {"part": self.name, "family": self.setting.family, "formula": self.setting.formula}
        return pd.DataFrame(about | {"quantity": list(values), "value": list(values.values())})


def fit_part(
    name: str, setting: Regression, rows: pd.DataFrame, areas: list[str], place: str, notes: Notes
) -> Part:
    """Fit a model, and check that it has a year effect worth the name."""
    by_days = isinstance(setting, Presence) and setting.unit == "days_in_month"
    weights = rows["days"].to_numpy(dtype=float) if by_days else None
    place = f"{place}.formula"
    factors = [*CALENDAR_FACTORS, *areas]
    model = fit_formula(setting.formula, setting.family, rows, place, factors, weights, "year")
    if not any("year" in term for term in model.design.term_of):
        raise InputError(f"{place}: there is no year effect.\nAdd year, and use two or more years.")
    if not model.kept.all():
        named = np.array(model.design.names)[~model.kept & _public(model)].tolist()
        hidden = len(model.aliased) - len(named)
        named += [f"{hidden} of single vessels or fishers"] if hidden else []
        notes.warn(
            f"{place}: these columns repeat others and are dropped: {listed(named, 20)}. "
            "Where one changes only with the year, its effect stays in the index."
        )
    _warn_of_unlinked_years(model, rows, place, notes)
    _warn_of_extreme_years(model, rows, place, notes)
    return Part(name, setting, model, rows, place)


def _public(model: FittedModel) -> np.ndarray:
    return np.array([not term & PRIVATE_COLUMNS for term in model.design.term_of])


def _warn_of_unlinked_years(
    model: FittedModel, rows: pd.DataFrame, place: str, notes: Notes
) -> None:
    fixed = sorted(PRIVATE_COLUMNS & set(model.design.levels))
    random = [group[0] for group in model.parts.groups if len(group) == 1]
    year, years = pd.factorize(rows["year"], sort=True)
    for name in dict.fromkeys([*fixed, *random]):
        meets = sparse.csr_array((np.ones(len(rows)), (year, pd.factorize(rows[name])[0])))
        count, group = connected_components(meets @ meets.T, directed=False)
        problem = f"{place}: no {name} links {listed(years[group == group[-1]])} to the other years"
        if count > 1 and name in fixed:
            raise InputError(
                f"{problem}, so the year effect is lost.\nUse (1 | {name}), or drop it."
            )
        if count > 1:
            notes.warn(f"{problem}, so the index assumes that the {name}s were equally good.")


def _warn_of_extreme_years(
    model: FittedModel, rows: pd.DataFrame, place: str, notes: Notes
) -> None:
    response = pd.Series(response_of(model.parts, rows, place), index=rows.index)
    means = response.groupby(rows["year"]).mean()
    if len(extreme := means.index[means.isin(model.family.support)]):
        notes.warn(
            f"{place}: all or none have a catch in {listed(extreme)}, so the error is unsound."
        )
