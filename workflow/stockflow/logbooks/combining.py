"""Combining the rows of a fisher's day, or of any other unit, into one record."""

import numpy as np
import pandas as pd

from stockflow.logbooks.ledger import CATCH_COLUMNS, Ledger
from stockflow.settings.logbooks import Logbook
from stockflow.tables.notes import Notes


def combined(records: pd.DataFrame, logbook: Logbook, ledger: Ledger, notes: Notes) -> pd.DataFrame:
    """Catch and effort add. The rest is from the first row with the target, or else the first."""
    keys = logbook.one_record_per
    unit = records.groupby(keys, sort=False).ngroup()
    # Records that lack a key cannot be matched with any other.
    unit = unit.fillna(-1.0 - pd.Series(np.arange(len(records)), index=records.index))
    leading = (records["catch"] > 0).groupby(unit, sort=False).idxmax()
    result = records.loc[leading].set_axis(leading.index)
    for name in (name for name in CATCH_COLUMNS if name in records):
        result[name] = records[name].groupby(unit).sum()
    effort = [name for name in logbook.effort_columns if name in records]
    for name in effort:
        result[name] = _effort(records, name, unit)
    described = [name for name in dict.fromkeys([*logbook.columns, "year"]) if name in records]
    for name in (name for name in described if name not in {"catch", "species", *effort}):
        if mixed := int((records[name].groupby(unit).nunique() > 1).sum()):
            notes.warn(
                f"{mixed} records combine rows that differ in {name}, and keep the first. "
                "To keep them apart, add it to one_record_per; if it adds, list it as effort."
            )
    changed, merged = int(unit.duplicated(keep=False).sum()), len(records) - len(result)
    ledger.change(f"combined by {' and '.join(keys)}", result, changed, merged=merged)
    return result.drop(columns="species", errors="ignore").reset_index(drop=True)


def _effort(records: pd.DataFrame, name: str, unit: pd.Series) -> pd.Series:
    """Each species' rows repeat the effort, so the greatest complete sum counts.

    Where there is none, a zero or negative entry is kept, for catch rates to drop and count.
    """
    effort = records[name]
    by_species = [unit, records["species"]] if "species" in records else [unit]
    totals = effort.where(effort > 0).groupby(by_species).sum(skipna=False)
    return totals.groupby(level=0).max().fillna(effort.where(effort <= 0).groupby(unit).min())
