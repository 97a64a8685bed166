"""Reading a logbook's files, and the tables that are joined to it."""

from collections.abc import Iterable

import pandas as pd
from pandas.api.types import is_string_dtype

from stockflow.data.logbooks.vessels import VESSEL_COLUMNS
from stockflow.errors import correct_or_list
from stockflow.settings.grooming import MEASURES
from stockflow.settings.logbooks import EFFORT_NAMES, Join, Logbook
from stockflow.settings.sources import Extracts, FishingYear, RecordFiles
from stockflow.tables.notes import Notes
from stockflow.tables.overlaps import one_row_per_key
from stockflow.tables.records import (
    ORIGIN,
    Kind,
    read_records,
    refuse_beyond,
    refuse_blanks,
    refuse_rows,
)
from stockflow.tables.spellings import settle_spellings
from stockflow.tables.units import Unit, catch_unit
from stockflow.tables.years import with_fishing_years

# These name people, and so stay out of published tables.
PRIVATE_COLUMNS = frozenset(VESSEL_COLUMNS)
LABELS = (
    *PRIVATE_COLUMNS,
    *("region", "area", "zone", "port"),
    *("method", "gear", "sector", "species", "form"),
)
NUMBERS = (*MEASURES, "wind_speed", "wind_direction", *EFFORT_NAMES)
RANGES = {"month": (1, 12), "wind_speed": (0, 500), "wind_direction": (0, 360)}
UNITS = {"number": Unit("fish")} | {
    name: Unit(name, "Read it under the name of its own unit, or correct the header.")
    for name in ("minutes", "hours", "days")
}


def _kinds(logbook: Logbook, names: Iterable[str]) -> dict[str, Kind]:
    # Keys of links are labels, so that operation 007 does not match operation 7.
    kinds: dict[str, Kind] = {name: "label" for link in logbook.links for name in link.by}
    kinds |= {"date": "date", "year": "year", "month": "whole"}
    kinds |= dict.fromkeys((*NUMBERS, *logbook.effort_columns), "number")
    kinds |= dict.fromkeys((*LABELS, *logbook.factors), "label")
    return {name: kinds[name] for name in names if name in kinds}


def read_logbook(
    name: str, logbook: Logbook, fishing_year: FishingYear, notes: Notes | None = None
) -> pd.DataFrame:
    """The raw records under our column names."""
    return _read(logbook, logbook, f"logbooks.{name}", fishing_year, notes)


def read_links(
    name: str, logbook: Logbook, fishing_year: FishingYear, notes: Notes | None = None
) -> list[pd.DataFrame]:
    """Each table of operations or effort, which may have several rows for a value of its keys."""
    tables = []
    for number, link in enumerate(logbook.links):
        table = _read(link, logbook, f"logbooks.{name}.links.{number}", fishing_year, notes)
        refuse_blanks(table, link.by)
        tables.append(table)
    return tables


def read_joins(
    name: str, logbook: Logbook, fishing_year: FishingYear, notes: Notes | None = None
) -> list[pd.DataFrame]:
    """Each joined table, with one row for each value of its keys."""
    tables, notes = [], notes or Notes("grooming")
    for number, join in enumerate(logbook.join):
        setting = f"logbooks.{name}.join.{number}"
        table = _read(join, logbook, setting, fishing_year, notes)
        refuse_blanks(table, join.by)
        table = with_fishing_years(table, join.counted_in, fishing_year, setting, notes)
        apart = f"read the column that tells them apart, and add it to {setting}.by"
        table = one_row_per_key(table, join.by, join.extracts, setting, notes, apart=apart)
        tables.append(table.drop(columns=ORIGIN))
    return tables


def _read(
    files: RecordFiles, logbook: Logbook, setting: str, year: FishingYear, notes: Notes | None
) -> pd.DataFrame:
    table = read_records(
        files.file,
        files.columns,
        _kinds(logbook, files.columns),
        files,
        setting,
        year,
        fingerprint=isinstance(files, Extracts),
        notes=notes,
        chooses_columns=True,
        units=UNITS | {"catch": catch_unit(logbook.catch_unit, setting)},
        keyed=isinstance(files, Join),
    )
    _refuse_impossible(table, setting)
    labels = [name for name in files.columns if is_string_dtype(table[name])]
    table = _with_plain_keys(table, logbook)
    return settle_spellings(table, labels, setting, notes or Notes("grooming"))


def _with_plain_keys(table: pd.DataFrame, logbook: Logbook) -> pd.DataFrame:
    """Some programs save the operation 101 as 101.0, which would then match nothing."""
    keys = {name for link in logbook.links for name in link.by} & set(table)
    for name in (name for name in keys if is_string_dtype(table[name])):
        table[name] = table[name].str.replace(r"^(\d+)[.,]0$", r"\1", regex=True)
    return table


def _refuse_impossible(records: pd.DataFrame, setting: str) -> None:
    cure = correct_or_list(setting)
    for name in (name for name in MEASURES[1:] if name in records):
        refuse_rows(records, records[name] < 0, f"the {name} {{{name}:g}} is negative", cure)
    refuse_beyond(records, RANGES, setting)
