"""A mixed catch by period, and the records of one species' share of it."""

from collections.abc import Sequence

import pandas as pd

from stockflow.data.logbooks.vessels import catching
from stockflow.data.observers.periods import Periods
from stockflow.errors import InputError
from stockflow.settings.logbooks import Logbook
from stockflow.settings.syntax import expression_columns
from stockflow.tables.expressions import derived
from stockflow.tables.records import refuse_rows
from stockflow.tables.series import require_years, select_series
from stockflow.tables.units import TONNES_PER_UNIT

AMOUNTS = ("catch", "number", "cartons")
ADDED = ("mixed_catch", "proportion")


def record_periods(records: pd.DataFrame, periods: Periods, place: str) -> pd.Series:
    """The period of each logbook record."""
    if periods.kind == "year":
        return periods.of_months(records["year"], periods.fishing_year.first_month)
    if "month" not in records:
        raise InputError(
            f"{place}.period: the logbook has no date or month.\nRead one, or set this to year."
        )
    problem = f"the month is blank, so {place} cannot place this catch"
    refuse_rows(records, records["month"].isna(), problem, "Fill it in.")
    return periods.of_months(records["year"], records["month"])


def logbook_catch(records: pd.DataFrame, unit: str, periods: Periods, place: str) -> pd.Series:
    """Tonnes in each period that has records."""
    by_period = records["catch"].groupby(record_periods(records, periods, place))
    return by_period.sum() * TONNES_PER_UNIT[unit]


def logbook_vessels(records: pd.DataFrame, periods: Periods, place: str) -> pd.DataFrame:
    """For each period that has records, the vessels with a catch in it and in its year."""
    period = record_periods(records, periods, place)
    counts = catching(records, records["catch"], period)
    yearly = catching(records, records["catch"], period // periods.per_year)
    return counts.to_frame("period").assign(
        year=yearly[counts.index // periods.per_year].to_numpy()
    )


def series_catch(catches: Sequence[pd.DataFrame], name: str, place: str) -> pd.Series:
    """Tonnes in each year of a series of the catch table."""
    rows = select_series(catches, name, "catch", f"{place}.catch_series")
    require_years(rows, "catch", range(rows["year"].min(), rows["year"].max() + 1))
    return rows.set_index("year")["catch"]


def shared_records(
    records: pd.DataFrame,
    proportions: pd.Series,
    logbook: Logbook,
    periods: Periods,
    place: str,
) -> pd.DataFrame:
    """The records with their period's share of the catch, and what derives from it made anew."""
    for name in (name for name in ADDED if name in records):
        raise InputError(f'{place}: the logbook has a column "{name}" already.\nRename it.')
    proportion = record_periods(records, periods, place).map(proportions)
    shared = records.assign(mixed_catch=records["catch"], proportion=proportion)
    changed = {name for name in AMOUNTS if name in records}
    for name in changed:
        shared[name] = records[name] * proportion
    for name, expression in logbook.derive.items():
        if changed & set(expression_columns(expression)):
            _refuse_mended(name, logbook, place)
            shared[name] = derived(expression, shared, place)
            changed.add(name)
    return shared


def _refuse_mended(name: str, logbook: Logbook, place: str) -> None:
    """Computing a column again would undo what grooming did to its values."""
    limits = logbook.ranges.get(name)
    if name in logbook.impute or (limits and (limits.rescale or limits.outside == "blank")):
        raise InputError(
            f'{place}: "{name}" derives from the catch, so each share computes it again.\n'
            "Do not impute, blank or rescale it: do that to the columns that it is made from."
        )
