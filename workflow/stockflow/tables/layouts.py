"""Telling a long table of series from a wide one, and reading either into the long form."""

import re
from pathlib import Path

import pandas as pd

from stockflow.errors import InputError, listed
from stockflow.settings.sources import FishingYear, Layout, Tables
from stockflow.tables.cells import Cells
from stockflow.tables.classes import with_edges, written_classes
from stockflow.tables.files import Sheet, fold, read_sheet
from stockflow.tables.notes import Notes
from stockflow.tables.records import Kind, sheet_records
from stockflow.tables.repeats import SHEET
from stockflow.tables.units import Unit, warn_of_other_unit
from stockflow.tables.wide import by_class, by_series

# For each kind of table: its keys, its value, and the columns that it may have.
LAYOUTS = {
    "catch": (["series", "year"], "catch", ["number", "cv"]),
    "effort": (["series", "year"], "effort", []),
    "index": (["series", "year"], "value", ["cv"]),
    "ages": (["series", "year", "age"], "count", ["sample_size"]),
    "lengths": (["series", "year", "length"], "count", ["sample_size"]),
    "covariates": (["series", "year"], "value", []),
}
KEY_KINDS: dict[str, Kind] = {"series": "label", "year": "year", "age": "age", "sex": "label"}

UNITS = {"catch": Unit("t"), "number": Unit("fish"), "length": Unit("cm"), "cv": Unit("a fraction")}


def table_cells(file: str, kind: str, tables: Tables, notes: Notes) -> Cells:
    """The cells of one of a kind's files, with its layout's columns renamed or left out."""
    layout, place = tables.layouts.get(kind, Layout()), f"tables.layouts.{kind}"
    form = tables.model_copy(update={"sheet": layout.sheet or tables.sheet})
    theirs = {fold(name): header for name, header in layout.columns.items()}
    key, names = ("year", [*LAYOUTS[kind][0], LAYOUTS[kind][1]]) if kind in LAYOUTS else ("age", [])
    needed, likely = [theirs.get(key, key), *theirs.values()], [theirs.get(n, n) for n in names]
    advice = f"Rename it in the file, or give its header under {place}.columns."
    sheet = read_sheet(file, needed, form, "tables", likely, f"{place}.sheet", advice)
    if kind in LAYOUTS:
        sheet = sheet.respelt(LAYOUTS[kind][2])
    if sheet.other_sheets:
        notes.inform(f'{Path(file).name}: the {kind} table is the sheet "{sheet.name}".')
    ignored = [header for header in sheet.headers if header in map(fold, layout.ignore_columns)]
    if ignored:
        notes.inform(f"{Path(file).name}: {place}.ignore_columns leaves out {listed(ignored)}.")
    ours = {fold(header): name for name, header in theirs.items()}
    kept = {header: ours.get(header, header) for header in sheet.headers if header not in ignored}
    if len(set(kept.values())) < len(kept) or len(ours) < len(theirs):
        raise InputError(
            f"{place}.columns: in {file}, a column would have two names, or a name two columns.\n"
            f"Give each one name, or list the other column under {place}.ignore_columns."
        )
    sheet = sheet.renamed(kept)
    sheet.require([key], f"Take it out of {place}.ignore_columns.")
    return Cells(sheet, form, "tables")


def long_table(
    file: str, kind: str, tables: Tables, year: FishingYear, notes: Notes
) -> pd.DataFrame:
    """One file of any kind but at_age, with a row a value."""
    keys, value, optional = LAYOUTS[kind]
    layout, place = tables.layouts.get(kind, Layout()), f"tables.layouts.{kind}"
    cells, names = table_cells(file, kind, tables, notes), [*keys, value, *optional]
    has_classes, sheet = len(keys) > 2, cells.sheet
    names += ["sex"] if has_classes else []
    # Years by ages may have a series column. Years by series may not.
    signs = [value, keys[-1] if has_classes else "series"]
    if layout.shape == "long" or (layout.shape is None and any(map(sheet.has, signs))):
        # Without a series column, any other column might be the one that tells series apart.
        is_one_series = layout.shape or set(sheet.headers) <= set(names)
        advice = (
            f"Give its header under {place}.columns, or set {place}.shape: "
            "long for one series, or wide for a column each."
        )
        sheet.require([*keys[bool(is_one_series) :], value], "" if layout.shape else advice)
        kinds = {name: KEY_KINDS.get(name, "number") for name in names}
        classes = written_classes(cells, keys[-1]) if has_classes else None
        if classes is not None:
            kinds[keys[-1]] = "label"
        table = sheet_records(cells, {name: name for name in names}, kinds, year, notes)
        if classes is not None:
            table = table.assign(**{name: classes[name] for name in classes})
    elif has_classes:
        table = by_class(cells, keys[-1], year, place, notes)
    else:
        table = by_series(cells, value, optional, year, place, notes)
    _warn_of_other_units(sheet, table, notes)
    table[SHEET] = sheet
    if "series" not in table:
        table["series"] = name = fold(layout.series or file_series(file))
        notes.inform(f'{Path(file).name} has no series column, and gives the series "{name}".')
    elif layout.series and len(tables.files()[kind]) == 1:
        raise InputError(f"{place}.series: {file} names its own series.\nRemove the setting.")
    return with_edges(table, keys[-1])


def _warn_of_other_units(sheet: Sheet, table: pd.DataFrame, notes: Notes) -> None:
    for name in (name for name in UNITS if name in table):
        if sheet.has(name):
            headers = [name]
        elif name == "catch":
            headers = list(filter(sheet.has, table["series"].unique()))
        elif name == "length":
            headers = [header for header in sheet.headers if re.search(r"\d", header)][:1]
        else:
            headers = [header for header in sheet.headers if name in header]
        for header in headers:
            warn_of_other_unit(sheet, header, UNITS[name], notes, header_only=name == "cv")


def file_series(file: str) -> str:
    """The name of the series in a file that gives it none."""
    return fold(Path(file.removesuffix(".gz")).stem)
