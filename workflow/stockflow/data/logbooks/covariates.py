"""Covariates that follow from a record's date, and from tables joined to it."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from stockflow.settings.sources import FishingYear
from stockflow.tables.expressions import require_columns
from stockflow.tables.years import fishing_years as fishing_years

CALENDAR_FACTORS = ("year", "month")
HARMONIC_MONTHS = (12, 6, 4, 3)
EPOCH_2000 = pd.Timestamp("2000-01-01")


def moon_luminance(dates: pd.Series) -> pd.Series:
    """The lit share of the moon at noon UT: 0 when new and 1 when full.

    The phase angle is the short series of Meeus (1998), good to about 0.003 in luminance.
    """
    centuries = (dates - EPOCH_2000).dt.days.to_numpy() / 36525
    elongation = np.radians(297.8501921 + 445267.1114034 * centuries)
    sun = np.radians(357.5291092 + 35999.0502909 * centuries)
    moon = np.radians(134.9633964 + 477198.8675055 * centuries)
    correction = (
        6.289 * np.sin(moon)
        - 2.100 * np.sin(sun)
        + 1.274 * np.sin(2 * elongation - moon)
        + 0.658 * np.sin(2 * elongation)
        + 0.214 * np.sin(2 * moon)
        + 0.110 * np.sin(elongation)
    )
    return pd.Series((1 - np.cos(elongation + np.radians(correction))) / 2, index=dates.index)


def with_calendar(records: pd.DataFrame, fishing_year: FishingYear) -> pd.DataFrame:
    """Add year, month, the moon and the seasons. A column that the file has is left as it is."""
    if "date" not in records:
        return records
    # Many records share a day, so each day is worked out once.
    codes, days = records["date"].factorize(use_na_sentinel=False)
    dates = pd.Series(days)
    turn = 2 * np.pi * dates.dt.day_of_year / (365 + dates.dt.is_leap_year)
    added = {
        "year": fishing_years(dates, fishing_year),
        "month": dates.dt.month,
        "moon": moon_luminance(dates),
        "moon_advanced": moon_luminance(dates + pd.Timedelta(days=7)),
    }
    for months in HARMONIC_MONTHS:
        added[f"cos_{months}"] = np.cos(turn * 12 / months)
        added[f"sin_{months}"] = np.sin(turn * 12 / months)
    new = {name: value.to_numpy()[codes] for name, value in added.items() if name not in records}
    return records.assign(**new)


def with_joined(
    records: pd.DataFrame, table: pd.DataFrame, keys: Sequence[str], place: str
) -> tuple[pd.DataFrame, pd.Series]:
    """The records with a table's other columns, and which of them found no row there."""
    require_columns(records, keys, place)
    joined = records.merge(table, on=list(keys), how="left", indicator="_found")
    joined.index = records.index
    return joined.drop(columns="_found"), joined["_found"] == "left_only"


def with_wind(records: pd.DataFrame) -> pd.DataFrame:
    """Split wind_speed by wind_direction (degrees, whence it blows) into two components."""
    if not {"wind_speed", "wind_direction"} <= set(records):
        return records
    # A calm has no direction, and needs none.
    bearing = np.radians(records["wind_direction"].mask(records["wind_speed"] == 0, 0.0))
    return records.assign(
        wind_east=records["wind_speed"] * np.sin(bearing),
        wind_north=records["wind_speed"] * np.cos(bearing),
    )
