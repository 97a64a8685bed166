"""What indices and samples share: their years, and which fish they see."""

from typing import cast

import numpy as np

from stockflow.errors import InputError, listed
from stockflow.model.building.context import Context
from stockflow.model.structure import Timing
from stockflow.settings.fitted_data import Composition, FittedSeries
from stockflow.settings.model import Fleet, Model
from stockflow.tables.rows import Rows
from stockflow.tables.series import refuse_outside

# What is seen before the catch needs no catch, and so may reach one year further.
BEFORE_FISHING = ("start_of_year", "before_catch", "recruits")


def timing_of(setting: str | float, model: Model) -> Timing | float:
    """When a survey sees the fish. What mid_year means depends on when the catch is taken."""
    if not isinstance(setting, str):
        return float(setting) or "start_of_year"
    if setting == "mid_year":
        return "after_catch" if model.catch_method == "start_of_year" else "mid_catch"
    return cast(Timing, setting)


def fleet_timing(fleet: Fleet, model: Model) -> Timing:
    """When a fleet meets the fish."""
    if fleet.effort or model.catch_method == "baranov":
        return "all_year"
    return "start_of_year" if model.catch_method == "start_of_year" else "at_pulse"


def source_of(samples: Composition, model: Model) -> tuple[str, Timing | float]:
    """The selectivity and the timing of the fleet or survey that was sampled."""
    if samples.fleet is None:
        return str(samples.selectivity), timing_of(samples.timing or 0, model)
    fleet = model.fleets[samples.fleet]
    return fleet.selectivity, fleet_timing(fleet, model)


def fitted_rows(kind: str, fitted: FittedSeries, setting: str, context: Context) -> Rows:
    """A series' rows, less the years that the settings leave out."""
    rows = context.series(kind, fitted.series, f"{setting}.series")
    absent = sorted(set(fitted.exclude_years) - set(rows["year"].tolist()))
    if absent:
        raise InputError(
            f'model.{setting}.exclude_years: "{fitted.series}" has no data for '
            f"{listed(absent)}.\nCorrect the year, or take it out of the list."
        )
    if fitted.exclude_years:
        years = listed(sorted(fitted.exclude_years), 30)
        context.notes.inform(f'The settings leave {years} out of "{fitted.series}".')
    return rows.taken(~np.isin(rows["year"], fitted.exclude_years))


def require_observable(
    rows: Rows, timing: Timing | float, years: range, setting: str, context: Context, ahead: int = 0
) -> None:
    """Refuse an empty series, or years that the model does not reach. Note any gaps."""
    if not len(rows):
        raise InputError(f"model.{setting}: the series has no data.\nRemove the setting.")
    further = timing in BEFORE_FISHING
    reach = range(years[0] - ahead, years[-1] + 1 + further - ahead)
    cure = f"Extend the catch, or list the years under model.{setting}.exclude_years."
    refuse_outside(rows, rows["year"], reach, cure)
    gaps = sorted(set(range(rows["year"].min(), rows["year"].max())) - set(rows["year"].tolist()))
    if gaps:
        name = rows["series"][0]
        context.notes.inform(f'"{name}" has no data to fit in {listed(gaps, 30)}.')
