"""The tidy tables of named series through which stages meet."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from stockflow.errors import InputError, correct_or_list, listed, suggestion
from stockflow.settings.sources import FishingYear, Tables
from stockflow.tables.at_age import read_at_age as read_at_age
from stockflow.tables.classes import CLASS_END, refuse_overlaps
from stockflow.tables.files import fold
from stockflow.tables.layouts import LAYOUTS as LAYOUTS
from stockflow.tables.layouts import file_series, long_table
from stockflow.tables.notes import Notes
from stockflow.tables.overlaps import one_row_per_key
from stockflow.tables.records import ORIGIN, refuse_blanks, refuse_rows
from stockflow.tables.repeats import SHEET
from stockflow.tables.rows import Rows
from stockflow.tables.spellings import settle_spellings


def read_table(kind: str, tables: Tables, fishing_year: FishingYear, notes: Notes) -> pd.DataFrame:
    """A user's table of any kind, in long form."""
    if kind == "at_age":
        return read_at_age(tables, notes, fishing_year)
    return read_series(kind, tables, fishing_year, notes)


def read_series(
    kind: str, tables: Tables, fishing_year: FishingYear, notes: Notes | None = None
) -> pd.DataFrame:
    """A user's table of catch, effort, indices, ages, lengths or covariates."""
    keys, value, optional = LAYOUTS[kind]
    names, notes = [*keys, value, *optional], notes or Notes("tables")
    parts = [long_table(file, kind, tables, fishing_year, notes) for file in tables.files()[kind]]
    table = pd.concat(parts, ignore_index=True).filter([*ORIGIN, SHEET, *names, "sex", CLASS_END])
    refuse_blanks(table, keys)
    table = table.astype({"series": str} | {key: int for key in ("year", "age") if key in keys})
    table = settle_spellings(table, ["series"], f"tables.{kind}", notes)
    _warn_of_split_series(table, kind, notes)
    if "sex" in table:
        table = _by_sex(table, kind, notes)
    # A year's sample is revised as a whole, or fish that changed class would count twice.
    apart = "give each its own name in a column series"
    table = one_row_per_key(table, keys, tables.extracts, "tables", notes, keys[:2], apart)
    refuse_overlaps(table, keys[-1])
    for name in [name for name in names[2:] if name in table and kind != "covariates"]:
        problem = f'the {name} of "{{series}}" in {{year}} is negative'
        cure = correct_or_list("tables")
        refuse_rows(table, table[name] < 0, problem, cure)
    return table


def _by_sex(table: pd.DataFrame, kind: str, notes: Notes) -> pd.DataFrame:
    """A series that has several sexes in one year becomes a series for each."""
    sex = table["sex"].astype(str)
    several = sex.groupby([table["series"], table["year"]]).transform("nunique") > 1
    split = table["series"].isin(table["series"][several]) & sex.notna()
    series = table["series"].mask(split, table["series"] + "_" + sex)
    if split.any():
        names = listed(series[split].unique(), 30)
        notes.inform(f"tables.{kind}: the sex column gives the series {names}.")
    if (sex.notna() & ~split).any():
        names = listed(series[sex.notna() & ~split].unique(), 30)
        notes.inform(f"tables.{kind}: the sex column does not divide {names}, and is not used.")
    return table.assign(series=series).drop(columns="sex")


def _warn_of_split_series(table: pd.DataFrame, kind: str, notes: Notes) -> None:
    """Next year's ages_2018.csv would be a series of its own, which no model asks for."""
    pairs = table[["source_file", "series"]].drop_duplicates().itertuples(index=False)
    names = sorted({series for file, series in pairs if series == file_series(file)})
    stems = [re.sub(r"[\W\d_]", "", name) for name in names]
    if alike := [name for name, stem in zip(names, stems, strict=True) if stems.count(stem) > 1]:
        notes.warn(
            f"{listed(alike)} are separate series, named after their files. "
            f"If they are one, name it under tables.layouts.{kind}.series."
        )


def made_series(name: str, setting: str, table: pd.DataFrame) -> pd.DataFrame:
    """A series that a stage made, in the form of one that was read from a file."""
    return table.assign(series=fold(name), source_file=setting, source_row=float("nan"))


def select_series(
    sources: Sequence[pd.DataFrame], name: str, kind: str, place: str
) -> pd.DataFrame:
    """The rows of one series, from the one source that has it. `place` is the setting that asks."""
    rows = series_rows(sources, name, kind, place)
    return rows.table.iloc[rows.places]


def series_rows(sources: Sequence[pd.DataFrame], name: str, kind: str, place: str) -> Rows:
    """The same as arrays."""
    each = (Rows(one, np.flatnonzero(one["series"].array == fold(name))) for one in sources)
    found = [rows for rows in each if len(rows)]
    if len(found) > 1:
        first, second = (rows["source_file"][0] for rows in found[:2])
        raise InputError(f'{place}: both {first} and {second} give "{name}".\nRename one.')
    if not found:
        names = [series for table in sources for series in table["series"].unique()]
        advice = suggestion(name, names) if names else f"Give its file under tables.{kind}."
        what = "column of numbers" if kind == "at_age" else "series"
        raise InputError(f'{place}: there is no {what} "{name}" in the {kind} table.\n{advice}')
    keys = [found[0][key] for key in ("length", "age", "year") if key in found[0]]
    return found[0].taken(np.lexsort(keys)) if keys else found[0]


def require_years(rows: pd.DataFrame | Rows, value: str, years: range) -> None:
    """Raise an error unless a series has a value in every one of these years, and no others."""
    cure = "Write 0 if there was none: a blank is not zero."
    problem = f'the {value} of "{{series}}" in {{year}} is blank'
    refuse_rows(rows, pd.isna(np.asarray(rows[value])), problem, cure)
    refuse_outside(rows, rows["year"], years, "Remove the rows, or extend the other series.")
    absent = sorted(set(years) - set(rows["year"].tolist()))
    if absent:
        file, name = (rows[key].tolist()[0] for key in ("source_file", "series"))
        raise InputError(
            f'{file}: "{name}" has no {value} for '
            f"{listed(absent)}.\nGive every year from {years[0]} to {years[-1]}, with 0 for none."
        )


def refuse_outside(rows: pd.DataFrame | Rows, year: ArrayLike, years: range, cure: str) -> None:
    """Raise an error that names the rows whose year is not among these."""
    problem = f'"{{series}}" has data for {{year}}, outside the years {years[0]} to {years[-1]}'
    refuse_rows(rows, ~np.isin(year, years), problem, cure)
