"""Telling a long table of series from a wide one, and reading either into the long form."""

from dataclasses import replace
from pathlib import Path

import pandas as pd

from stockflow.errors import InputError, listed
from stockflow.settings.sources import FishingYear, Layout, Tables
from stockflow.tables.cells import Cells
from stockflow.tables.files import fold, read_sheet
from stockflow.tables.notes import Notes
from stockflow.tables.records import Kind, sheet_records
from stockflow.tables.wide import by_class, by_series

# For each kind of table: its keys, its value, and the columns that it may have.
LAYOUTS = {
    "catch": (["series", "year"], "catch", ["number", "cv"]),
    "effort": (["series", "year"], "effort", []),
    "index": (["series", "year"], "value", ["cv"]),
    "ages": (["series", "year", "age"], "count", ["sample_size"]),
    "lengths": (["series", "year", "length"], "count", ["sample_size"]),
}
KEY_KINDS: dict[str, Kind] = {"series": "label", "year": "year", "age": "age"}


def table_cells(file: str, kind: str, tables: Tables, notes: Notes) -> Cells:
    """The cells of one of a kind's files, less the columns that its layout ignores."""
    layout, place = tables.layouts.get(kind, Layout()), f"tables.layouts.{kind}"
    form = tables.model_copy(update={"sheet": layout.sheet or tables.sheet})
    needed, likely = ["age"], []
    if kind in LAYOUTS:
        needed, likely = ["year"], [*LAYOUTS[kind][0], LAYOUTS[kind][1]]
    sheet = read_sheet(file, needed, form, "tables", likely, f"{place}.sheet")
    if sheet.name:
        notes.inform(f'{Path(file).name}: the {kind} table is the sheet "{sheet.name}".')
    ignored = [header for header in sheet.headers if header in map(fold, layout.ignore_columns)]
    if ignored:
        notes.inform(f"{Path(file).name}: {place}.ignore_columns leaves out {listed(ignored)}.")
        headers = {key: header for key, header in sheet.headers.items() if key not in ignored}
        sheet = replace(sheet, cells=sheet.cells.drop(columns=ignored), headers=headers)
        sheet.require(needed, f"Take it out of {place}.ignore_columns.")
    return Cells(sheet, form, "tables")


def long_table(
    file: str, kind: str, tables: Tables, year: FishingYear, notes: Notes
) -> pd.DataFrame:
    """One file of catch, effort, indices, ages or lengths, with a row a value."""
    keys, value, optional = LAYOUTS[kind]
    layout, place = tables.layouts.get(kind, Layout()), f"tables.layouts.{kind}"
    cells, names = table_cells(file, kind, tables, notes), [*keys, value, *optional]
    has_classes, sheet = len(keys) > 2, cells.sheet
    # Years by ages may have a series column. Years by series may not.
    signs = [value, keys[-1] if has_classes else "series"]
    if layout.shape == "long" or (layout.shape is None and any(map(sheet.has, signs))):
        # Without a series column, any other column might be the one that tells series apart.
        is_one_series = layout.shape or set(sheet.headers) <= set(names)
        advice = f"Rename it in the file, or set {place}.shape to long or wide."
        sheet.require([*keys[bool(is_one_series) :], value], "" if layout.shape else advice)
        kinds = {name: KEY_KINDS.get(name, "number") for name in names}
        table = sheet_records(cells, {name: name for name in names}, kinds, year, notes)
    elif has_classes:
        table = by_class(cells, keys[-1], year, place, notes)
    else:
        table = by_series(cells, value, optional, year, place, notes)
    if "series" not in table:
        table["series"] = name = fold(layout.series or file_series(file))
        notes.inform(f'{Path(file).name} has no series column, and gives the series "{name}".')
    elif layout.series and len(tables.files()[kind]) == 1:
        raise InputError(f"{place}.series: {file} names its own series.\nRemove the setting.")
    return table


def file_series(file: str) -> str:
    """The name of the series in a file that gives it none."""
    return fold(Path(file.removesuffix(".gz")).stem)
