"""The model's years and fleets as arrays."""

import numpy as np

from stockflow.compilation import Floats
from stockflow.errors import InputError
from stockflow.model.building.context import Context, flags, floats, integers
from stockflow.model.building.observations import fleet_view
from stockflow.model.building.parameters import ParameterList
from stockflow.model.building.selectivity import Selectivities
from stockflow.model.building.selectivity import build_selectivities as build_selectivities
from stockflow.model.structure import ABSENT, Fleets
from stockflow.settings.model import Model
from stockflow.tables.series import require_years

MOST_YEARS = 1000


def read_drivers(model: Model, context: Context) -> tuple[range, dict[str, Floats]]:
    """The years from the first catch to the last, and each fleet's catch or effort in them."""
    rows = {}
    for name, fleet in model.fleets.items():
        kind, series = ("effort", fleet.effort) if fleet.effort else ("catch", fleet.catch_series)
        if series:
            rows[name] = kind, context.series(kind, series, f"fleets.{name}.{kind}")
    leading = [table for kind, table in rows.values() if kind == "catch"]
    known = np.concatenate(
        [table["year"] for table in leading or [table for _, table in rows.values()]]
    )
    years = range(int(known.min()), int(known.max()) + 1)
    if len(years) > MOST_YEARS:
        raise InputError(
            f"model.fleets: the catch runs from {years[0]} to {years[-1]}.\n"
            f"Keep it to {MOST_YEARS} years: look for a mistyped year."
        )
    for kind, table in rows.values():
        require_years(table, kind, years)
    drivers = {name: table.numbers(kind) for name, (kind, table) in rows.items()}
    if not any(driver.any() for driver in drivers.values()):
        raise InputError("model.fleets: no fleet ever fishes.\nGive the catch.")
    return years, drivers


def build_fleets(
    model: Model,
    years: range,
    drivers: dict[str, Floats],
    selectivities: Selectivities,
    parameters: ParameterList,
) -> Fleets:
    """The fleets, in the order of the settings."""
    fleets = model.fleets
    idle, initial = np.zeros(len(years)), model.initial_state
    curves = {
        name: selectivities.by_year(fleet.selectivity, fleet_view(fleet, model))
        for name, fleet in fleets.items()
    }
    return Fleets(
        by_effort=flags(fleet.effort is not None for fleet in fleets.values()),
        amount=np.array([floats(drivers.get(name, idle)) for name in fleets]),
        curve=np.array(list(curves.values())),
        catchability_slot=integers(
            parameters.add(f"q_{name}", fleet.catchability) for name, fleet in fleets.items()
        ),
        cap_threshold=float(model.harvest_cap.threshold),
        catch_sigma=float(model.harvest_cap.catch_sigma),
        initial_slot=parameters.add("initial_fishing_mortality", initial.fishing_mortality)
        if initial
        else ABSENT,
        initial_curve=int(curves[initial.fleet][0]) if initial else ABSENT,
    )
