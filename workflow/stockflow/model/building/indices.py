"""Indices, and the observed catches of effort-driven fleets, as arrays."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from stockflow.compilation import Floats
from stockflow.errors import InputError
from stockflow.model.building.context import Context, floats, integers
from stockflow.model.building.fishing import Selectivities
from stockflow.model.building.observations import (
    TIMINGS,
    fitted_rows,
    require_observable,
    sightings,
)
from stockflow.model.building.parameters import ParameterList
from stockflow.model.structure import (
    CLOSED_FORM,
    EFFORT_CATCH,
    RECRUITS,
    START_OF_YEAR,
    Fleets,
    Indices,
    Stock,
)
from stockflow.settings.biology import ClosedForm
from stockflow.settings.model import LognormalSeries, Model
from stockflow.settings.priors import Prior
from stockflow.tables.records import refuse_rows

COLUMNS = ["index", "measures", "year", "observed", "effort", "view", "position", "curve", "sigma"]
GIVEN = ClosedForm(min=1, max=1)
"""Where each year has its own sigma, the series' common factor is held at 1."""


@dataclass(frozen=True)
class Series:
    """One series with lognormal error, checked and ready."""

    name: str
    rows: pd.DataFrame
    weight: float
    unit: Floats
    catchability_slot: int
    spread: float | Prior | ClosedForm


def build_indices(
    model: Model,
    years: range,
    stock: Stock,
    fleets: Fleets,
    selectivities: Selectivities,
    context: Context,
    parameters: ParameterList,
) -> tuple[Indices, pd.DataFrame]:
    """The arrays, and a table with a row for each observation."""
    series = [
        *_indices(model, years, stock, selectivities, context, parameters),
        *_observed_catches(model, years, stock, fleets, context),
    ]
    tables = [one.rows.assign(index=one.name)[COLUMNS] for one in series]
    rows = pd.concat(tables, ignore_index=True) if tables else pd.DataFrame(columns=COLUMNS)
    arrays = Indices(
        start=integers(np.cumsum([0, *map(len, tables)])),
        weight=floats(one.weight for one in series),
        unit=np.array([one.unit for one in series]).reshape(-1, len(context.ages)),
        catchability_slot=integers(one.catchability_slot for one in series),
        spread=parameters.spread([(f"sigma_{s.name}", s.spread, len(s.rows)) for s in series]),
        constant=floats(np.log(table["sigma"].fillna(1)).sum() for table in tables),
        sightings=sightings(rows),
        # An effort-driven catch is q x effort x what is seen, so catch over effort is an index.
        log_value=np.log(floats(rows["observed"] / rows["effort"])),
        precision=floats(rows["sigma"].fillna(1)) ** -2,
    )
    return arrays, rows


def _indices(
    model: Model,
    years: range,
    stock: Stock,
    selectivities: Selectivities,
    context: Context,
    parameters: ParameterList,
) -> list[Series]:
    series = []
    for name, index in model.indices.items():
        setting = f"indices.{name}"
        view = TIMINGS[index.timing] if index.timing else RECRUITS
        rows = _positive_rows("index", "value", index, setting, context)
        require_observable(rows, view, years, setting, context, index.years_ahead)
        position = rows["year"] + index.years_ahead - years[0]
        curve = selectivities.by_year[index.selectivity][position] if index.selectivity else 0
        rows = rows.assign(measures=index.of, effort=1.0, view=view, position=position, curve=curve)
        weight = stock.weight if view == START_OF_YEAR else stock.mid_year_weight
        unit = np.ones_like(weight) if view == RECRUITS else weight
        slot = parameters.add(f"q_{name}", index.catchability)
        series.append(_with_error(name, rows, index, unit, slot, setting, context))
    return series


def _observed_catches(
    model: Model, years: range, stock: Stock, fleets: Fleets, context: Context
) -> list[Series]:
    series = []
    for f, (name, fleet) in enumerate(model.fleets.items()):
        if (observed := fleet.observed_catch) is None:
            continue
        setting, by_weight = f"fleets.{name}.observed_catch", observed.measure == "weight"
        rows = _positive_rows(
            "catch", "catch" if by_weight else "number", observed, setting, context
        )
        require_observable(rows, EFFORT_CATCH, years, setting, context)
        position = rows["year"] - years[0]
        rows = rows.assign(
            measures="catch (t)" if by_weight else "catch (fish)",
            effort=fleets.amount[f, position],
            view=EFFORT_CATCH,
            position=position,
            curve=fleets.curve[f, position],
        )
        problem = '"{series}" has a catch in {year}, when the fleet has no effort'
        refuse_rows(rows, rows["effort"] == 0, problem, "Correct the effort or the catch.")
        unit = stock.mid_year_weight if by_weight else np.ones_like(stock.weight)
        slot = int(fleets.catchability_slot[f])
        series.append(_with_error(f"{name}_catch", rows, observed, unit, slot, setting, context))
    return series


def _positive_rows(
    kind: str, column: str, fitted: LognormalSeries, setting: str, context: Context
) -> pd.DataFrame:
    rows = fitted_rows(kind, fitted, setting, context)
    rows = rows.assign(observed=rows.get(column, np.nan), cv=rows.get("cv", np.nan))
    blank = rows["observed"].isna()
    for year in rows.loc[blank, "year"] if not blank.all() else ():
        context.notes.inform(f'"{fitted.series}" has a blank {column} in {year}.')
    if len(rows) and blank.all():
        raise InputError(f'model.{setting}: "{fitted.series}" has no {column}.\nAdd it.')
    refuse_rows(
        rows,
        rows["observed"] <= 0,
        '"{series}" is {observed:g} in {year}, which a lognormal error cannot give',
        f"Correct it, or list the year under model.{setting}.exclude_years.",
    )
    return rows[~blank]


def _with_error(
    name: str,
    rows: pd.DataFrame,
    fitted: LognormalSeries,
    unit: Floats,
    slot: int,
    setting: str,
    context: Context,
) -> Series:
    if fitted.sigma is None and rows["cv"].notna().any():
        problem = '"{series}" has a cv in other years, but none above 0 in {year}'
        cure = f"Give it, or set model.{setting}.sigma in place of the cvs."
        refuse_rows(rows, ~(rows["cv"] > 0), problem, cure)
        rows = rows.assign(sigma=np.sqrt(np.log1p(rows["cv"] ** 2)))
        return Series(name, rows, fitted.weight, unit, slot, GIVEN)
    spread = ClosedForm() if fitted.sigma is None else fitted.sigma
    if isinstance(spread, ClosedForm):
        # With no floor and too few years the stock can fit them exactly, at infinite likelihood.
        least = 3 + (slot == CLOSED_FORM) if spread.min == 0 else 1 + (spread.divisor == "n-1")
        if len(rows) < least:
            raise InputError(
                f"model.{setting}: {len(rows)} years are too few to estimate sigma.\n"
                "Give the series a cv, or set sigma to a number."
            )
    return Series(name, rows.assign(sigma=np.nan), fitted.weight, unit, slot, spread)
