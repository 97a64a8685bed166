"""Indices, and the observed catches of effort-driven fleets, as arrays."""

from dataclasses import dataclass

import numpy as np

from stockflow.compilation import Floats
from stockflow.errors import InputError
from stockflow.model.building.context import Context, flags, floats, integers
from stockflow.model.building.observations import (
    fitted_rows,
    require_observable,
    sightings,
    view_at,
)
from stockflow.model.building.parameters import ParameterList
from stockflow.model.building.selectivity import Selectivities
from stockflow.model.structure import (
    CLOSED_FORM,
    EFFORT_CATCH,
    LOGNORMAL,
    RECRUITS,
    ROBUST,
    START_OF_YEAR,
    SUM_OF_SQUARES,
    Fleets,
    Indices,
    Stock,
)
from stockflow.settings.fitted_data import Index, LognormalSeries
from stockflow.settings.model import Model
from stockflow.settings.priors import ClosedForm, Prior
from stockflow.tables.records import refuse_rows
from stockflow.tables.rows import Columns, Rows, joined

COLUMNS: dict[str, type] = {
    **dict.fromkeys(("index", "measures"), object),
    **dict.fromkeys(("year", "view", "position", "curve"), int),
    **dict.fromkeys(("observed", "effort", "sigma", "scale"), float),
}
LIKELIHOODS = {"lognormal": LOGNORMAL, "sum_of_squares": SUM_OF_SQUARES, "robust": ROBUST}
GIVEN = ClosedForm(min=1, max=1)
"""Where each year has its own sigma, the series' common factor is held at 1."""


@dataclass(frozen=True)
class Series:
    """One series, checked and ready."""

    name: str
    rows: Rows
    settings: LognormalSeries
    unit: Floats
    catchability_slot: int
    spread: float | Prior | ClosedForm

    @property
    def likelihood(self) -> int:
        """Observed catches are always lognormal."""
        return LIKELIHOODS[getattr(self.settings, "likelihood", "lognormal")]

    @property
    def shares_sigma(self) -> bool:
        """Sums of squares are added up, which is to give them one sigma."""
        plain = self.settings.sigma is None and self.settings.weight > 0
        return plain and self.likelihood == SUM_OF_SQUARES


def build_indices(
    model: Model,
    years: range,
    stock: Stock,
    fleets: Fleets,
    selectivities: Selectivities,
    context: Context,
    parameters: ParameterList,
) -> tuple[Indices, Columns]:
    """The arrays, and a table with a row for each observation."""
    series = [
        *_indices(model, years, stock, selectivities, context, parameters),
        *_observed_catches(model, years, stock, fleets, context),
    ]
    tables = [one.rows.assign(index=one.name) for one in series]
    rows = joined(tables, COLUMNS)
    arrays = Indices(
        start=integers(np.cumsum([0, *map(len, tables)])),
        weight=floats(one.settings.weight for one in series),
        unit=np.array([one.unit for one in series]).reshape(-1, stock.weight.size),
        likelihood=integers(one.likelihood for one in series),
        catchability_slot=integers(one.catchability_slot for one in series),
        by_median=flags(getattr(one.settings, "catchability", None) == "median" for one in series),
        spread=parameters.spread([(f"sigma_{s.name}", s.spread, len(s.rows)) for s in series]),
        shares_sigma=flags(one.shares_sigma for one in series),
        constant=floats(np.nansum(np.log(table["sigma"])) for table in tables),
        sightings=sightings(rows),
        # An effort-driven catch is q x effort x what is seen, so catch over effort is an index.
        log_value=np.log(floats(rows["observed"] / rows["effort"])),
        precision=np.where(np.isnan(rows["sigma"]), 1, rows["sigma"]) ** -2,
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
        view = view_at(index.timing, model) if index.timing else RECRUITS
        rows = _positive_rows("index", "value", index, setting, context)
        require_observable(rows, view, years, setting, context, index.years_ahead)
        position = rows["year"] + index.years_ahead - years[0]
        curve = selectivities.by_year(index.selectivity, view)[position] if index.selectivity else 0
        rows = rows.assign(measures=index.of, effort=1.0, view=view, position=position, curve=curve)
        weight = stock.weight if view == START_OF_YEAR else stock.mid_year_weight
        unit = np.ones_like(weight) if index.of != "biomass" else weight
        given = None if isinstance(index.catchability, str) else index.catchability
        slot = parameters.add(f"q_{name}", given)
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
) -> Rows:
    rows = fitted_rows(kind, fitted, setting, context)
    observed = rows.numbers(column)
    # A standardised index has a mean of 1, and carries its own units beside it.
    with np.errstate(divide="ignore", invalid="ignore"):
        scale = (rows.numbers("catch_rate") if "catch_rate" in rows else observed) / observed
    rows = rows.assign(observed=observed, cv=rows.numbers("cv"), scale=scale)
    blank = np.isnan(observed)
    for year in rows["year"][blank] if not blank.all() else ():
        context.notes.inform(f'"{fitted.series}" has a blank {column} in {year}.')
    if len(rows) and blank.all():
        raise InputError(f'model.{setting}: "{fitted.series}" has no {column}.\nAdd it.')
    refuse_rows(
        rows,
        rows["observed"] <= 0,
        '"{series}" is {observed:g} in {year}, which a lognormal error cannot give',
        f"Correct it, or list the year under model.{setting}.exclude_years.",
    )
    return rows.taken(~blank)


def _with_error(
    name: str,
    rows: Rows,
    fitted: LognormalSeries,
    unit: Floats,
    slot: int,
    setting: str,
    context: Context,
) -> Series:
    likelihood = fitted.likelihood if isinstance(fitted, Index) else "lognormal"
    has_cv = fitted.sigma is None and not np.isnan(rows["cv"]).all()
    if likelihood == "robust" and fitted.sigma is None and not has_cv:
        raise InputError(
            f"model.{setting}: the robust likelihood cannot estimate sigma.\n"
            "Give the series a cv, or set sigma to a number."
        )
    if has_cv and likelihood == "sum_of_squares":
        context.notes.inform(f'The sum of squares does not use the cvs of "{fitted.series}".')
    elif has_cv:
        problem = '"{series}" has a cv in other years, but none above 0 in {year}'
        cure = f"Give it, or set model.{setting}.sigma in place of the cvs."
        refuse_rows(rows, ~(rows["cv"] > 0), problem, cure)
        rows = rows.assign(sigma=np.sqrt(np.log1p(rows["cv"] ** 2)))
        return Series(name, rows, fitted, unit, slot, GIVEN)
    spread = ClosedForm() if fitted.sigma is None else fitted.sigma
    if isinstance(spread, ClosedForm):
        # With no floor and too few years the stock can fit them exactly, at infinite likelihood.
        least = 3 + (slot == CLOSED_FORM) if spread.min == 0 else 1 + (spread.divisor == "n-1")
        if len(rows) < least:
            raise InputError(
                f"model.{setting}: {len(rows)} years are too few to estimate sigma.\n"
                "Give the series a cv, or set sigma to a number."
            )
    return Series(name, rows.assign(sigma=np.nan), fitted, unit, slot, spread)
