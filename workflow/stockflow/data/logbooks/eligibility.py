"""Records that are harvest, but say nothing sound about catch rates."""

from collections.abc import Iterable, Sequence

import pandas as pd

from stockflow.data.logbooks.ledger import Ledger
from stockflow.data.logbooks.linking import link_column
from stockflow.errors import InputError, listed
from stockflow.settings.grooming import MEASURES
from stockflow.settings.logbooks import Logbook
from stockflow.settings.syntax import expression_columns
from stockflow.tables.expressions import require_columns, select
from stockflow.tables.notes import Notes
from stockflow.tables.units import TONNES_PER_UNIT

# Grooming writes here the first rule that keeps a record out of catch rates, or leaves it blank.
EXCLUDED_BY = "excluded_by"
OUT_OF_RANGE, NOT_CORE = "{} out of range", "not a core vessel"


def for_catch_rates(records: pd.DataFrame, logbook: Logbook, ledger: Ledger) -> pd.DataFrame:
    """The groomed records that the logbook's rules allow in catch rates. The rest are counted."""
    ranges = [name for name, limits in logbook.ranges.items() if limits.excludes]
    rules = [*map(OUT_OF_RANGE.format, ranges), *logbook.exclude]
    for rule in [*rules, NOT_CORE] if logbook.core_vessels else rules:
        records = ledger.drop(rule, records, records[EXCLUDED_BY] == rule)
    return records


def is_eligible(records: pd.DataFrame) -> pd.Series:
    """Which records no rule has excluded so far."""
    if EXCLUDED_BY in records:
        return records[EXCLUDED_BY].isna()
    return pd.Series(True, index=records.index)


def marked(records: pd.DataFrame, rule: str, unwanted: pd.Series, ledger: Ledger) -> pd.DataFrame:
    """All the records, with the unwanted ones marked for `for_catch_rates` to leave out."""
    newly = unwanted & is_eligible(records)
    marks = records.get(EXCLUDED_BY, pd.Series(index=records.index, dtype=str))
    ledger.change(f"kept out of catch rates: {rule}", records, int(newly.sum()))
    return records.assign(**{EXCLUDED_BY: marks.mask(newly, rule)})


def row_exclusions(logbook: Logbook) -> list[str]:
    """The rules of `exclude` that test rows, as a record shows only its first row's value."""
    changing = {*MEASURES, *logbook.effort_columns, *logbook.combine, *logbook.impute}
    kept = set(logbook.row_columns) - changing
    return [rule for rule, test in logbook.exclude.items() if set(expression_columns(test)) <= kept]


def with_exclusions(
    records: pd.DataFrame,
    rules: Iterable[str],
    logbook: Logbook,
    ledger: Ledger,
    notes: Notes,
    links: Sequence[pd.DataFrame] = (),
) -> pd.DataFrame:
    """Mark the records that meet these conditions of `exclude`, with any of their linked rows."""
    for rule in rules:
        condition, place = logbook.exclude[rule], f"{ledger.setting}.exclude.{rule}"
        names, rows = expression_columns(condition), records
        for number, table in enumerate(links):
            if own := [name for name in names if name in logbook.links[number].added]:
                key = link_column(number)
                rows = rows.drop(columns=own).join(table.set_index(key)[own], on=key)
        met = select(condition, rows.reset_index(drop=True), place).groupby(rows.index).any()
        blank = rows[names].isna().any(axis=1).groupby(level=0).any()
        if blank.any():
            notes.inform(
                f"{blank.sum()} records lack a value that {place} tests, "
                f"and it excludes {(blank & met).sum()} of them."
            )
        records = marked(records, rule, met, ledger)
    return records


def with_core_vessels(
    records: pd.DataFrame, logbook: Logbook, ledger: Ledger, notes: Notes
) -> pd.DataFrame:
    """Mark the records of other vessels, and of none. A core vessel keeps all its years."""
    core, place = logbook.core_vessels, f"{ledger.setting}.core_vessels"
    if core is None:
        return records
    require_columns(records, [core.column], f"{place}.column")
    counted = is_eligible(records)
    if core.where:
        counted &= select(core.where, records, f"{place}.where")
    catch = records.loc[counted, "unspecified_catch" if logbook.is_all_mixed else "catch"]
    years = catch.groupby([records[core.column], records["year"]]).agg(["size", "sum"])
    # Rounding keeps a catch that equals the limit from falling just short of it.
    tonnes = (years["sum"] * TONNES_PER_UNIT[logbook.catch_unit]).round(9)
    years["good"] = (years["size"] >= core.least_records_a_year) & (
        tonnes >= core.least_tonnes_a_year
    )
    totals = years.groupby(level=0).sum()
    chosen = totals[(totals["good"] >= core.least_years) & (totals["size"] >= core.least_records)]
    if chosen.empty:
        raise InputError(f"{place}: no {core.column} meets these limits.\nLower them.")
    notes.inform(
        f"{len(chosen)} of {records[core.column].nunique()} labels of {core.column} are core, "
        f"with {chosen['size'].sum()} of the {counted.sum()} records that count."
    )
    return marked(records, NOT_CORE, ~records[core.column].isin(chosen.index), ledger)


def note_lost_years(records: pd.DataFrame, notes: Notes) -> None:
    """Warn of years that no index can cover."""
    kept = records.loc[is_eligible(records), "year"].unique()
    if lost := sorted(set(records["year"].unique()) - set(kept)):
        notes.warn(f"Every record of {listed(lost)} is kept out of catch rates.")
