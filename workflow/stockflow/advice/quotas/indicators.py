"""An indicator's recent level and its target, from a yearly series."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from stockflow.errors import InputError, listed
from stockflow.settings.quota import Indicator, MortalityTarget, ReferenceYears
from stockflow.settings.years import year_of
from stockflow.tables.notes import Notes
from stockflow.tables.records import refuse_rows

MOST_CV = 0.3
# A level this many times its target, or this fraction of it, suggests that their units differ.
FAR_FROM_TARGET = 5


@dataclass(frozen=True)
class Reading:
    """An indicator's mean `value` from `first_year` to `last_year`."""

    first_year: int
    last_year: int
    value: float
    target: float


def mean_over(rows: pd.DataFrame, column: str, years: Sequence[int | str], place: str) -> float:
    """A series' mean over years that must all have a value."""
    years = [year_of(year, int(rows["year"].max())) for year in years]
    for year in {year for year in years if years.count(year) > 1}:
        raise InputError(f"{place}: two of these years are {year}.\nKeep one.")
    values = rows.set_index("year")[column].reindex(years)
    if values.isna().any():
        raise InputError(
            f'{place}: "{rows["series"].iloc[0]}" has no {column} for '
            f"{listed(values.index[values.isna()])}.\nGive those years, or choose others."
        )
    return float(values.mean())


def read_indicator(
    rows: pd.DataFrame, setting: Indicator, years_averaged: int, place: str, notes: Notes
) -> Reading:
    """From the rows of the indicator's series. A gap in its last years is an error."""
    last = year_of(setting.last_year or "last", int(rows["year"].max()))
    years = range(last - years_averaged + 1, last + 1)
    value = mean_over(rows, "value", years, f"{place} (last_year, quota.years_averaged)")
    target = _target(rows, setting, f"{place}.target")
    if not 1 / FAR_FROM_TARGET < value / target < FAR_FROM_TARGET:
        notes.warn(
            f"{place} and its target differ by a factor of {FAR_FROM_TARGET} or more. "
            "Check that they are in one unit."
        )
    if "cv" in rows and len(vague := rows[rows["year"].isin(years) & (rows["cv"] > MOST_CV)]):
        notes.warn(
            f'A quota rests on "{setting.series}" in {listed(vague["year"])}, '
            f"where its cv is above {MOST_CV}."
        )
    return Reading(years[0], last, value, target)


def _target(rows: pd.DataFrame, setting: Indicator, place: str) -> float:
    match setting.target:
        case ReferenceYears(years=years):
            target = mean_over(rows, "value", years, f"{place}.years")
        case MortalityTarget(natural_mortality=mortality, times=times):
            if rows["value"].median() > 1:
                problem = '"{series}" is mostly above 1, so it is not a survival fraction'
                cure = f"Give fractions, not percentages, or change {place}."
                refuse_rows(rows, rows["value"] > 1, problem, cure)
            target = math.exp(-times * mortality)
        case _:
            target = setting.target
    if target <= 0:
        raise InputError(f"{place}: the target is 0.\nChoose one above 0.")
    return target
