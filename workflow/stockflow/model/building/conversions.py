"""The matrices that turn numbers at sex and age into the bins of a sample."""

import numpy as np

from stockflow.compilation import Floats
from stockflow.model.building.context import Context, floats
from stockflow.model.building.lengths import length_shares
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
        return Conversion(None, None)
    read = np.eye(ages.size)
    if error:
        sd = (error.sd or 0.0) + (error.cv or 0.0) * ages
        if error.column:
            sd = context.at_age(error.column, f"{setting}.ageing_error")
        read = normal_shares(ages, sd, ages[1:] - 0.5)
    read = np.add.reduceat(read, np.append(0, np.searchsorted(ages, bins[1:])), axis=1)
    return Conversion(_sexes(samples, model) * read, None)


def for_lengths(
    samples: LengthComposition, bins: Floats, curves: CurveList, curve: int, season: int
) -> Conversion:
    """The lengths of the fish that one curve selects."""
    model, edges, legal_size = curves.model, bins[1:], curves.legal_sizes[curve]
    sexes = _sexes(samples, model)
    if curves.arrays.curves[curve].season is not None:
        return Conversion(sexes, np.searchsorted(edges, curves.edges[:-1], side="right"))
    if not legal_size:
        return Conversion(sexes * length_shares(model, season, edges), None)
    shares = length_shares(model, season, np.append(legal_size, np.maximum(edges, legal_size)))
    # Selectivity at age already holds the share that is legal.
    legal = np.maximum(shares[..., 1:].sum(axis=-1, keepdims=True), 1e-300)
    return Conversion(sexes * shares[..., 1:] / legal, None)


def _sexes(samples: Composition, model: Model) -> Floats:
    """1 for each sex that is sampled, with axes for age and bin."""
    sexes = ("female", "male") if model.males else ("female",)
    return floats(samples.sex in (None, sex) for sex in sexes)[:, None, None]
