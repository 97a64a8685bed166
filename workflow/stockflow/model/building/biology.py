"""Mortality, weight, maturity and recruitment as arrays."""

import numpy as np

from stockflow.compilation import Floats
from stockflow.errors import InputError
from stockflow.model.biology import biology_of
from stockflow.model.building.context import Context, floats
from stockflow.model.building.parameters import NATURAL_MORTALITY, ParameterList
from stockflow.model.mortality import mortality_from_longevity
from stockflow.model.structure import Biology, Growth, LifeHistory, OfLength, Recruitment, Schedule
from stockflow.settings.base import Section
from stockflow.settings.biology import (
    AtAgeColumn,
    Fecundity,
    Longevity,
    Maturity,
    MaturityFromLength,
    MortalityAtAge,
    PolynomialOfLength,
)
from stockflow.settings.model import Model
from stockflow.settings.priors import Prior

# A fish of no length is given a trace of one, whose weight is less than this.
NO_FISH = 1e-25


def build_stock(
    model: Model, context: Context, parameters: ParameterList
) -> tuple[LifeHistory, Recruitment]:
    """The stock's life history and recruitment. This adds the first three parameters."""
    recruitment = model.recruitment
    shape = "compensation_ratio" if recruitment.steepness is None else "steepness"
    parameters.add("r0", recruitment.r0)
    parameters.add(shape, getattr(recruitment, shape))
    relative_mortality = _mortality(model, context, parameters)
    growth = [_growth(model.growth, "growth", parameters)]
    if model.males:
        growth.append(_growth(model.males.growth, "male_growth", parameters) or growth[0])
    females = model.female_share or 0.5
    life = LifeHistory(
        ages=floats(context.ages),
        growth=tuple(growth),
        weight=_weights(model, "weight", context),
        mid_year_weight=_weights(model, "mid_year_weight", context)
        if model.mid_year_weight
        else (),
        maturity=_schedule(model.maturity, "maturity", context),
        fecundity=_schedule(model.fecundity, "fecundity", context) if model.fecundity else None,
        spawning_share=1.0 if model.males else model.female_share or 1.0,
        mortality_parameter=parameters.names[NATURAL_MORTALITY],
        relative_mortality=relative_mortality,
        recruit_share=floats([females, 1 - females] if model.males else [1]),
        spawning_time=np.full((1, 1, 1), model.spawning_time) if model.spawning_time else None,
        plus_group=model.ages.plus_group,
    )
    _require_spawners(biology_of(life, model.catch_method, parameters.typical), model)
    return life, Recruitment(recruitment.curve, shape, recruitment.lag)


def _growth(setting: Section | None, prefix: str, parameters: ParameterList) -> Growth | None:
    """Only what has a prior becomes a parameter."""
    if setting is None:
        return None
    given = {key: getattr(setting, key) for key in Growth._fields}
    estimated = {key: x for key, x in given.items() if isinstance(x, Prior)}
    return Growth(
        **given | {key: parameters.add(f"{prefix}_{key}", x) for key, x in estimated.items()}
    )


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


def _weights(model: Model, key: str, context: Context) -> tuple[Schedule, ...]:
    females = _schedule(getattr(model, key), key, context)
    if model.males is None:
        return (females,)
    own = getattr(model.males, key)
    return females, _schedule(own, f"males.{key}", context) if own else females


def _schedule(setting: Maturity | Fecundity, key: str, context: Context) -> Schedule:
    if isinstance(setting, AtAgeColumn):
        return context.by_year_and_age(setting.column, key, most=1 if key == "maturity" else np.inf)
    if isinstance(setting, MaturityFromLength):
        return OfLength("logistic", floats([setting.intercept, setting.slope]))
    if isinstance(setting, PolynomialOfLength):
        return OfLength("polynomial", floats(setting.polynomial))
    return OfLength("power", floats([setting.coefficient, setting.exponent]))


def _require_spawners(biology: Biology, model: Model) -> None:
    if not (biology.mature_weight > NO_FISH).any(axis=(1, 2)).all():
        raise InputError("model.maturity: no age with weight is mature.\nCorrect it.")
    if not (biology.spawning_weight > NO_FISH).any(axis=(1, 2)).all():
        raise InputError("model.fecundity: no mature age has eggs.\nCorrect it.")
    if model.recruitment.lag == 0 and (biology.spawning_weight[..., 0] > NO_FISH).any():
        raise InputError(
            f"model.recruitment.lag: with a lag of 0, recruits would spawn "
            f"themselves.\nSet lag to 1, or maturity at age {model.ages.first} to 0."
        )
