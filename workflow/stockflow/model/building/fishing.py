"""The model's years, selectivity curves and fleets as arrays."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from stockflow.compilation import Flags, Integers
from stockflow.errors import InputError
from stockflow.model.building.context import Context, flags, floats, integers
from stockflow.model.building.parameters import ParameterList
from stockflow.model.structure import KINKED_DOME, LOGISTIC, TABLED, Curves, Fleets
from stockflow.settings.model import Model
from stockflow.settings.selectivity import KinkedDomeSelectivity, LogisticSelectivity
from stockflow.tables.series import require_years

MOST_YEARS = 1000


@dataclass(frozen=True)
class Selectivities:
    """The curves, and which of them each named selectivity uses in each year."""

    curves: Curves
    by_year: dict[str, Integers]
    labels: list[tuple[str, int]]
    """Each curve's selectivity and first year."""

    def selected(self, curve: int) -> Flags:
        """The ages that a curve can select, whatever its parameters."""
        if self.curves.form[curve] == TABLED:
            return flags(self.curves.table[curve] > 0)
        return flags((self.curves.ages > 0) | (self.curves.form[curve] == LOGISTIC))


def read_drivers(model: Model, context: Context) -> tuple[range, dict[str, pd.Series]]:
    """The years from the first catch to the last, and each fleet's catch or effort in them."""
    rows = {}
    for name, fleet in model.fleets.items():
        kind, series = ("effort", fleet.effort) if fleet.effort else ("catch", fleet.catch_series)
        if series:
            rows[name] = kind, context.series(kind, series, f"fleets.{name}.{kind}")
    leading = [table for kind, table in rows.values() if kind == "catch"]
    known = pd.concat([table["year"] for table in leading or [table for _, table in rows.values()]])
    years = range(int(known.min()), int(known.max()) + 1)
    if len(years) > MOST_YEARS:
        raise InputError(
            f"model.fleets: the catch runs from {years[0]} to {years[-1]}.\n"
            f"Keep it to {MOST_YEARS} years: look for a mistyped year."
        )
    for kind, table in rows.values():
        require_years(table, kind, years)
    drivers = {name: table.set_index("year")[kind] for name, (kind, table) in rows.items()}
    if not any(driver.any() for driver in drivers.values()):
        raise InputError("model.fleets: no fleet ever fishes.\nGive the catch.")
    return years, drivers


def build_selectivities(
    model: Model, years: range, context: Context, parameters: ParameterList
) -> Selectivities:
    """A curve for every block of every selectivity that something uses."""
    groups = (model.fleets, model.indices, model.age_compositions)
    used = {user.selectivity for group in groups for user in group.values()}
    forms: list[int] = []
    slots, decline_ages, tables, labels = [], [], [], []
    by_year = {}
    for name, first in model.selectivity.items():
        if name not in used:
            context.notes.inform(f'Nothing uses the selectivity "{name}", so it is left out.')
            continue
        setting = f"selectivity.{name}"
        for year in (year for year in first.blocks if year not in years[1:]):
            raise InputError(
                f"model.{setting}: a block starts in {year}.\n"
                f"Start each block between {years[0] + 1} and {years[-1]}."
            )
        by_year[name] = np.zeros(len(years) + 1, dtype=np.int64)
        for year, curve in [(years[0], first), *sorted(first.blocks.items())]:
            by_year[name][year - years[0] :] = len(forms)
            suffix = name if curve is first else f"{name}_{year}"
            table, slot, decline_age = np.zeros(len(context.ages)), 0, 0
            if isinstance(curve, LogisticSelectivity):
                form, slot = LOGISTIC, parameters.add(f"age_50_{suffix}", curve.age_50)
                parameters.add(f"width_{suffix}", curve.width)
            elif isinstance(curve, KinkedDomeSelectivity):
                form, slot = KINKED_DOME, parameters.add(f"kink_age_{suffix}", curve.kink_age)
                parameters.add(f"decline_{suffix}", curve.decline)
                decline_age = curve.decline_age
            else:
                form, table = TABLED, context.at_age(curve.column, setting, most=1)
            forms.append(form)
            slots.append(slot)
            decline_ages.append(decline_age)
            tables.append(table)
            labels.append((name, year))
    curves = Curves(
        integers(forms),
        integers(slots),
        floats(decline_ages),
        np.array(tables),
        floats(context.ages),
    )
    return Selectivities(curves, by_year, labels)


def build_fleets(
    model: Model,
    years: range,
    drivers: dict[str, pd.Series],
    selectivities: Selectivities,
    parameters: ParameterList,
) -> Fleets:
    """The fleets, in the order of the settings."""
    fleets = model.fleets
    idle = np.zeros(len(years))
    return Fleets(
        by_effort=flags(fleet.effort is not None for fleet in fleets.values()),
        amount=np.array([floats(drivers.get(name, idle)) for name in fleets]),
        curve=np.array([selectivities.by_year[fleet.selectivity] for fleet in fleets.values()]),
        catchability_slot=integers(
            parameters.add(f"q_{name}", fleet.catchability) for name, fleet in fleets.items()
        ),
        cap_threshold=float(model.harvest_cap.threshold),
        catch_sigma=float(model.harvest_cap.catch_sigma),
    )
