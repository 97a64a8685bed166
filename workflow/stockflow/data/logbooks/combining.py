"""Combining the rows of a fisher's day, or of any other unit, into one record."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from stockflow.data.logbooks.effort import (
    UNIT,
    stated_efforts,
    total_effort,
    without_repeats_by_form,
)
from stockflow.data.logbooks.eligibility import EXCLUDED_BY
from stockflow.data.logbooks.ledger import CATCH_COLUMNS, Ledger
from stockflow.data.logbooks.linking import link_column
from stockflow.errors import listed
from stockflow.settings.grooming import MEASURES
from stockflow.settings.logbooks import Logbook
from stockflow.tables.expressions import require_numbers
from stockflow.tables.notes import Notes
from stockflow.tables.records import refuse_rows


def combined(
    records: pd.DataFrame,
    links: Sequence[pd.DataFrame],
    logbook: Logbook,
    ledger: Ledger,
    notes: Notes,
) -> pd.DataFrame:
    """Catch and effort add. The rest follows `combine`, or the first row with the target."""
    rules = dict.fromkeys(logbook.effort_columns, "sum") | logbook.combine
    rules = {name: how for name, how in rules.items() if name in records and how != "first"}
    require_numbers(records, rules, f"{ledger.setting}.combine")
    unit = _units(records, logbook, rules)
    rows = records.assign(**{UNIT: unit})
    leading = (rows["catch"] > 0).groupby(unit, sort=False).idxmax()
    result = records.loc[leading].set_axis(leading.index)
    for name in (name for name in CATCH_COLUMNS if name in rows):
        result[name] = rows[name].groupby(unit).sum()
    for name in (name for name in MEASURES[1:] if name in rows):
        result[name] = rows[name].groupby(unit).sum(skipna=False)
    if EXCLUDED_BY in rows:
        result[EXCLUDED_BY] = rows[EXCLUDED_BY].dropna().groupby(unit).first()
    sources = _sources(rows, links, logbook, rules, ledger, notes)
    for name, how in rules.items():
        result[name] = _combination(sources[name], name, how, logbook)
    for name, counted in logbook.count.items():
        result[name] = _count(rows if counted == "rows" else sources[counted], counted)
    settled = {*MEASURES, "species", "form", *rules, *logbook.combine, *logbook.count.values()}
    settled |= {*logbook.one_record_per, *logbook.effort_per}
    settled |= {name for link in logbook.links for name in link.by}
    for name in (name for name in sources if name not in settled):
        _note_mixed(sources[name], name, notes)
    changed, merged = int(unit.duplicated(keep=False).sum()), len(records) - len(result)
    step = f"combined by {' and '.join(logbook.one_record_per)}"
    ledger.change(step, result, changed, merged=merged)
    spent = ["species", *map(link_column, range(len(links)))]
    return result.drop(columns=spent, errors="ignore").reset_index(drop=True)


def _units(records: pd.DataFrame, logbook: Logbook, rules: dict[str, str]) -> pd.Series:
    keys = logbook.one_record_per
    unit = records.groupby(keys, sort=False).ngroup()
    # Rows that lack a key cannot be matched with any other, unless they share a row of effort.
    for number, link in enumerate(logbook.links):
        if unit.isna().any() and "sum" in map(rules.get, link.added):
            rest = records[unit.isna() & records[link_column(number)].notna()]
            shared = rest.groupby([*keys, link_column(number)], dropna=False).ngroup()
            unit = unit.fillna(shared + (number + 1) * len(records))
    return unit.fillna(-1 - pd.Series(np.arange(len(records)), index=records.index)).astype(int)


def _sources(
    rows: pd.DataFrame,
    links: Sequence[pd.DataFrame],
    logbook: Logbook,
    rules: dict[str, str],
    ledger: Ledger,
    notes: Notes,
) -> dict[str, pd.DataFrame]:
    """For each column, the rows that hold each of its values once, with their record's number."""
    sources = dict.fromkeys([*logbook.columns, "year"], rows)
    own = {name: how for name, how in rules.items() if name in logbook.columns}
    effort = [name for name in logbook.effort_columns if own.get(name) == "sum"]
    if logbook.effort_per:
        means = [name for name, how in own.items() if how == "mean"]
        if effort or means:
            once = stated_efforts(rows, effort, means, logbook)
            sources |= dict.fromkeys([*effort, *means], once)
    else:
        once = without_repeats_by_form(rows, effort, logbook, ledger, notes)
        sources |= dict.fromkeys(effort, once)
    for number, (link, table) in enumerate(zip(logbook.links, links, strict=True)):
        key = link_column(number)
        pairs = rows.drop_duplicates([key, UNIT])
        if added := [name for name in link.added if rules.get(name) == "sum"]:
            problem = (
                f"rows with one {listed(link.by)} go to different records, "
                f"which would each count its {listed(added)}"
            )
            cure = f"Name fewer columns under {ledger.setting}.one_record_per, or link by more."
            refuse_rows(
                pairs, pairs[key].notna() & pairs[key].duplicated(keep=False), problem, cure
            )
        sources |= dict.fromkeys(link.added, pairs[[key, UNIT]].merge(table, on=key, how="left"))
    return sources


def _combination(rows: pd.DataFrame, name: str, how: str, logbook: Logbook) -> pd.Series:
    if how == "sum" and name in logbook.effort_columns:
        return total_effort(rows, name)
    values = rows[name].groupby(rows[UNIT])
    # A sum with a part missing would pass for a small one.
    return values.sum(skipna=False) if how == "sum" else values.agg(how)


def _count(rows: pd.DataFrame, counted: str) -> pd.Series:
    if counted == "rows":
        return rows.groupby(UNIT).size().astype(float)
    different = rows[counted].groupby(rows[UNIT]).nunique().astype(float)
    return different.where(different > 0)


def _note_mixed(rows: pd.DataFrame, name: str, notes: Notes) -> None:
    several = rows.loc[rows[UNIT].duplicated(keep=False), [UNIT, name]]
    if mixed := int((several.groupby(UNIT)[name].nunique() > 1).sum()):
        notes.warn(
            f"{mixed} records combine rows that differ in {name}, and keep the first. "
            "To keep them apart, add it to one_record_per; or say under combine what to do."
        )
