"""The blocks, covariates and deviations of the parameters that change through time."""

import numpy as np

from stockflow.compilation import Floats
from stockflow.errors import InputError, listed
from stockflow.model.building.context import Context, floats, integers
from stockflow.model.building.parameters import ParameterList
from stockflow.model.structure import Change, YearlyDeviations
from stockflow.settings import changes
from stockflow.settings.years import year_of


def build_changes(years: range, context: Context, parameters: ParameterList) -> dict[str, Change]:
    """For each parameter that was added with a change. Their own parameters come after the rest."""
    return {
        name: _change(name, setting, years, context, parameters)
        for name, setting in parameters.changing.items()
    }


def _change(
    name: str, setting: changes.Changing, years: range, context: Context, parameters: ParameterList
) -> Change:
    levels, block = [name], np.zeros(len(years) + 1, int)
    for year, value in sorted(setting.blocks.items()):
        if year not in years[1:]:
            raise InputError(
                f"model: a block of {name} starts in {year}.\n"
                f"Start each block between {years[0] + 1} and {years[-1]}."
            )
        if not isinstance(value, str):
            levels.append(str(parameters.add(f"{name}_from_{year}", value)))
        block[year - years[0] :] = 0 if value == "base" else len(levels) - 1
    effect, covariate, deviations = None, np.zeros(0), None
    if setting.covariate:
        effect = parameters.add(f"{name}_effect", setting.covariate.effect)
        covariate = _covariate(setting.covariate.series, name, years, context)
    if setting.deviations:
        deviations = _deviations(name, setting.deviations, years, parameters)
    return Change(str(setting.link), tuple(levels), integers(block), effect, covariate, deviations)


def _covariate(series: str, name: str, years: range, context: Context) -> Floats:
    """The year after the last catch keeps the last value, unless it has its own."""
    rows = context.series("covariates", series, f"{name}.covariate.series")
    given = {year: x for year, x in zip(rows["year"], rows.numbers("value"), strict=True) if x == x}
    if absent := [year for year in years if year not in given]:
        raise InputError(
            f'model: the covariate "{series}" of {name} has no value for {listed(absent)}.\n'
            f"Give every year from {years[0]} to {years[-1]}, with 0 for no effect."
        )
    return floats([*(given[year] for year in years), given.get(years.stop, given[years[-1]])])


def _deviations(
    name: str, setting: changes.YearlyDeviations, years: range, parameters: ParameterList
) -> YearlyDeviations:
    # A step in a random walk's first year would only move its base.
    first = year_of(setting.first or years[0] + (setting.form == "random_walk"), years[-1])
    last = year_of(setting.last or years[-1], years[-1])
    if not years[0] <= first <= last <= years.stop:
        raise InputError(
            f"model: the deviations of {name} run from {first} to {last}.\n"
            f"Give years between {years[0]} and {years.stop}, in order."
        )
    sd = str(parameters.add(f"{name}_sd", setting.sd))
    parameters.scales.append(sd)
    correlation = parameters.add(f"{name}_correlation", setting.correlation)
    innovations = parameters.add_innovations(f"{name}_innovation", range(first, last + 1))
    return YearlyDeviations(setting.form, first - years[0], innovations, sd, correlation)
