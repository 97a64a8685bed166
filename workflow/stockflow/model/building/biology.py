"""Mortality, weight, maturity and recruitment as arrays."""

import math

import numpy as np

from stockflow.compilation import Floats
from stockflow.errors import InputError
from stockflow.model.building.context import Context, floats
from stockflow.model.building.parameters import ParameterList
from stockflow.model.structure import Deviations, Stock
from stockflow.settings.biology import AtAgeColumn, ClosedForm, Growth, Longevity
from stockflow.settings.model import Model
from stockflow.tables.units import KILOGRAMS_PER_TONNE


def mortality_from_longevity(setting: Longevity) -> float:
    """The regression for fish of Hoenig (1983), or that of Then and others (2015)."""
    if setting.method == "hoenig":
        return math.exp(1.46 - 1.01 * math.log(setting.longevity))
    return float(4.899 * setting.longevity**-0.916)


def build_stock(model: Model, context: Context, parameters: ParameterList) -> Stock:
    """The stock's biology. This fills the first three slots."""
    recruitment, mortality = model.recruitment, model.natural_mortality
    parameters.add("r0", recruitment.r0)
    if recruitment.steepness is None:
        parameters.add("compensation_ratio", recruitment.compensation_ratio)
    else:
        parameters.add("steepness", recruitment.steepness)
    if isinstance(mortality, Longevity):
        mortality = mortality_from_longevity(mortality)
    parameters.add("natural_mortality", mortality)

    weight = _weight(model, "weight", context, 0.0)
    mid_year = _weight(model, "mid_year_weight", context, 0.5) if model.mid_year_weight else weight
    spawning_weight = weight * _maturity(model, context)
    if not spawning_weight.any():
        raise InputError("model.maturity: no age with weight is mature.\nCorrect it.")
    if recruitment.lag == 0 and spawning_weight[0] > 0:
        raise InputError(
            f"model.recruitment.lag: with a lag of 0, recruits would spawn "
            f"themselves.\nSet lag to 1, or maturity at age {context.ages[0]} to 0."
        )
    by_compensation = recruitment.steepness is None
    return Stock(
        weight, mid_year, spawning_weight, model.ages.plus_group, recruitment.lag, by_compensation
    )


def build_deviations(
    model: Model, years: range, context: Context, parameters: ParameterList
) -> Deviations:
    """The recruitment deviations, of which there may be none."""
    setting = model.recruitment.deviations
    if setting is None:
        return Deviations(0, 0, 1.0, floats([]), parameters.spread([("", ClosedForm(), 0)]))
    first, last = setting.first or years[0], setting.last or years[-1]
    if not years[0] <= first < last <= years[-1] + 1:
        raise InputError(
            f"model.recruitment.deviations: the years {first} to {last} will not do."
            f"\nGive two or more years between {years[0]} and {years[-1] + 1}."
        )
    count = last - first + 1
    order = np.arange(1.0, count)
    spread = parameters.spread([("recruitment_sd", setting.sd, count)])
    basis = 1 / np.sqrt(order * (order + 1))
    return Deviations(first - years[0], count, float(model.recruitment_weight), basis, spread)


def _length(growth: Growth | None, ages: Floats) -> Floats:
    assert growth is not None, "the settings require growth for a value from length"
    grown = -np.expm1(-growth.rate * (ages - growth.age_at_zero_length))
    return floats(growth.asymptotic_length * np.maximum(grown, 0))


def _weight(model: Model, key: str, context: Context, part_of_year: float) -> Floats:
    setting = getattr(model, key)
    if isinstance(setting, AtAgeColumn):
        return context.at_age(setting.column, key) / KILOGRAMS_PER_TONNE
    length = _length(model.growth, floats(context.ages) + part_of_year)
    return floats(setting.coefficient * length**setting.exponent / KILOGRAMS_PER_TONNE)


def _maturity(model: Model, context: Context) -> Floats:
    if isinstance(model.maturity, AtAgeColumn):
        return context.at_age(model.maturity.column, "maturity", most=1)
    length = _length(model.growth, floats(context.ages))
    return floats(1 / (1 + np.exp(-model.maturity.intercept - model.maturity.slope * length)))
