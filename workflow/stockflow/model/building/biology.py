"""Mortality, weight, maturity and recruitment as arrays."""

import math

import numpy as np

from stockflow.compilation import Floats
from stockflow.errors import InputError
from stockflow.model.building.context import Context, floats
from stockflow.model.building.lengths import lengths_at_age
from stockflow.model.building.parameters import ParameterList
from stockflow.model.structure import BARANOV, MID_YEAR_PULSE, OPENING_PULSE, Deviations, Stock
from stockflow.settings.biology import (
    AtAgeColumn,
    Fecundity,
    Growth,
    Longevity,
    Maturity,
    MaturityFromLength,
    MortalityAtAge,
    PolynomialOfLength,
)
from stockflow.settings.model import Model
from stockflow.settings.priors import ClosedForm
from stockflow.settings.years import year_of
from stockflow.tables.units import KILOGRAMS_PER_TONNE

CATCH_METHODS = {"mid_year": MID_YEAR_PULSE, "start_of_year": OPENING_PULSE, "baranov": BARANOV}


def mortality_from_longevity(setting: Longevity) -> float:
    """The regression for fish of Hoenig (1983), or that of Then and others (2015)."""
    if setting.method == "hoenig":
        return math.exp(1.46 - 1.01 * math.log(setting.longevity))
    return float(4.899 * setting.longevity**-0.916)


def build_stock(model: Model, context: Context, parameters: ParameterList) -> Stock:
    """The stock's biology. This fills the first three slots."""
    recruitment = model.recruitment
    parameters.add("r0", recruitment.r0)
    if recruitment.steepness is None:
        parameters.add("compensation_ratio", recruitment.compensation_ratio)
    else:
        parameters.add("steepness", recruitment.steepness)
    relative_mortality = _mortality(model, context, parameters)
    weight = _weights(model, "weight", context, 0.0)
    mid_year = _weights(model, "mid_year_weight", context, 0.5) if model.mid_year_weight else weight
    mature_weight, spawning_weight = _spawners(model, weight, context)
    females = model.female_share or 0.5
    return Stock(
        weight=weight,
        mid_year_weight=mid_year,
        catch_weight=weight if model.catch_method == "start_of_year" else mid_year,
        mature_weight=mature_weight,
        spawning_weight=spawning_weight,
        relative_mortality=relative_mortality,
        recruit_share=floats([females, 1 - females] if model.males else [1]),
        ages=len(context.ages),
        plus_group=model.ages.plus_group,
        lag=recruitment.lag,
        shape_is_compensation=recruitment.steepness is None,
        is_ricker=recruitment.curve == "ricker",
        catch_method=CATCH_METHODS[model.catch_method],
    )


def build_deviations(
    model: Model, years: range, context: Context, parameters: ParameterList
) -> Deviations:
    """The recruitment deviations, of which there may be none."""
    setting = model.recruitment.deviations
    if setting is None:
        return Deviations(0, 0, 1.0, floats([]), parameters.spread([("", ClosedForm(), 0)]), 0.0)
    first = year_of(setting.first or years[0], years[-1])
    last = year_of(setting.last or years[-1], years[-1])
    if not years[0] <= first < last <= years[-1] + 1:
        raise InputError(
            f"model.recruitment.deviations: the years {first} to {last} will not do."
            f"\nGive two or more years between {years[0]} and {years[-1] + 1}."
        )
    if isinstance(setting.last, int) and last < years[-1]:
        context.notes.inform(
            f"Recruitment deviations are set to end in {last}, and the catch ends in {years[-1]}. "
            f'With "last - {years[-1] - last}" they would follow the data.'
        )
    count = last - first + 1
    order = np.arange(1.0, count)
    spread = parameters.spread([("recruitment_sd", setting.sd, count)])
    basis = 1 / np.sqrt(order * (order + 1))
    # Summing to zero leaves each deviation (n - 1) / n of the variance.
    bias = 0.5 * (count - 1) / count * setting.bias_correction
    return Deviations(first - years[0], count, float(model.recruitment_weight), basis, spread, bias)


def _mortality(model: Model, context: Context, parameters: ParameterList) -> Floats:
    """Add the parameter, and return each age's M over it."""
    setting, shape = model.natural_mortality, np.ones(len(context.ages))
    if isinstance(setting, MortalityAtAge):
        parameters.add("natural_mortality_multiplier", setting.multiplier)
        shape = context.at_age(setting.column, "natural_mortality")
        if not shape.all():
            age = context.ages[int(shape.argmin())]
            raise InputError(f"model.natural_mortality: it is 0 at age {age}.\nGive more than 0.")
    elif isinstance(setting, Longevity):
        parameters.add("natural_mortality", mortality_from_longevity(setting))
    else:
        parameters.add("natural_mortality", setting)
    return np.append(shape, shape * model.males.relative_mortality) if model.males else shape


def _weights(model: Model, key: str, context: Context, part_of_year: float) -> Floats:
    setting = getattr(model, key)
    by_sex = [_at_age(setting, model.growth, key, context, part_of_year)]
    if males := model.males:
        growth, place = males.growth or model.growth, f"males.{key}"
        by_sex.append(_at_age(getattr(males, key) or setting, growth, place, context, part_of_year))
    return floats(np.concatenate(by_sex) / KILOGRAMS_PER_TONNE)


def _spawners(model: Model, weight: Floats, context: Context) -> tuple[Floats, Floats]:
    """What a fish adds to spawning biomass, and to the spawn that makes recruits."""
    mature = _at_age(model.maturity, model.growth, "maturity", context)
    if model.female_share and not model.males:
        mature = mature * model.female_share
    biomass = spawn = mature * weight[: mature.size]
    if not biomass.any():
        raise InputError("model.maturity: no age with weight is mature.\nCorrect it.")
    if model.fecundity:
        spawn = mature * _at_age(model.fecundity, model.growth, "fecundity", context)
        if not spawn.any():
            raise InputError("model.fecundity: no mature age has eggs.\nCorrect it.")
    if model.recruitment.lag == 0 and spawn[0] > 0:
        raise InputError(
            f"model.recruitment.lag: with a lag of 0, recruits would spawn "
            f"themselves.\nSet lag to 1, or maturity at age {context.ages[0]} to 0."
        )
    males = (0, weight.size - mature.size)
    return np.pad(biomass, males), np.pad(spawn, males)


def _at_age(
    setting: Maturity | Fecundity,
    growth: Growth | None,
    key: str,
    context: Context,
    part_of_year: float = 0.0,
) -> Floats:
    """A column, or a function of length averaged over each age's lengths."""
    if isinstance(setting, AtAgeColumn):
        return context.at_age(setting.column, key, most=1 if key == "maturity" else np.inf)
    assert growth is not None, "the settings require growth for a value from length"
    length, shares = lengths_at_age(growth, floats(context.ages) + part_of_year)
    if isinstance(setting, MaturityFromLength):
        values = 1 / (1 + np.exp(-setting.intercept - setting.slope * length))
    elif isinstance(setting, PolynomialOfLength):
        values = np.maximum(np.polynomial.polynomial.polyval(length, setting.polynomial), 0)
    else:
        values = setting.coefficient * length**setting.exponent
    return floats(values @ shares)
