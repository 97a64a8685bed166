"""Range checks: values in the wrong unit, and values that cannot be believed."""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from stockflow.data.logbooks.eligibility import OUT_OF_RANGE, marked
from stockflow.data.logbooks.ledger import CATCH_COLUMNS, Ledger
from stockflow.data.logbooks.linking import link_column
from stockflow.settings.grooming import Range
from stockflow.settings.logbooks import Logbook
from stockflow.tables.expressions import require_numbers
from stockflow.tables.notes import Notes


def rescaled(
    records: pd.DataFrame,
    names: Iterable[str],
    logbook: Logbook,
    ledger: Ledger,
    links: Sequence[pd.DataFrame] = (),
) -> pd.DataFrame:
    """Divide the values of these columns that were typed in a smaller unit."""
    for name in (name for name in names if name in logbook.ranges):
        limits = logbook.ranges[name]
        require_numbers(records, [name], f"{ledger.setting}.ranges")
        if limits.rescale:
            values = _own_rows(records, name, logbook, links)[0][name]
            before = ledger.tonnes(records)
            records = records.assign(**{name: _in_unit(records[name], limits)})
            step = f"{name} divided by {limits.rescale.divide_by:g}"
            changed = int((values >= limits.rescale.at_least).sum())
            among = values >= limits.rescale.at_least if name in CATCH_COLUMNS else None
            ledger.change(step, records, changed, ledger.tonnes(records) - before, among=among)
    return records


def limited(
    records: pd.DataFrame,
    names: Iterable[str],
    logbook: Logbook,
    ledger: Ledger,
    notes: Notes,
    links: Sequence[pd.DataFrame] = (),
) -> pd.DataFrame:
    """Exclude, blank or drop where these columns, once rescaled, are outside their limits."""
    for name in (name for name in names if name in logbook.ranges):
        limits, step = logbook.ranges[name], OUT_OF_RANGE.format(name)
        if limits.min is None and limits.max is None:
            continue
        rows, key = _own_rows(records, name, logbook, links)
        wrong = _outside(_in_unit(rows[name], limits) if key else rows[name], limits)
        unwanted = records[key].isin(rows.loc[wrong, key]) if key else wrong
        if limits.outside == "blank":
            records = records.assign(**{name: records[name].mask(_outside(records[name], limits))})
            ledger.change(f"{step}, left blank", records, int(wrong.sum()))
        elif limits.outside == "drop":
            records = ledger.drop_harvest(step, records, unwanted, notes)
        else:
            records = marked(records, step, unwanted, ledger)
    return records


def checked(
    records: pd.DataFrame, names: Sequence[str], logbook: Logbook, ledger: Ledger, notes: Notes
) -> pd.DataFrame:
    """Rescale these columns, and then apply their limits."""
    return limited(rescaled(records, names, logbook, ledger), names, logbook, ledger, notes)


def mended(table: pd.DataFrame, names: Iterable[str], logbook: Logbook) -> pd.DataFrame:
    """A linked or joined table, with the values that its records are given."""
    for name in (name for name in names if name in logbook.ranges):
        limits = logbook.ranges[name]
        values = _in_unit(table[name], limits)
        blank = _outside(values, limits) & (limits.outside == "blank")
        table = table.assign(**{name: values.mask(blank)})
    return table


def _own_rows(
    records: pd.DataFrame, name: str, logbook: Logbook, links: Sequence[pd.DataFrame]
) -> tuple[pd.DataFrame, str | None]:
    """The rows that hold all a column's values. A record shows only its first linked row."""
    for number, table in enumerate(links):
        if name in logbook.links[number].added:
            key = link_column(number)
            return table[table[key].isin(records[key])], key
    return records, None


def _in_unit(values: pd.Series, limits: Range) -> pd.Series:
    if limits.rescale is None:
        return values
    return values.mask(values >= limits.rescale.at_least, values / limits.rescale.divide_by)


def _outside(values: pd.Series, limits: Range) -> pd.Series:
    low = -np.inf if limits.min is None else limits.min
    high = np.inf if limits.max is None else limits.max
    return (values < low) | (values > high)
