"""The table of values at age, such as weight and maturity, which may also be by year."""

import re
from pathlib import Path

import pandas as pd

from stockflow.errors import InputError, listed
from stockflow.settings.sources import FishingYear, Tables
from stockflow.tables.cells import Cells
from stockflow.tables.layouts import table_cells
from stockflow.tables.notes import Notes
from stockflow.tables.overlaps import one_row_per_key
from stockflow.tables.records import origin, refuse_repeats
from stockflow.tables.repeats import SHEET
from stockflow.tables.units import Unit, warn_of_other_unit

APART = "give each sex or area columns of its own, such as weight_north"


def read_at_age(
    tables: Tables, notes: Notes | None = None, fishing_year: FishingYear | None = None
) -> pd.DataFrame:
    """The at_age files in long form: each column becomes a series with a value at each age.

    The column `year` is there only if some series is by year, and is blank for the others.
    """
    notes, files = notes or Notes("tables"), tables.files()["at_age"]
    parts = [
        part
        for file in files
        for part in _columns(
            table_cells(file, "at_age", tables, notes), fishing_year or FishingYear(), notes
        )
    ]
    if not parts:
        raise InputError(f"{files[-1]}: there is no column of numbers beside age.\nAdd the values.")
    table = pd.concat(parts, ignore_index=True)
    is_by_year = _is_by_year(table, notes)
    groups = {
        ("series", "age"): table[~is_by_year].drop(columns="year"),
        ("series", "year", "age"): table[is_by_year].astype({"year": int}),
    }
    checked = (
        one_row_per_key(rows, keys, tables.extracts, "tables", notes, apart=APART)
        for keys, rows in groups.items()
        if len(rows)
    )
    return pd.concat(checked, ignore_index=True)


def _columns(cells: Cells, fishing_year: FishingYear, notes: Notes) -> list[pd.DataFrame]:
    """The series of one file."""
    sheet = cells.sheet
    cells.refuse_totals([])
    ages = cells.ages("age")
    cells.refuse("age", ages.isna(), "is not an age", "Fill it in, or remove the row.")
    years = _years(cells, ages, fishing_year)
    keys = ["age"] if years is None else ["year", "age"]
    rows = pd.DataFrame({"year": float("nan") if years is None else years, "age": ages.astype(int)})
    rows = rows.assign(source_file=sheet.file, source_row=ages.index)
    refuse_repeats(rows.assign(**{SHEET: sheet}), keys, APART)
    parts, unused = [], [f"column {position}, which has no header" for position in sheet.unnamed]
    for header in (header for header in sheet.headers if header not in keys):
        if header == "year" or not cells.is_mostly_numbers(header):
            unused.append(header)
            continue
        part = rows.assign(series=header, value=cells.numbers(header))
        parts.append(part[["series", "year", "age", "value", "source_file", "source_row"]])
        for unit in (Unit("kg"), Unit("cm")):
            # A title may speak of weights, and not of the maturities beside them.
            is_weight = unit.name == "kg" and re.search("weight|wt|mass", header)
            warn_of_other_unit(sheet, header, unit, notes, not is_weight)
    if unused:
        notes.inform(f"{Path(sheet.file).name}: these columns are not used: {listed(unused)}.")
    return parts


def _years(cells: Cells, ages: pd.Series, fishing_year: FishingYear) -> pd.Series | None:
    """Each row's year, if the file has them."""
    if not cells.sheet.has("year"):
        return None
    try:
        years = cells.years("year", fishing_year)
        cells.refuse("year", years.isna(), "is not a year", "Fill it in, or remove the row.")
    except InputError:
        # With one row an age, the column may be a remark on when the fish were measured.
        if ages.is_unique:
            return None
        raise
    return years.astype(int)


def _is_by_year(table: pd.DataFrame, notes: Notes) -> pd.Series:
    """Which rows are of a series in which some age has values for several years."""
    several = table.groupby(["series", "age"])["year"].transform("nunique") > 1
    is_by_year = table["series"].isin(table["series"][several])
    if len(undated := table[is_by_year & table["year"].isna()]):
        name = undated["series"].iloc[0]
        dated = table[(table["series"] == name) & table["year"].notna()]
        raise InputError(
            f'{origin(undated[undated["series"] == name])}: "{name}" has no year here, and is by '
            f"year in {dated['source_file'].iloc[0]}.\nAdd the years, or rename one of the columns."
        )
    if len(steady := table["series"][~is_by_year & table["year"].notna()].unique()):
        notes.inform(f"tables.at_age: one value an age serves every year for {listed(steady)}.")
    return is_by_year
