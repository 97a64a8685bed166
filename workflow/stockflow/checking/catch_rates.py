"""The columns and labels that each index asks of its groomed records."""

import pandas as pd

from stockflow.checking.findings import Findings
from stockflow.errors import InputError
from stockflow.regression.design import fixed_columns, formula_columns
from stockflow.settings.assessment import Assessment
from stockflow.settings.catch_rates import Presence, Regression
from stockflow.settings.syntax import split_formula
from stockflow.tables.expressions import require_columns, select


def check_catch_rates(
    settings: Assessment, logbook: str, records: pd.DataFrame, findings: Findings
) -> None:
    """Record the faults of every index of one logbook. Nothing is fitted."""
    if settings.logbooks[logbook].allocation:
        records = records.assign(allocated_catch=0.0)
    for name, index in settings.catch_rates.items():
        if index.logbook != logbook:
            continue
        place = f"catch_rates.{name}"
        if index.areas:
            findings.attempt(
                require_columns, records, [index.areas.column], f"{place}.areas.column"
            )
        for part, own in ((index, place), (index.presence, f"{place}.presence")):
            if part and part.where:
                findings.attempt(select, part.where, records, f"{own}.where")
            if part:
                findings.attempt(_check_formula, part, records, f"{own}.formula")


def _check_formula(part: Regression, records: pd.DataFrame, place: str) -> None:
    terms = split_formula(part.widest_formula)
    # A model of days has rows of its own, which the run makes.
    if not (isinstance(part, Presence) and part.unit == "days_in_month"):
        require_columns(records, formula_columns(terms, place), place)
    if "year" not in fixed_columns(terms, place):
        raise InputError(f"{place}: there is no year effect.\nAdd year.")
