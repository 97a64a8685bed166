"""Which records a catch-rate model uses. Every record left out is counted."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from stockflow.data.catch_rates.conditions import published_expression
from stockflow.data.logbooks.covariates import CALENDAR_FACTORS
from stockflow.data.logbooks.eligibility import for_catch_rates
from stockflow.data.logbooks.harvest import harvested
from stockflow.data.logbooks.ledger import Ledger
from stockflow.errors import InputError, listed
from stockflow.regression.design import (
    build_design,
    formula_columns,
    offset_of,
    rows_not_finite,
)
from stockflow.regression.fitting import response_of
from stockflow.settings.logbooks import Logbook
from stockflow.settings.syntax import expression_columns, split_formula
from stockflow.tables.expressions import require_columns, select
from stockflow.tables.records import refuse_rows


def chosen_records(
    records: pd.DataFrame, logbook: Logbook, where: str | None, ledger: Ledger, place: str
) -> pd.DataFrame:
    """The eligible records that meet `where`. One that lacks a value which it tests is left out."""
    ledger.change("groomed", records)
    records = for_catch_rates(records, logbook, ledger)
    if where is not None:
        chosen = select(where, records, f"{place}.where")
        records = without_blanks(records, expression_columns(where), ledger)
        records = ledger.drop(
            f"not where {published_expression(where)}", records, ~chosen[records.index]
        )
    if records.empty:
        raise InputError(f"{place}.where: no record meets it.\nWiden it.")
    return records


def usable_records(
    records: pd.DataFrame,
    formula: str,
    effort: Sequence[str],
    also_needed: Sequence[str],
    ledger: Ledger,
    place: str,
) -> pd.DataFrame:
    """The records for which every part of the formula has a finite value."""
    parts, place, years = split_formula(formula), f"{place}.formula", set(records["year"].unique())
    used = [*formula_columns(parts, place), *also_needed]
    require_columns(records, used, place)
    for name in effort:
        records = ledger.drop(f"zero or negative {name}", records, records[name] <= 0)
    records = without_blanks(records, used, ledger)
    if len(records):
        response = response_of(parts, records, place)
        if "catch" in records:
            # To drop these unasked would hide the very records that show scarcity.
            refuse_rows(
                records,
                (records["catch"] == 0) & ~np.isfinite(response),
                f"the catch is 0, for which the response of {place} has no value",
                "Add `catch > 0` to its where, or use a family that allows zeros.",
            )
        design = build_design(parts, records, CALENDAR_FACTORS, place)
        finite = np.isfinite(response + offset_of(parts, records, place))
        undefined = pd.Series(~finite | rows_not_finite(design.matrix), index=records.index)
        records = ledger.drop("a term has no finite value", records, undefined)
    if lost := sorted(years - set(records["year"].unique())):
        raise InputError(
            f"{place}: every record of {listed(lost)} lacks a usable value of one of "
            f"{listed([*used, *effort], 20)}.\nSupply it, or leave the year out with where."
        )
    return records


def own_catch(records: pd.DataFrame, logbook: Logbook) -> pd.Series:
    """The recorded catch or, where no label is the target's own, the allocated catch."""
    return harvested(records) if logbook.is_all_mixed else records["catch"]


def without_blanks(records: pd.DataFrame, names: Sequence[str], ledger: Ledger) -> pd.DataFrame:
    """The records that have a value in each of these columns."""
    for name in names:
        if (blank := records[name].isna()).any():
            records = ledger.drop(f"no {name}", records, blank)
    return records
