"""Reading a logbook's files, and the tables that are joined to it."""

from collections.abc import Iterable

import pandas as pd

from stockflow.settings.logbooks import EFFORT_NAMES, Logbook
from stockflow.settings.sources import FishingYear
from stockflow.tables.records import ORIGIN, Kind, read_records, refuse_blanks, refuse_repeats

LABELS = (
    *("vessel", "fisher", "boat", "licence", "skipper"),
    *("region", "area", "zone", "port"),
    *("method", "gear", "sector", "species", "form"),
)
NUMBERS = ("catch", "wind_speed", "wind_direction", *EFFORT_NAMES)


def _kinds(logbook: Logbook, names: Iterable[str]) -> dict[str, Kind]:
    kinds: dict[str, Kind] = {"date": "date", "year": "year", "month": "whole"}
    kinds |= dict.fromkeys((*NUMBERS, *logbook.effort_columns), "number")
    kinds |= dict.fromkeys((*LABELS, *logbook.factors), "label")
    return {name: kinds[name] for name in names if name in kinds}


def read_logbook(name: str, logbook: Logbook, fishing_year: FishingYear) -> pd.DataFrame:
    """The raw records under our column names."""
    kinds, setting = _kinds(logbook, logbook.columns), f"logbooks.{name}"
    return read_records(
        logbook.file, logbook.columns, kinds, logbook, setting, fishing_year, fingerprint=True
    )


def read_joins(name: str, logbook: Logbook, fishing_year: FishingYear) -> list[pd.DataFrame]:
    """Each joined table, with one row for each value of its keys."""
    tables = []
    for number, join in enumerate(logbook.join):
        kinds, setting = _kinds(logbook, join.columns), f"logbooks.{name}.join.{number}"
        table = read_records(join.file, join.columns, kinds, join, setting, fishing_year)
        refuse_blanks(table, join.by)
        refuse_repeats(table, join.by)
        tables.append(table.drop(columns=ORIGIN))
    return tables
