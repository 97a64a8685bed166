"""The model's years and fleets as arrays."""

import numpy as np

from stockflow.compilation import Floats
from stockflow.errors import InputError
from stockflow.model.building.context import Context
from stockflow.model.building.observations import fleet_timing
from stockflow.model.building.parameters import ParameterList
from stockflow.model.building.selectivity import CurveList
from stockflow.model.structure import Fishery, Fleet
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
    curves: CurveList,
    parameters: ParameterList,
) -> Fishery:
    """The fleets, in the order of the settings. None fishes in the year after the last."""
    fleets = {
        name: Fleet(
            amount=np.append(drivers.get(name, np.zeros(len(years))), 0.0),
            curves=curves.by_year(fleet.selectivity, fleet_timing(fleet, model)),
            catchability=parameters.add(f"q_{name}", fleet.catchability),
            catch_multiplier=parameters.add(f"catch_multiplier_{name}", fleet.catch_multiplier),
        )
        for name, fleet in model.fleets.items()
    }
    if initial := model.initial_state:
        parameters.add("initial_fishing_mortality", initial.fishing_mortality)
    cap = float(model.harvest_cap.threshold), float(model.harvest_cap.catch_sigma)
    return Fishery(fleets, model.catch_method, *cap, initial.fleet if initial else None)
