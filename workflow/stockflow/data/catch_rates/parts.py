"""One fitted model of an index: the size of a catch, or its presence."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from stockflow.data.catch_rates.conditions import label_hider
from stockflow.data.catch_rates.counting import coefficient_counts
from stockflow.data.catch_rates.scales import Scale, scale_of
from stockflow.data.logbooks.covariates import CALENDAR_FACTORS
from stockflow.data.logbooks.reading import PRIVATE_COLUMNS
from stockflow.data.logbooks.vessels import PUBLIC_COLUMNS, Vessels, is_identifying
from stockflow.errors import InputError, listed
from stockflow.regression.fitting import FittedModel, fit_formula
from stockflow.regression.glm import pearson
from stockflow.regression.terms import drop_one, select_terms
from stockflow.settings.catch_rates import Areas, CatchRate, Presence, Regression
from stockflow.settings.syntax import split_formula
from stockflow.tables.bundles import TableSet, stack
from stockflow.tables.expressions import evaluate
from stockflow.tables.notes import Notes

OVERDISPERSED = 1.5


@dataclass(frozen=True)
class Part:
    """A model, and the rows that it was fitted to."""

    name: str
    setting: Regression
    model: FittedModel
    rows: pd.DataFrame
    place: str
    scale: Scale
    formula: str
    """With the terms that any stepwise selection chose."""
    selection: pd.DataFrame | None
    vessels: Vessels
    private: frozenset[str]
    """The columns whose labels are names."""

    def nominal(self) -> pd.Series:
        """The plain yearly mean of the response as a rate, with no term allowed for.

        Offsets count only where they vary within years, as effort does and fishing power does not.
        """
        years, exposure = self.rows["year"], pd.Series(1.0, index=self.rows.index)
        rate = pd.Series(self.scale.undo(self.model.data.response), index=years.index)
        for text in self.model.parts.offsets if self.scale.is_multiplicative(self.model) else ():
            offset = evaluate(text, self.rows, self.place)
            if offset.groupby(years).nunique().max() > 1:
                exposure *= np.exp(offset.to_numpy(dtype=float))
        return rate.groupby(years).sum() / exposure.groupby(years).sum()

    def tables(self, yearly: pd.Series) -> TableSet:
        """The coefficients, the variances, the tests of terms, and any selection.

        `yearly` are the vessels behind each year of the index.
        """
        models = {self.name: self.model, "dispersion": self.model.log_variance}
        tables = {
            title: stack(make(model).assign(part=name) for name, model in models.items() if model)
            for title, make in (
                ("catch_rate_coefficients", partial(self._coefficients, yearly=yearly)),
                ("catch_rate_terms", drop_one),
            )
        }
        if self.selection is not None:
            tables["catch_rate_selection"] = self.selection.assign(part=self.name)
        return tables | {"catch_rate_models": self._summary()}

    def _coefficients(self, model: FittedModel, yearly: pd.Series) -> pd.DataFrame:
        """The fixed effects, on the link's scale, but for those of single vessels or fishers."""
        columns = {
            "term": np.array(model.design.names)[model.kept],
            "estimate": model.estimates.coefficients,
            "standard_error": np.sqrt(model.estimates.covariance.diagonal()),
        }
        counts = coefficient_counts(model.design, self.rows, self.vessels, self.private, yearly)
        table = pd.DataFrame(columns).join(counts[model.kept].reset_index(drop=True))
        return table[_public(model, self.private)[model.kept]]

    def _summary(self) -> pd.DataFrame:
        estimates = self.model.estimates
        groups = (":".join(group) for group in self.model.parts.groups)
        values = {"rows": len(self.rows), "dispersion": estimates.dispersion} | {
            f"variance_{group}": value
            for group, value in zip(groups, estimates.variances, strict=True)
        }
        if estimates.shape is not None:
            values["power" if self.setting.family == "tweedie" else "size"] = estimates.shape
        about = {"part": self.name, "family": self.setting.family, "formula": self.formula}
        return pd.DataFrame(about | {"quantity": list(values), "value": list(values.values())})


def fit_part(
    name: str,
    setting: Regression,
    rows: pd.DataFrame,
    areas: Areas | None,
    place: str,
    notes: Notes,
    vessels: Vessels | None = None,
) -> Part:
    """Fit a model, and check that it has a year effect worth the name.

    `vessels` is for rows that are not records.
    """
    by_days = isinstance(setting, Presence) and setting.unit == "days_in_month"
    place, formula, selection = f"{place}.formula", setting.formula, None
    scale = scale_of(split_formula(formula).response, setting.family, place)
    fit = partial(
        fit_formula,
        family_name=setting.family,
        table=rows,
        place=place,
        factors=[*CALENDAR_FACTORS, *([areas.column] if areas else [])],
        weights=rows["days"].to_numpy(dtype=float) if by_days else None,
        keep_first="year",
    )
    if isinstance(setting, CatchRate):
        fit = partial(fit, shape=setting.size or setting.power, dispersion=setting.dispersion)
    if setting.stepwise:
        terms = split_formula(setting.widest_formula).terms
        own = set(map(frozenset, split_formula(formula).terms.values()))
        forced = [name for name, term in terms.items() if frozenset(term) in own]
        selection = select_terms(fit(setting.widest_formula), forced, setting.stepwise.significance)
        chosen = selection.loc[selection["outcome"] == "chosen", "term"]
        formula = " + ".join([formula, *(":".join(terms[name]) for name in chosen)])
    model = fit(formula)
    if not any("year" in term for term in model.design.term_of):
        raise InputError(f"{place}: there is no year effect.\nAdd year, and use two or more years.")
    imputed = frozenset({"year", areas.column}) if areas and areas.least_records else None
    private = _private(model, rows)
    _warn_of_aliases(model, imputed, private, label_hider([formula]), place, notes)
    _warn_of_unlinked_years(model, rows, place, notes)
    _warn_of_extreme_years(model, rows, place, notes)
    _warn_of_overdispersion(model, place, notes)
    return Part(
        name,
        setting,
        model,
        rows,
        place,
        scale,
        formula,
        selection,
        vessels or Vessels.of(rows),
        private,
    )


def _warn_of_aliases(
    model: FittedModel,
    imputed: frozenset[str] | None,
    private: frozenset[str],
    hide: Callable[[str], str],
    place: str,
    notes: Notes,
) -> None:
    """Columns of years and areas without records are expected, where those are imputed."""
    dropped = ~model.kept & np.array([term != imputed for term in model.design.term_of])
    if dropped.any():
        design = model.design
        # Notes are published whole, so they give only labels that cannot be names.
        plain = [used & set(design.levels) <= PUBLIC_COLUMNS for used in design.term_of]
        shown = np.where(plain, design.names, design.terms)[dropped & _public(model, private)]
        named, hidden = list(dict.fromkeys(map(hide, shown))), dropped.sum() - len(shown)
        named += [f"{hidden} of single vessels or fishers"] if hidden else []
        notes.warn(
            f"{place}: these columns repeat others and are dropped: {listed(named, 20)}. "
            "Where one changes only with the year, its effect stays in the index."
        )


def _warn_of_overdispersion(model: FittedModel, place: str, notes: Notes) -> None:
    if model.family.name == "poisson":
        data = model.data
        ratio = pearson(model.family, data.response, model.fitted(), data.weights) / model.freedom
        if ratio > OVERDISPERSED:
            notes.warn(
                f"{place}: catches vary {ratio:.3g} times as much as the poisson family allows, so "
                "the intervals are too narrow. Use quasipoisson or negative_binomial."
            )


def _private(model: FittedModel, rows: pd.DataFrame) -> frozenset[str]:
    factors = {name for one in (model, model.log_variance) if one for name in one.design.levels}
    factors |= {name for group in model.parts.groups for name in group}
    return PRIVATE_COLUMNS | {name for name in factors if is_identifying(rows, name)}


def _public(model: FittedModel, private: frozenset[str]) -> np.ndarray:
    return np.array([not term & private for term in model.design.term_of])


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
    response = pd.Series(model.data.response, index=rows.index)
    means = response.groupby(rows["year"]).mean()
    if len(extreme := means.index[means.isin(model.family.support)]):
        notes.warn(
            f"{place}: all or none have a catch in {listed(extreme)}, so the error is unsound."
        )
