"""Linking catch rows to tables of the operations and effort that they belong to.

A catch row is never repeated. It notes which of a table's rows are its own, so that combining
can count each of those once.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from stockflow.data.logbooks.ledger import Ledger
from stockflow.errors import InputError, listed
from stockflow.settings.grooming import MEASURES, Link
from stockflow.settings.logbooks import Logbook
from stockflow.tables.files import fold
from stockflow.tables.notes import Notes
from stockflow.tables.records import ORIGIN, origin, refuse_rows

TIMES = {"date", "year", "month"}


def link_column(number: int) -> str:
    """The column that numbers a linked table's keys, both there and in the catch rows."""
    return f"link {number}"


def linked(
    catches: pd.DataFrame,
    tables: Sequence[pd.DataFrame],
    logbook: Logbook,
    ledger: Ledger,
    notes: Notes,
) -> tuple[pd.DataFrame, list[pd.DataFrame]]:
    """The catch rows with the linked columns, and the tables with their keys numbered."""
    tables = [_numbered(table, number, logbook) for number, table in enumerate(tables)]
    records = catches.reset_index(drop=True)
    for number, (link, table) in enumerate(zip(logbook.links, tables, strict=True)):
        key = link_column(number)
        records = _attached(records, table, link, key)
        lost, place = records[records[key].isna()], f"{ledger.setting}.links.{number}"
        if len(lost) == len(records):
            raise InputError(
                f"{place}.by: no catch row has a row in {listed(link.file)}.\n"
                f"Check that both tables write the {listed(link.by)} in the same way."
            )
        ledger.change(f"no row for {listed(link.added)}", records, len(lost))
        if len(lost):
            notes.warn(
                f"{len(lost)} rows{ledger.amount(lost)} have no match in {place}, "
                f"and so no {listed(link.added)}. See {origin(lost)}.{ledger.whose(lost)}"
            )
        if link.without_catch == "zero":
            idle = table[~table[key].isin(records[key])].drop_duplicates(key)
            zeros = _as_zero_catches(idle[[*link.by, *ORIGIN]], catches, logbook)
            for earlier in range(number + 1):
                settings = logbook.links[earlier]
                zeros = _attached(zeros, tables[earlier], settings, link_column(earlier))
            records = pd.concat([records, zeros], ignore_index=True)
            step = f"zero catch added for {listed(link.added)}"
            ledger.change(step, records, len(zeros), merged=-len(zeros))
    _count_unused(records, tables, logbook, ledger, notes)
    return records, tables


def _numbered(table: pd.DataFrame, number: int, logbook: Logbook) -> pd.DataFrame:
    link, key = logbook.links[number], link_column(number)
    table = table.assign(**{key: table.groupby(link.by, sort=False).ngroup().astype(float)})
    deciding = {*logbook.one_record_per, *logbook.effort_per}
    deciding |= {name for later in logbook.links for name in later.by}
    deciding |= TIMES if deciding & TIMES else set()
    for name in (name for name in link.added if name in deciding):
        mixed = table[name].groupby(table[key]).transform("nunique", dropna=False) > 1
        problem = (
            f"rows with one {listed(link.by)} differ in {name}, so their catch has no one place"
        )
        refuse_rows(table, mixed, problem, "Correct them, or link by more columns.")
    return table


def _attached(records: pd.DataFrame, table: pd.DataFrame, link: Link, key: str) -> pd.DataFrame:
    first = table.drop_duplicates(key)[[*link.by, *link.added, key]]
    found = records[link.by].merge(first, on=link.by, how="left").set_axis(records.index)
    # A zero catch comes with its own keys, which an earlier table may not know.
    added = [*link.added, key]
    return records.assign(
        **{n: records[n].fillna(found[n]) if n in records else found[n] for n in added}
    )


def _as_zero_catches(idle: pd.DataFrame, catches: pd.DataFrame, logbook: Logbook) -> pd.DataFrame:
    blanks = catches.iloc[:0].reindex(np.arange(len(idle)))
    zeros = blanks.assign(**dict(idle.reset_index(drop=True).items()))
    if logbook.species:
        zeros["species"] = fold([*logbook.species.target, *logbook.species.unspecified][0])
    return zeros.assign(**{name: 0.0 for name in MEASURES if name in catches})


def _count_unused(
    records: pd.DataFrame,
    tables: Sequence[pd.DataFrame],
    logbook: Logbook,
    ledger: Ledger,
    notes: Notes,
) -> None:
    for number, (link, table) in enumerate(zip(logbook.links, tables, strict=True)):
        key = link_column(number)
        unused = table[~table[key].isin(records[key])]
        ledger.change(f"rows of {listed(link.added)} unused, with no catch", records, len(unused))
        if len(unused):
            notes.warn(
                f"{len(unused)} rows of {ledger.setting}.links.{number} have no catch, and are "
                f"left out. If they caught none, set without_catch to zero. See {origin(unused)}."
            )
