"""A combined record's effort, with each hour counted once however many rows repeat it."""

from collections.abc import Sequence

import pandas as pd

from stockflow.data.logbooks.ledger import Ledger
from stockflow.errors import listed
from stockflow.settings.grooming import MEASURES
from stockflow.settings.logbooks import Logbook
from stockflow.tables.notes import Notes
from stockflow.tables.records import refuse_blanks, refuse_rows

# The column that numbers the records into which rows will combine.
UNIT = "combined record"


def total_effort(rows: pd.DataFrame, name: str) -> pd.Series:
    """Each species' rows repeat the effort, so the greatest complete sum counts.

    Where there is none, a zero or negative entry is kept, for catch rates to drop and count.
    """
    effort, unit = rows[name], rows[UNIT]
    by_species = [unit, rows["species"]] if "species" in rows else [unit]
    totals = effort.where(effort > 0).groupby(by_species).sum(skipna=False)
    return totals.groupby(level=0).max().fillna(effort.where(effort <= 0).groupby(unit).min())


def stated_efforts(
    rows: pd.DataFrame, effort: Sequence[str], others: Sequence[str], logbook: Logbook
) -> pd.DataFrame:
    """One row for each value of `effort_per`, with the effort and some other columns."""
    refuse_blanks(rows, [name for name in logbook.effort_per if name not in logbook.one_record_per])
    groups = rows.groupby([UNIT, *logbook.effort_per], sort=False, dropna=False)
    for name in effort:
        problem = f"rows of one {listed(logbook.effort_per)} differ in {name}"
        cure = "Correct them, or add the column that tells them apart to effort_per."
        refuse_rows(rows, groups[name].transform("nunique") > 1, problem, cure)
    values = groups.agg(dict.fromkeys(effort, "first") | dict.fromkeys(others, "mean"))
    return values.reset_index(level=UNIT).reset_index(drop=True)


def without_repeats_by_form(
    rows: pd.DataFrame, effort: Sequence[str], logbook: Logbook, ledger: Ledger, notes: Notes
) -> pd.DataFrame:
    """Leave out rows that differ from another only in product form and amount.

    Two like rows of one form are two efforts, so a form's nth row pairs with another's nth.
    """
    if "form" not in rows or not effort:
        return rows
    several = rows[rows[UNIT].duplicated(keep=False)]
    linking = [name for link in logbook.links for name in link.by]
    same = [UNIT, *effort, *(name for name in ("species", *linking) if name in rows)]
    amounts = [*MEASURES, "form", *(name for name, how in logbook.combine.items() if how == "sum")]
    described = [name for name in logbook.columns if name not in amounts]
    repeated = _repeats(several, list(dict.fromkeys([*same, *described])))
    measured = several[effort].notna().any(axis=1)
    if counted := int((repeated & measured).sum()):
        step = f"{listed(effort)} repeated for each product form, counted once"
        ledger.change(step, rows, counted)
    if doubtful := int((_repeats(several, same) & measured).sum()) - counted:
        notes.warn(
            f"{doubtful} rows have the {listed(effort)} of another product form's row, and are "
            "added to it, since they differ in another column. Set effort_per to decide."
        )
    return rows.drop(several.index[repeated])


def _repeats(rows: pd.DataFrame, same: list[str]) -> pd.Series:
    alike = rows.groupby(list(dict.fromkeys(same)), sort=False, dropna=False).ngroup()
    turn = rows.groupby([alike, rows["form"]], sort=False, dropna=False).cumcount()
    return pd.DataFrame({"alike": alike, "turn": turn}).duplicated()
