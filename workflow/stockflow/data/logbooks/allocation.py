"""Sharing unspecified catch between the target species and the others."""

import numpy as np
import pandas as pd

from stockflow.data.logbooks.covariates import CALENDAR_FACTORS
from stockflow.data.logbooks.ratios import fixed_shares
from stockflow.data.logbooks.reading import NUMBERS
from stockflow.data.logbooks.vessels import BEHIND, catching, fewest
from stockflow.errors import InputError
from stockflow.regression.codes import warn_of_codes
from stockflow.regression.design import Vector, formula_columns, offset_of, rows_not_finite
from stockflow.regression.fitting import FittedModel, fit_formula
from stockflow.settings.logbooks import Allocation
from stockflow.settings.syntax import split_formula
from stockflow.tables.expressions import require_columns
from stockflow.tables.notes import Notes
from stockflow.tables.records import refuse_rows
from stockflow.tables.units import TONNES_PER_UNIT


def adjusted(probability: Vector, prevalence: float, false_negatives: float) -> Vector:
    """p + f ((1 - p) / (1 - prevalence) - p / prevalence), held between 0 and 1.

    f is the share of all identified records that are false negatives.
    """
    tilt = (1 - probability) / (1 - prevalence) - probability / prevalence
    return np.clip(probability + false_negatives * tilt, 0, 1)


def allocate(
    records: pd.DataFrame, allocation: Allocation, setting: str, notes: Notes
) -> pd.Series:
    """The part of each record's unspecified catch that is the target species."""
    allocated = pd.Series(0.0, index=records.index)
    after = -np.inf
    for number, period in enumerate(allocation.periods):
        until = np.inf if period.until is None else period.until
        within = records[(records["year"] > after) & (records["year"] <= until)]
        unknown, after = _as_catches(within, "unspecified_catch"), until
        place = f"{setting}.allocation.periods.{number}"
        if unknown.empty:
            continue
        if period.formula:
            place, threshold = f"{place}.formula", allocation.threshold
            shares = _shares(within, unknown, period.formula, threshold, place, notes)
        else:
            shares = fixed_shares(unknown, records, period, place).to_numpy(dtype=float)
        allocated[unknown.index] = shares * unknown["weight"]
    return allocated


def allocation_table(records: pd.DataFrame, logbook: str, unit: str) -> pd.DataFrame:
    """Tonnes by year: recorded as the target, unspecified, and how that was shared."""
    names = {
        "catch": "recorded",
        "unspecified_catch": "unspecified",
        "allocated_catch": "allocated",
    }
    table = records.groupby("year")[list(names)].sum().rename(columns=names) * TONNES_PER_UNIT[unit]
    table["remaining"] = table["unspecified"] - table["allocated"]
    table["total"] = table["recorded"] + table["allocated"]
    table[BEHIND] = catching(
        records, records["catch"] + records["allocated_catch"], records["year"]
    )
    parts = (catching(records, records[name], records["year"]) for name in names)
    table["vessels_in_part"] = fewest(*parts)
    table = table.reset_index()
    table.insert(0, "logbook", logbook)
    return table


def _as_catches(records: pd.DataFrame, column: str) -> pd.DataFrame:
    caught = records[records[column] > 0]
    return caught.assign(weight=caught[column], target=float(column == "catch"))


def _shares(
    records: pd.DataFrame,
    unknown: pd.DataFrame,
    formula: str,
    threshold: float,
    place: str,
    notes: Notes,
) -> Vector:
    known = pd.concat([_as_catches(records, name) for name in ("catch", "other_catch")])
    parts = split_formula(formula)
    if parts.response != "target" or parts.groups:
        raise InputError(f"{place}: start it with `target ~`, and use no random intercepts.")
    used = formula_columns(parts, place)
    require_columns(known, used, place)
    incomplete = known[used].isna().any(axis=1)
    if incomplete.any():
        notes.inform(f"{incomplete.sum()} identified catches lack a term, and are not fitted.")
    known = known[~incomplete].reset_index(drop=True)
    if known["target"].nunique() < 2:
        raise InputError(
            f"{place}: the period needs identified catches of both the target and the others.\n"
            "Join it to another period."
        )
    warn_of_codes(parts, known, ("weight", *CALENDAR_FACTORS, *NUMBERS), place, notes)
    model = fit_formula(formula, "binomial", known, place, CALENDAR_FACTORS)
    fitted = _probability(model, known, place)
    false_negatives = float(((fitted < threshold) & (known["target"] == 1)).mean())
    _require_predictable(model, unknown, used, place)
    return adjusted(_probability(model, unknown, place), known["target"].mean(), false_negatives)


def _probability(model: FittedModel, catches: pd.DataFrame, place: str) -> Vector:
    predictor = model.predictor(model.design.rows_for(catches))
    return model.family.mean(predictor + offset_of(model.parts, catches, place))


def _require_predictable(
    model: FittedModel, unknown: pd.DataFrame, used: list[str], place: str
) -> None:
    cure = f"Correct the records, or simplify {place}."
    for name in used:
        refuse_rows(unknown, unknown[name].isna(), f"unspecified catch has no {name}", cure)
    for name, levels in model.design.levels.items():
        problem = f'no identified catch has the {name} "{{{name}}}" of this unspecified catch'
        refuse_rows(unknown, ~unknown[name].isin(levels), problem, cure)
    rows = model.design.rows_for(unknown)
    undefined = rows_not_finite(rows) | ~np.isfinite(offset_of(model.parts, unknown, place))
    problem = "a term has no finite value for this unspecified catch"
    refuse_rows(unknown, pd.Series(undefined, index=unknown.index), problem, cure)
    determined = pd.Series(model.can_estimate(rows), index=unknown.index)
    cell = ", ".join(f"{name} {{{name}}}" for name in model.design.levels)
    refuse_rows(unknown, ~determined, f"too few identified catches to predict {cell}", cure)
