"""Mortality, weight, maturity and recruitment as arrays."""

import numpy as np

from stockflow.compilation import Floats
from stockflow.errors import InputError
from stockflow.model.building.context import Context, floats
from stockflow.model.building.parameters import NATURAL_MORTALITY, ParameterList
from stockflow.model.maturity import from_length
from stockflow.model.mortality import mortality_from_longevity
from stockflow.model.structure import Biology, Recruitment
from stockflow.settings.biology import (
    AtAgeColumn,
    Fecundity,
    Growth,
    Longevity,
    Maturity,
    MortalityAtAge,
)
from stockflow.settings.model import Model
from stockflow.tables.units import KILOGRAMS_PER_TONNE


def build_stock(
    model: Model, context: Context, parameters: ParameterList
) -> tuple[Biology, Recruitment]:
    """The stock's biology and recruitment. This adds the first three parameters."""
    recruitment = model.recruitment
    shape = "compensation_ratio" if recruitment.steepness is None else "steepness"
    parameters.add("r0", recruitment.r0)
    parameters.add(shape, getattr(recruitment, shape))
    relative_mortality = _mortality(model, context, parameters)
    weight = _weights(model, "weight", context, 0.0)
    mid_year = _weights(model, "mid_year_weight", context, 0.5) if model.mid_year_weight else weight
    mature_weight, spawning_weight = _spawners(model, weight, context)
    females = model.female_share or 0.5
    biology = Biology(
        weight=weight,
        mid_year_weight=mid_year,
        catch_weight=weight if model.catch_method == "start_of_year" else mid_year,
        mature_weight=mature_weight,
        spawning_weight=spawning_weight,
        mortality_parameter=parameters.names[NATURAL_MORTALITY],
        relative_mortality=relative_mortality,
        recruit_share=floats([females, 1 - females] if model.males else [1])[None],
        spawning_time=np.full((1, 1, 1), model.spawning_time) if model.spawning_time else None,
        plus_group=model.ages.plus_group,
    )
    return biology, Recruitment(recruitment.curve, shape, recruitment.lag)


def _mortality(model: Model, context: Context, parameters: ParameterList) -> Floats:
    """Add the parameter, and return each age's M over it."""
    setting, shape = model.natural_mortality, np.ones((1, len(context.ages)))
    if isinstance(setting, MortalityAtAge):
        parameters.add("natural_mortality_multiplier", setting.multiplier)
        shape = context.by_year_and_age(setting.column, "natural_mortality")
        if not shape.all():
            age = context.ages[int(shape.min(axis=0).argmin())]
            raise InputError(f"model.natural_mortality: it is 0 at age {age}.\nGive more than 0.")
    elif isinstance(setting, Longevity):
        parameters.add("natural_mortality", mortality_from_longevity(setting))
    else:
        parameters.add("natural_mortality", setting)
    return (
        shape[:, None]
        * floats([1, model.males.relative_mortality] if model.males else [1])[:, None]
    )


def _weights(model: Model, key: str, context: Context, part_of_year: float) -> Floats:
    setting = getattr(model, key)
    by_sex = [_at_age(setting, model.growth, key, context, part_of_year)]
    if males := model.males:
        growth, place = males.growth or model.growth, f"males.{key}"
        by_sex.append(_at_age(getattr(males, key) or setting, growth, place, context, part_of_year))
    return np.stack(np.broadcast_arrays(*by_sex), axis=1) / KILOGRAMS_PER_TONNE


def _spawners(model: Model, weight: Floats, context: Context) -> tuple[Floats, Floats]:
    """What a fish adds to spawning biomass, and to the spawn that makes recruits."""
    mature = _at_age(model.maturity, model.growth, "maturity", context)
    if model.female_share and not model.males:
        mature = mature * model.female_share
    biomass = spawn = mature * weight[:, 0]
    if not biomass.any(axis=1).all():
        raise InputError("model.maturity: no age with weight is mature.\nCorrect it.")
    if model.fecundity:
        spawn = mature * _at_age(model.fecundity, model.growth, "fecundity", context)
        if not spawn.any(axis=1).all():
            raise InputError("model.fecundity: no mature age has eggs.\nCorrect it.")
    if model.recruitment.lag == 0 and spawn[:, 0].any():
        raise InputError(
            f"model.recruitment.lag: with a lag of 0, recruits would spawn "
            f"themselves.\nSet lag to 1, or maturity at age {context.ages[0]} to 0."
        )
    is_female = np.eye(weight.shape[1])[0, :, None]
    return is_female * biomass[:, None], is_female * spawn[:, None]


def _at_age(
    setting: Maturity | Fecundity,
    growth: Growth | None,
    key: str,
    context: Context,
    part_of_year: float = 0.0,
) -> Floats:
    """By year and age: a column, or a function of length averaged over each age's lengths."""
    if isinstance(setting, AtAgeColumn):
        return context.by_year_and_age(setting.column, key, most=1 if key == "maturity" else np.inf)
    assert growth is not None, "the settings require growth for a value from length"
    return floats(from_length(setting, growth, floats(context.ages) + part_of_year))[None]
