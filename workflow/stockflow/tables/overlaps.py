"""Tables that have one row for each key, given as several files."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from stockflow.errors import InputError, listed
from stockflow.tables.notes import Notes
from stockflow.tables.records import ORIGIN, origin, refuse_repeats
from stockflow.tables.repeats import SHEET, differing_headers


def hashes(table: pd.DataFrame, names: Sequence[str]) -> pd.Series:
    """A number for each row, which is the same where these columns are."""
    if not names:
        return pd.Series(0, index=table.index, dtype="uint64")
    return pd.util.hash_pandas_object(table[list(names)], index=False)


def counts_by_year(years: pd.Series) -> str:
    """For example " (3 in 2016, 1 in 2017)", and nothing where no year is known."""
    counts = years.dropna().astype(int).value_counts().sort_index()
    said = ", ".join(f"{count} in {year}" for year, count in counts.items())
    return f" ({said})" if said else ""


def places(rows: pd.DataFrame) -> str:
    """The rows of each file, without its folder, which is no business of a report's readers."""
    files = rows.sort_index().groupby("source_file", sort=False)
    return " and ".join(
        origin(part.drop_duplicates("source_row").assign(source_file=Path(str(file)).name))
        for file, part in files
    )


def one_row_per_key(
    table: pd.DataFrame,
    keys: Sequence[str],
    extracts: str | None,
    setting: str,
    notes: Notes,
    whole: Sequence[str] = (),
    apart: str = "",
) -> pd.DataFrame:
    """Rows that a later file repeats count once. It may revise them only if `extracts` says so.

    A revision replaces all the earlier rows that share the columns `whole`. `apart` says how to
    keep rows separate that are neither.
    """
    file = pd.Series(table["source_file"].factorize()[0], index=table.index)
    for _, rows in table.groupby(file):
        refuse_repeats(rows, keys, apart)
    with_sheets, table = table, table.drop(columns=SHEET, errors="ignore")
    if not file.any():
        return table
    values = hashes(table, [name for name in table if name not in ORIGIN])
    unit = hashes(table, (extracts and whole) or keys)
    superseded = file < file.groupby(unit).transform("max")
    revised = superseded & ~values.isin(values[~superseded])
    if revised.any() and not extracts:
        rows = table[unit == unit[revised].iloc[0]]
        both = " and ".join(origin(part) for _, part in rows.groupby(file))
        what = ", ".join(f"{key} {rows[key].astype(str).iloc[0]}" for key in keys)
        raise InputError(
            f"{both}: {what} appears more than once, with different values.\n"
            f"If the later file corrects the earlier, set {setting}.extracts to overlapping. "
            f"If both count, combine them into one row{apart and ', or '}{apart}."
        )
    if superseded.any() and not extracts:
        rows = with_sheets[unit == unit[superseded].iloc[0]]
        if headers := differing_headers(rows, unread=True):
            notes.warn(
                f"{setting}: {places(rows)} count once, since they agree in what is read. They "
                f"differ in {listed(headers)}: if both count, combine them into one row."
            )
    years = table["date"].dt.year if "date" in table else table.get("year", file * float("nan"))
    if repeated := (superseded & ~revised).sum():
        notes.inform(f"{setting}: {repeated} rows are repeated in a later file, and count once.")
    subjects = table["series"] if "series" in keys else pd.Series("", index=table.index)
    for name, own in years[revised].groupby(subjects):
        of = f' of "{name}"' if name else ""
        notes.warn(
            f"{setting}: a later file revises {len(own)} rows{of}{counts_by_year(own)}. "
            f"Its values are used in place of {places(table.loc[own.index])}."
        )
    return table[~superseded].reset_index(drop=True)
