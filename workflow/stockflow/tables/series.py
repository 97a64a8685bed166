"""The tidy tables of named series through which stages meet."""

from collections.abc import Sequence

import pandas as pd

from stockflow.errors import InputError, listed, suggestion
from stockflow.settings.sources import FishingYear, Tables
from stockflow.tables.cells import Cells
from stockflow.tables.files import fold, read_sheet
from stockflow.tables.notes import Notes
from stockflow.tables.records import (
    Kind,
    read_records,
    refuse_blanks,
    refuse_repeats,
    refuse_rows,
)

# For each kind of table: its keys, its value, and the columns that it may have.
LAYOUTS = {
    "catch": (["series", "year"], "catch", ["number", "cv"]),
    "effort": (["series", "year"], "effort", []),
    "index": (["series", "year"], "value", ["cv"]),
    "ages": (["series", "year", "age"], "count", ["sample_size"]),
    "lengths": (["series", "year", "length"], "count", ["sample_size"]),
}
KEY_KINDS: dict[str, Kind] = {"series": "label", "year": "year", "age": "age"}


def read_series(
    kind: str, tables: Tables, fishing_year: FishingYear, notes: Notes | None = None
) -> pd.DataFrame:
    """A user's table of catch, effort, indices, ages or lengths."""
    keys, value, optional = LAYOUTS[kind]
    names = [*keys, value, *optional]
    kinds = {name: KEY_KINDS.get(name, "number") for name in names}
    columns = {name: name for name in names}
    table = read_records(
        tables.files()[kind], columns, kinds, tables, "tables", fishing_year, optional, notes=notes
    )
    refuse_blanks(table, keys)
    table = table.astype({key: int for key in ("year", "age") if key in keys})
    refuse_repeats(table, keys)
    for name in [name for name in names[2:] if name in table]:
        problem = f'the {name} of "{{series}}" in {{year}} is negative'
        cure = "Correct it. If it stands for no value, list it under tables.missing_values."
        refuse_rows(table, table[name] < 0, problem, cure)
    return table


def read_at_age(tables: Tables) -> pd.DataFrame:
    """The at_age files in long form: each column becomes a series with a value at each age."""
    parts = []
    for file in tables.files()["at_age"]:
        cells = Cells(read_sheet(file, ["age"], tables, "tables"), tables, "tables")
        cells.refuse_totals([])
        ages = cells.ages("age")
        cells.refuse("age", ages.isna(), "is not an age", "Fill it in, or remove the row.")
        for header in cells.sheet.headers:
            if header != "age" and cells.is_mostly_numbers(header):
                values = {"series": header, "age": ages.astype(int), "value": cells.numbers(header)}
                parts.append(pd.DataFrame(values).assign(source_file=file, source_row=ages.index))
    if not parts:
        raise InputError(f"{file}: there is no column of numbers beside age.\nAdd the values.")
    table = pd.concat(parts, ignore_index=True)
    refuse_repeats(table, ["series", "age"])
    return table


def made_series(name: str, setting: str, table: pd.DataFrame) -> pd.DataFrame:
    """A series that a stage made, in the form of one that was read from a file."""
    return table.assign(series=fold(name), source_file=setting, source_row=float("nan"))


def select_series(
    sources: Sequence[pd.DataFrame], name: str, kind: str, place: str
) -> pd.DataFrame:
    """The rows of one series, from the one source that has it. `place` is the setting that asks."""
    found = [rows for table in sources if len(rows := table[table["series"] == fold(name)])]
    if len(found) > 1:
        first, second = (rows["source_file"].iloc[0] for rows in found[:2])
        raise InputError(f'{place}: both {first} and {second} give "{name}".\nRename one.')
    if not found:
        names = [series for table in sources for series in table["series"].unique()]
        advice = suggestion(name, names) if names else f"Give its file under tables.{kind}."
        what = "column of numbers" if kind == "at_age" else "series"
        raise InputError(f'{place}: there is no {what} "{name}" in the {kind} table.\n{advice}')
    return found[0].sort_values([key for key in ("year", "age", "length") if key in found[0]])


def require_years(rows: pd.DataFrame, value: str, years: range) -> None:
    """Raise an error unless a series has a value in every one of these years, and no others."""
    cure = "Write 0 if there was none: a blank is not zero."
    refuse_rows(rows, rows[value].isna(), f'the {value} of "{{series}}" in {{year}} is blank', cure)
    refuse_outside(rows, rows["year"], years, "Remove the rows, or extend the other series.")
    absent = sorted(set(years) - set(rows["year"]))
    if absent:
        raise InputError(
            f'{rows["source_file"].iloc[0]}: "{rows["series"].iloc[0]}" has no {value} for '
            f"{listed(absent)}.\nGive every year from {years[0]} to {years[-1]}, with 0 for none."
        )


def refuse_outside(rows: pd.DataFrame, year: pd.Series, years: range, cure: str) -> None:
    """Raise an error that names the rows whose year is not among these."""
    problem = f'"{{series}}" has data for {{year}}, outside the years {years[0]} to {years[-1]}'
    refuse_rows(rows, ~year.isin(years), problem, cure)
