"""The matrices that turn numbers at sex and age into the bins of a sample."""

import numpy as np

from stockflow.compilation import Floats
from stockflow.model.building.context import Context, floats
from stockflow.model.building.selectivity import CurveList
from stockflow.model.growth import normal_shares
from stockflow.model.structure import Conversion
from stockflow.settings.fitted_data import AgeComposition, Composition, LengthComposition
from stockflow.settings.model import Model


def for_ages(
    samples: AgeComposition, bins: Floats, setting: str, model: Model, context: Context
) -> Conversion:
    """Sexes are picked or pooled, and ages are misread and then summed into the bins."""
    error, ages = samples.ageing_error, floats(context.ages)
    if not (error or samples.sex) and bins.size == ages.size:
        return Conversion(None)
    read = np.eye(ages.size)
    if error:
        sd = (error.sd or 0.0) + (error.cv or 0.0) * ages
        if error.column:
            sd = context.at_age(error.column, f"{setting}.ageing_error")
        read = normal_shares(ages, sd, ages[1:] - 0.5)
    read = np.add.reduceat(read, np.append(0, np.searchsorted(ages, bins[1:])), axis=1)
    return Conversion(_sexes(samples, model) * read)


def for_lengths(
    samples: LengthComposition, bins: Floats, curves: CurveList, curve: int, season: int
) -> Conversion:
    """The lengths of the fish that one curve selects."""
    sexes = _sexes(samples, curves.model)
    if not curves.arrays.curves[curve].is_by_length:
        return Conversion(sexes, season)
    return Conversion(sexes, season, np.searchsorted(bins[1:], curves.edges[:-1], side="right"))


def _sexes(samples: Composition, model: Model) -> Floats:
    """1 for each sex that is sampled, with axes for age and bin."""
    sexes = ("female", "male") if model.males else ("female",)
    return floats(samples.sex in (None, sex) for sex in sexes)[:, None, None]
