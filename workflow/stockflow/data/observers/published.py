"""Reading a table of proportions that are known already."""

import pandas as pd

from stockflow.data.observers.periods import MONTHS, Periods
from stockflow.errors import InputError
from stockflow.settings.proportions import PublishedProportions
from stockflow.tables.notes import Notes
from stockflow.tables.records import (
    Kind,
    read_records,
    refuse_blanks,
    refuse_repeats,
    refuse_rows,
)

# What printing to two decimals can do to a proportion.
ROUNDING = 0.00501


def read_published(
    table: PublishedProportions, species: list[str], periods: Periods, place: str, notes: Notes
) -> pd.DataFrame:
    """A row a period and a column a species, as printed. A row with no values is a gap."""
    place, keys = f"{place}.published", list(dict.fromkeys(["year", periods.kind]))
    headers = {f"proportion of {label}": label for label in species}
    kinds: dict[str, Kind] = {key: "year" if key == "year" else "whole" for key in keys}
    kinds |= dict.fromkeys(headers, "number")
    columns = {key: key for key in keys} | headers
    rows = read_records(
        table.file, columns, kinds, table, place, periods.fishing_year, notes=notes, keyed=True
    )
    refuse_blanks(rows, keys)
    rows = rows.astype(dict.fromkeys(keys, int))
    rows = refuse_repeats(rows, keys, "give each a file and a name under species_proportions")
    rows = rows[rows[list(headers)].notna().any(axis=1)]
    if rows.empty:
        raise InputError(f"{place}: the table holds no proportion.\nAdd them.")
    for name in headers:
        cure = "Write 0 if there was none, or leave the whole row blank to have it interpolated."
        refuse_rows(rows, rows[name].isna(), f"the {name} is blank", cure)
        cure = "Write it as in 0.25, not as a percentage."
        refuse_rows(rows, ~rows[name].between(0, 1), f"the {name} is not from 0 to 1", cure)
    known = rows[list(headers)].rename(columns=headers)
    known = known.set_axis(_periods_of(rows, table, periods, place)).sort_index()
    wrong = (known.sum(axis=1) - 1).abs() > ROUNDING * len(species)
    if len(species) > 1 and wrong.any():
        notes.warn(
            f"{place}: the proportions do not add up to 1 in {periods.names(known.index[wrong])}. "
            "They are used as they stand."
        )
    return known


def _periods_of(
    rows: pd.DataFrame, table: PublishedProportions, periods: Periods, place: str
) -> pd.Series:
    kind, first_month = periods.kind, periods.fishing_year.first_month
    if kind == "year":
        return periods.of_months(rows["year"], first_month)
    problem = f"the {kind} is not from 1 to {periods.per_year}"
    refuse_rows(rows, ~rows[kind].between(1, periods.per_year), problem, "Correct it.")
    if table.counted_in is None and first_month > 1:
        raise InputError(
            f"{place}: its years could be fishing years or calendar years.\n"
            "Set counted_in to fishing_years or calendar_years."
        )
    month = (rows[kind] - 1) * MONTHS[kind] + 1
    if table.counted_in != "calendar_years":
        return periods.of_months(rows["year"], month + (first_month - 1) * (kind == "quarter"))
    if (first_month - 1) % MONTHS[kind]:
        raise InputError(
            f"{place}: a calendar quarter spans two of these fishing years.\n"
            "Repeat its proportions for each month, and set period to month."
        )
    dates = pd.DataFrame({"year": rows["year"], "month": month, "day": 1})
    return periods.of_dates(pd.to_datetime(dates))
