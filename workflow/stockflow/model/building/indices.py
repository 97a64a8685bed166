"""Indices, and the observed catches of effort-driven fleets, as arrays."""

from typing import NamedTuple

import numpy as np

from stockflow.compilation import Floats, Integers
from stockflow.errors import InputError
from stockflow.model.building.context import Context, floats, integers
from stockflow.model.building.lengths import season_of
from stockflow.model.building.observations import fitted_rows, require_observable, timing_of
from stockflow.model.building.parameters import ParameterList
from stockflow.model.building.selectivity import CurveList
from stockflow.model.structure import Fishery, Index, Timing, View
from stockflow.settings.fitted_data import LognormalSeries
from stockflow.settings.model import Model
from stockflow.settings.priors import ClosedForm, Prior
from stockflow.tables.records import refuse_rows
from stockflow.tables.rows import Columns, Rows, joined

COLUMNS: dict[str, type] = {
    **dict.fromkeys(("index", "measures"), object),
    **dict.fromkeys(("year", "position"), int),
    **dict.fromkeys(("observed", "effort", "sigma", "scale"), float),
}
GIVEN = ClosedForm(min=1, max=1)
"""Where each year has its own sigma, the series' common factor is held at 1."""


class Series(NamedTuple):
    """One series, before its error is settled."""

    setting: str
    settings: LognormalSeries
    rows: Rows
    timing: Timing | float
    curves: Integers
    weighs: str | None
    ages: Floats
    catchability: str | None


def build_indices(
    model: Model,
    years: range,
    fishery: Fishery,
    curves: CurveList,
    context: Context,
    parameters: ParameterList,
) -> tuple[dict[str, Index], Columns]:
    """The arrays, and a table with a row for each observation."""
    series = {
        **_indices(model, years, curves, context, parameters),
        **_observed_catches(model, years, fishery, context),
    }
    indices, tables = {}, []
    for name, one in series.items():
        rows, spread = _with_error(one, context)
        # Observed catches are always lognormal.
        likelihood = getattr(one.settings, "likelihood", "lognormal")
        is_plain = one.settings.sigma is None and one.settings.weight > 0
        indices[name] = Index(
            view=View(one.timing, one.curves, integers(rows["position"])),
            weighs=one.weighs,
            ages=one.ages,
            # An effort-driven catch is q x effort x what is seen, so catch over effort is an index.
            log_value=np.log(floats(rows["observed"] / rows["effort"])),
            precision=np.where(np.isnan(rows["sigma"]), 1, rows["sigma"]) ** -2,
            counted=np.ones(len(rows)),
            weight=float(one.settings.weight),
            likelihood=likelihood,
            catchability=one.catchability,
            by_median=getattr(one.settings, "catchability", None) == "median",
            spread=parameters.spread(f"sigma_{name}", spread),
            # Sums of squares are added up, which is to give them one sigma.
            shares_sigma=is_plain and likelihood == "sum_of_squares",
            extra_sd=parameters.add(f"extra_sd_{name}", one.settings.extra_sd),
            power=parameters.add(f"power_{name}", getattr(one.settings, "power", None)),
        )
        tables.append(rows.assign(index=name))
    return indices, joined(tables, COLUMNS)


def fewest_years(floor: float, is_unbiased: bool, has_catchability: bool) -> int:
    """For a closed-form sigma. With no floor, the stock could fit fewer at infinite likelihood."""
    return 4 - has_catchability if floor == 0 else 1 + is_unbiased


def _indices(
    model: Model,
    years: range,
    curves: CurveList,
    context: Context,
    parameters: ParameterList,
) -> dict[str, Series]:
    series = {}
    for name, index in model.indices.items():
        setting = f"indices.{name}"
        timing = timing_of(index.timing, model) if index.timing is not None else "recruits"
        rows = _positive_rows("index", "value", index, setting, context)
        require_observable(rows, timing, years, setting, context, index.years_ahead)
        position = rows["year"] + index.years_ahead - years[0]
        rows = rows.assign(measures=index.of, effort=1.0, position=position)
        in_force = (
            curves.by_year(index.selectivity, timing)[position]
            if index.selectivity
            else position[:0]
        )
        weight = "mid_year_weight" if season_of(timing, model) else "weight"
        weighs, ages = weight if index.of == "biomass" else None, np.ones(len(context.ages))
        if index.ages:
            ages = floats(
                np.isin(np.arange(ages.size), context.age_span(index.ages, f"{setting}.ages"))
            )
        given = None if isinstance(index.catchability, str) else index.catchability
        catchability = parameters.add(f"q_{name}", given)
        series[name] = Series(setting, index, rows, timing, in_force, weighs, ages, catchability)
    return series


def _observed_catches(
    model: Model, years: range, fishery: Fishery, context: Context
) -> dict[str, Series]:
    series = {}
    for name, fleet in fishery.fleets.items():
        if (observed := model.fleets[name].observed_catch) is None:
            continue
        setting, by_weight = f"fleets.{name}.observed_catch", observed.measure == "weight"
        rows = _positive_rows(
            "catch", "catch" if by_weight else "number", observed, setting, context
        )
        require_observable(rows, "all_year", years, setting, context)
        position = rows["year"] - years[0]
        measures = "catch (t)" if by_weight else "catch (fish)"
        rows = rows.assign(measures=measures, effort=fleet.amount[position], position=position)
        problem = '"{series}" has a catch in {year}, when the fleet has no effort'
        refuse_rows(rows, rows["effort"] == 0, problem, "Correct the effort or the catch.")
        weighs, ages = "mid_year_weight" if by_weight else None, np.ones(len(context.ages))
        series[f"{name}_catch"] = Series(
            setting,
            observed,
            rows,
            "all_year",
            fleet.curves[position],
            weighs,
            ages,
            fleet.catchability,
        )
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


def _with_error(series: Series, context: Context) -> tuple[Rows, float | Prior | ClosedForm]:
    """The rows with any sigmas of their own, and the series' common sigma."""
    setting, fitted, rows = series.setting, series.settings, series.rows
    likelihood = getattr(fitted, "likelihood", "lognormal")
    has_cv = fitted.sigma is None and not np.isnan(rows["cv"]).all()
    if likelihood == "robust" and fitted.sigma is None and not has_cv:
        raise InputError(
            f"model.{setting}: the robust likelihood cannot estimate sigma.\n"
            "Give the series a cv, or set sigma to a number."
        )
    if fitted.extra_sd is not None and not (has_cv and likelihood == "lognormal"):
        raise InputError(
            f"model.{setting}.extra_sd: it adds to a lognormal error that comes from cvs.\n"
            "Give the series a cv and no sigma, or remove it and estimate sigma."
        )
    if has_cv and likelihood == "sum_of_squares":
        context.notes.inform(f'The sum of squares does not use the cvs of "{fitted.series}".')
    elif has_cv:
        problem = '"{series}" has a cv in other years, but none above 0 in {year}'
        cure = f"Give it, or set model.{setting}.sigma in place of the cvs."
        refuse_rows(rows, ~(rows["cv"] > 0), problem, cure)
        rows = rows.assign(sigma=np.sqrt(np.log1p(rows["cv"] ** 2)))
        return rows, GIVEN
    spread = ClosedForm() if fitted.sigma is None else fitted.sigma
    if isinstance(spread, ClosedForm):
        least = fewest_years(spread.min, spread.divisor == "n-1", series.catchability is not None)
        if len(rows) < least:
            raise InputError(
                f"model.{setting}: {len(rows)} years are too few to estimate sigma.\n"
                "Give the series a cv, or set sigma to a number."
            )
    return rows.assign(sigma=np.nan), spread
