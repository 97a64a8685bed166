"""What indices and samples share: their years, and which fish they see."""

import numpy as np

from stockflow.errors import InputError, listed
from stockflow.model.building.context import Context, integers
from stockflow.model.structure import (
    AFTER_CATCH,
    BEFORE_CATCH,
    EFFORT_CATCH,
    MID_CATCH,
    PULSE_CATCH,
    RECRUITS,
    START_OF_YEAR,
    Sightings,
)
from stockflow.settings.fitted_data import Composition, FittedSeries
from stockflow.settings.model import Fleet, Model
from stockflow.tables.rows import Columns, Rows
from stockflow.tables.series import refuse_outside

TIMINGS = {"start_of_year": START_OF_YEAR, "before_catch": BEFORE_CATCH, "mid_catch": MID_CATCH}


def view_at(timing: str, model: Model) -> int:
    """Which fish are seen at a time of year."""
    if timing == "mid_year":
        return AFTER_CATCH if model.catch_method == "start_of_year" else MID_CATCH
    return TIMINGS[timing]


def fleet_view(fleet: Fleet, model: Model) -> int:
    """Which fish a fleet catches."""
    if fleet.effort or model.catch_method == "baranov":
        return EFFORT_CATCH
    return START_OF_YEAR if model.catch_method == "start_of_year" else PULSE_CATCH


def source_of(samples: Composition, model: Model) -> tuple[str, int]:
    """The selectivity and the view of the fleet or survey that was sampled."""
    if samples.fleet is None:
        return str(samples.selectivity), view_at(str(samples.timing), model)
    fleet = model.fleets[samples.fleet]
    return fleet.selectivity, fleet_view(fleet, model)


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
    rows: Rows, view: int, years: range, setting: str, context: Context, ahead: int = 0
) -> None:
    """Refuse an empty series, or years that the model does not reach. Note any gaps."""
    if not len(rows):
        raise InputError(f"model.{setting}: the series has no data.\nRemove the setting.")
    # What is seen before the catch needs no catch, and so may reach one year further.
    further = view in {START_OF_YEAR, BEFORE_CATCH, RECRUITS}
    reach = range(years[0] - ahead, years[-1] + 1 + further - ahead)
    cure = f"Extend the catch, or list the years under model.{setting}.exclude_years."
    refuse_outside(rows, rows["year"], reach, cure)
    gaps = sorted(set(range(rows["year"].min(), rows["year"].max())) - set(rows["year"].tolist()))
    if gaps:
        name = rows["series"][0]
        context.notes.inform(f'"{name}" has no data to fit in {listed(gaps, 30)}.')


def sightings(rows: Columns) -> Sightings:
    """From the columns view, position (of the year) and curve."""
    return Sightings(integers(rows["view"]), integers(rows["position"]), integers(rows["curve"]))
