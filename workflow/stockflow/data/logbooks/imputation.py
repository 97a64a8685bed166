"""Filling blank effort and covariates. Catch is never imputed."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
from scipy import special

from stockflow.data.logbooks.covariates import CALENDAR_FACTORS
from stockflow.data.logbooks.eligibility import is_eligible
from stockflow.data.logbooks.ledger import Ledger
from stockflow.data.logbooks.reading import NUMBERS
from stockflow.errors import InputError
from stockflow.regression.codes import warn_of_codes
from stockflow.regression.design import build_design, formula_columns, offset_of, rows_not_finite
from stockflow.regression.fitting import fit_formula
from stockflow.settings.grooming import Imputation
from stockflow.settings.logbooks import WIND_PARTS, Logbook
from stockflow.settings.syntax import FormulaParts, split_formula
from stockflow.tables.expressions import require_columns, require_numbers
from stockflow.tables.notes import Notes


def imputed_columns(key: str) -> tuple[str, ...]:
    """The columns that a key of `impute` fills."""
    return WIND_PARTS if key == "wind" else (key,)


def imputed(
    records: pd.DataFrame, keys: Iterable[str], logbook: Logbook, ledger: Ledger, notes: Notes
) -> pd.DataFrame:
    """Fill these columns from the records fit for catch rates, and add `<key>_imputed`."""
    for key in (key for key in keys if key in logbook.impute):
        rule, place = logbook.impute[key], f"{ledger.setting}.impute.{key}"
        require_numbers(records, imputed_columns(key), place)
        random = np.random.default_rng([1 if rule.seed is None else rule.seed, *key.encode()])
        if rule.formula:
            amounts = (*CALENDAR_FACTORS, *NUMBERS, *logbook.effort_columns, *logbook.count)
            warn_of_codes(split_formula(rule.formula), records, amounts, f"{place}.formula", notes)
        done = left = pd.Series(False, index=records.index)
        for name in imputed_columns(key):
            least = 0.0 if name in logbook.effort_columns else -np.inf
            missing = ~(records[name] > least)
            if rule.method == "normal":
                values = _draws(records.index[missing], rule, least, random, place)
            else:
                known = ~missing & is_eligible(records)
                values = _estimates(records, name, known, missing, rule, place)
            found = records.index.to_series().isin(values.dropna().index)
            records = records.assign(**{name: records[name].mask(found, values)})
            done, left = done | found, left | (missing & ~found)
        records = records.assign(**{f"{key}_imputed": done})
        ledger.change(f"{key} imputed by {rule.method}", records, int(done.sum()))
        if left.any():
            ledger.change(f"{key} could not be imputed", records, int(left.sum()))
            notes.warn(
                f"{left.sum()} records still lack {key}: no known record is like them, "
                f"or a term of {place} has no value for them."
            )
    return records


def _draws(
    index: pd.Index, rule: Imputation, least: float, random: np.random.Generator, place: str
) -> pd.Series:
    """From a normal distribution that is cut off below `least`."""
    assert rule.mean is not None
    assert rule.sd is not None
    if rule.mean <= least:
        raise InputError(f"{place}.mean: effort is above zero.\nRaise the mean.")
    cut = special.ndtr((least - rule.mean) / rule.sd) if rule.sd else 0.0
    return pd.Series(rule.mean + rule.sd * special.ndtri(random.uniform(cut, 1, len(index))), index)


def _estimates(
    records: pd.DataFrame,
    name: str,
    known: pd.Series,
    missing: pd.Series,
    rule: Imputation,
    place: str,
) -> pd.Series:
    if not known.any():
        raise InputError(f"{place}: no record has a {name} to go by.\nUse the method normal.")
    if rule.formula:
        return _predictions(records, name, known, missing, rule.formula, f"{place}.formula")
    require_columns(records, rule.by, f"{place}.by")
    groups = [records[column] for column in rule.by] or [pd.Series(0, index=records.index)]
    return records[name].where(known).groupby(groups).transform(rule.method)[missing]


def _predictions(
    records: pd.DataFrame, name: str, known: pd.Series, missing: pd.Series, formula: str, place: str
) -> pd.Series:
    """A quasi-Poisson regression's mean, for the records that it determines."""
    parts = split_formula(formula)
    if parts.response != name or parts.groups:
        raise InputError(f"{place}: start it with `{name} ~`, and use no random intercepts.")
    used = formula_columns(parts, place)
    require_columns(records, used, place)
    if not missing.any():
        return pd.Series(dtype=float)
    complete = records[[column for column in used if column != name]].notna().all(axis=1)
    fitted = _defined(records.loc[known & complete, used], parts, place)
    model = fit_formula(formula, "quasipoisson", fitted, place, CALENDAR_FACTORS)
    wanted = records.loc[missing & complete, used]
    for column, levels in model.design.levels.items():
        wanted = wanted[wanted[column].isin(levels)]
    if wanted.empty:
        return pd.Series(dtype=float)
    rows, offset = model.design.rows_for(wanted), offset_of(parts, wanted, place)
    finite = ~rows_not_finite(rows) & np.isfinite(offset)
    rows, offset, index = rows[finite], offset[finite], wanted.index[finite]
    means = pd.Series(model.family.mean(model.predictor(rows) + offset), index)
    return means[model.can_estimate(rows)]


def _defined(records: pd.DataFrame, parts: FormulaParts, place: str) -> pd.DataFrame:
    if records.empty:
        raise InputError(f"{place}: no record has a value for every term.\nUse fewer terms.")
    undefined = rows_not_finite(build_design(parts, records, CALENDAR_FACTORS, place).matrix)
    return records[~undefined & np.isfinite(offset_of(parts, records, place))]
