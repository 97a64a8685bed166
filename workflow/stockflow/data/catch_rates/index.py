"""Yearly levels with their covariance, and the table of an index."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from stockflow.data.catch_rates.prediction import Prediction
from stockflow.errors import InputError, listed
from stockflow.regression.design import Vector

NORMAL_975 = 1.959963984540054


def add_over_areas(predictions: Sequence[Prediction], adding: Vector) -> tuple[Vector, Vector]:
    """The yearly index and its covariance, by the delta method. The models are independent."""
    values = np.array([prediction.value for prediction in predictions])
    covariance = np.zeros((len(adding), len(adding)))
    for i, prediction in enumerate(predictions):
        others = np.delete(values, i, axis=0).prod(axis=0)
        gradient = adding * others
        covariance += gradient @ prediction.covariance @ gradient.T
    return adding @ values.prod(axis=0), covariance


def index_table(years: Vector, level: Vector, covariance: Vector, place: str) -> pd.DataFrame:
    """The index over its mean. Its cv is that of the ratio, so what all years share cancels."""
    if (level <= 0).any():
        raise InputError(
            f"{place}: the predicted catch rate is not above 0 in {listed(years[level <= 0])}.\n"
            "Model log catch, or use the quasipoisson family."
        )
    of_logs, identity = covariance / np.outer(level, level), np.eye(years.size)

    def errors(contrasts: Vector) -> Vector:
        return np.sqrt(np.maximum(np.einsum("ij,jk,ik->i", contrasts, of_logs, contrasts), 0))

    value, error = level / level.mean(), errors(identity - level / level.sum())
    # A year with no catch at all has an all but infinite error on the log scale.
    spread = np.minimum(error, 5.0)
    return pd.DataFrame(
        {
            "year": years,
            "value": value,
            "cv": np.sqrt(np.expm1(spread**2)),
            "lower": value * np.exp(-NORMAL_975 * spread),
            "upper": value * np.exp(NORMAL_975 * spread),
            "log_ratio_to_first": np.log(level / level[0]),
            "se_of_log_ratio": errors(identity - identity[0]),
        }
    )


def covariance_table(level: Vector, covariance: Vector) -> pd.DataFrame:
    """Of the logs of the yearly levels, for an index that is made from this one."""
    return pd.DataFrame(covariance / np.outer(level, level)).rename(columns=str)
