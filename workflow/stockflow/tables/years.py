"""The fishing year of a record, from its date, or its year and month."""

import pandas as pd

from stockflow.settings.sources import FishingYear
from stockflow.tables.notes import Notes
from stockflow.tables.overlaps import places
from stockflow.tables.records import SPANS_YEARS, refuse_rows


def fishing_years(dates: pd.Series, fishing_year: FishingYear) -> pd.Series:
    """The name of the fishing year in which each date falls."""
    return _of_months(dates.dt.year, dates.dt.month, fishing_year)


def _of_months(calendar: pd.Series, month: pd.Series, fishing_year: FishingYear) -> pd.Series:
    began = calendar - (month < fishing_year.first_month)
    spans_two = fishing_year.first_month > 1
    return began + int(spans_two and fishing_year.named_by == "second_year")


def with_fishing_years(
    records: pd.DataFrame,
    counted_in: str | None,
    fishing_year: FishingYear,
    setting: str,
    notes: Notes,
) -> pd.DataFrame:
    """The records with a column `year`, if they have one, in fishing years.

    `counted_in` is what the setting of that name says of the column.
    """
    if SPANS_YEARS in records:
        problem = "the year is written as two, which no calendar year is"
        is_wrong = records[SPANS_YEARS].eq(True) & (counted_in == "calendar_years")
        refuse_rows(records, is_wrong, problem, f"Remove {setting}.counted_in.")
        if records[SPANS_YEARS].eq(True)[records["year"].notna()].all():
            counted_in = "fishing_years"
        records = records.drop(columns=SPANS_YEARS)
    if {"date", "month"} <= set(records):
        _warn_of_other_months(records, setting, notes)
    if "year" not in records or not {"date", "month"} & set(records):
        return records
    if "date" in records:
        counted_in = _shown_by_dates(records, counted_in, fishing_year, setting, notes)
    if fishing_year.first_month == 1 or counted_in == "fishing_years":
        return records
    if counted_in is None:
        notes.warn(
            f"{setting}: the column year is taken as the fishing year, though it stands beside a "
            f"month. If it is the calendar year, set {setting}.counted_in to calendar_years. "
            "If not, set it to fishing_years."
        )
        return records
    month = records["date"].dt.month if "date" in records else records["month"]
    month = month.fillna(records.get("month", month))
    problem = "the month is blank, so the calendar year {year:g} could be either fishing year"
    refuse_rows(records, month.isna() & records["year"].notna(), problem, "Fill it in.")
    return records.assign(year=_of_months(records["year"], month, fishing_year))


def _shown_by_dates(
    records: pd.DataFrame,
    counted_in: str | None,
    fishing_year: FishingYear,
    setting: str,
    notes: Notes,
) -> str:
    """Which years the column holds. One that is neither its date's nor as stated is refused."""
    dated = records.dropna(subset=["date", "year"])
    wrong = {
        "fishing_years": dated["year"] != fishing_years(dated["date"], fishing_year),
        "calendar_years": dated["year"] != dated["date"].dt.year,
    }
    kind = counted_in or min(wrong, key=lambda name: wrong[name].sum())
    problem = (
        f"the date {{date:%Y-%m-%d}} is not in the {kind.replace('_years', ' year')} {{year:g}}"
    )
    cure = (
        "Correct one of them, or read only one under columns. If many rows differ, check "
        f"fishing_year, {setting}.counted_in and, for dates that are numbers, days_since."
    )
    refuse_rows(dated, wrong[kind], problem, cure)
    if counted_in is None and kind == "calendar_years":
        notes.warn(
            f"{setting}: the column year holds the dates' calendar years, so the fishing year is "
            f"taken from the dates. Set {setting}.counted_in to calendar_years to confirm this."
        )
    return kind


def _warn_of_other_months(records: pd.DataFrame, setting: str, notes: Notes) -> None:
    dated = records.dropna(subset=["date", "month"])
    if len(other := dated[dated["month"] != dated["date"].dt.month]):
        notes.warn(
            f"{setting}: in {len(other)} rows the month is not that of the date. It must be the "
            f"calendar month: check it, and {setting}.date_order. See {places(other)}."
        )
