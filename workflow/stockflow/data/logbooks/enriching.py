"""Giving finished records their covariates, and marking those unfit for catch rates."""

from collections.abc import Sequence

import pandas as pd

from stockflow.data.logbooks.covariates import with_joined, with_wind
from stockflow.data.logbooks.eligibility import (
    note_lost_years,
    row_exclusions,
    with_core_vessels,
    with_exclusions,
)
from stockflow.data.logbooks.experience import with_experience
from stockflow.data.logbooks.imputation import imputed, imputed_columns
from stockflow.data.logbooks.ledger import Ledger
from stockflow.data.logbooks.ranges import checked
from stockflow.errors import InputError, listed
from stockflow.settings.logbooks import Logbook
from stockflow.settings.syntax import expression_columns
from stockflow.tables.expressions import derived
from stockflow.tables.notes import Notes


def enriched(
    records: pd.DataFrame,
    joins: Sequence[pd.DataFrame],
    logbook: Logbook,
    ledger: Ledger,
    notes: Notes,
) -> pd.DataFrame:
    """Join, impute, derive and exclude. A column is checked and imputed before others use it."""
    records = checked(records, list(logbook.count), logbook, ledger, notes)
    records = with_wind(_with_joins(records, joins, logbook, ledger, notes))
    if logbook.experience:
        records = with_experience(records, logbook.experience, f"{ledger.setting}.experience")
    # What can be excluded now is, so that a bulk trip's hours do not shape those imputed.
    settled = set(records) - {name for key in logbook.impute for name in imputed_columns(key)}
    rules = [rule for rule in logbook.exclude if rule not in row_exclusions(logbook)]
    early = [rule for rule in rules if set(expression_columns(logbook.exclude[rule])) <= settled]
    records = with_exclusions(records, early, logbook, ledger, notes)
    read = [key for key in logbook.impute if key not in logbook.derive]
    records = imputed(records, read, logbook, ledger, notes)
    for name, expression in logbook.derive.items():
        place = f"{ledger.setting}.derive"
        if name in records:
            raise InputError(f'{place}: there is already a column "{name}".\nRename it.')
        records = records.assign(**{name: derived(expression, records, f"{place}.{name}")})
        records = checked(records, [name], logbook, ledger, notes)
        records = imputed(records, [name], logbook, ledger, notes)
    late = [rule for rule in rules if rule not in early]
    records = with_exclusions(records, late, logbook, ledger, notes)
    records = with_core_vessels(records, logbook, ledger, notes)
    note_lost_years(records, notes)
    return records


def _with_joins(
    records: pd.DataFrame,
    joins: Sequence[pd.DataFrame],
    logbook: Logbook,
    ledger: Ledger,
    notes: Notes,
) -> pd.DataFrame:
    for number, (join, table) in enumerate(zip(logbook.join, joins, strict=True)):
        place = f"{ledger.setting}.join.{number}"
        for name in set(join.added) & set(records):
            raise InputError(f'{place}: the logbook has a column "{name}" already.\nRename it.')
        try:
            records, unmatched = with_joined(records, table, join.by, place)
        except ValueError:
            raise InputError(
                f"{place}: a key holds numbers in one table and labels in the other.\n"
                f"List it under {ledger.setting}.factors."
            ) from None
        ledger.change(f"no row for {listed(join.added)}", records, int(unmatched.sum()))
        if unmatched.any():
            notes.warn(f"{unmatched.sum()} records found no row with {listed(join.added)}.")
        records = checked(records, join.added, logbook, ledger, notes)
    return records
