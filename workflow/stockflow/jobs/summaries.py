"""The mode, its standard error and the posterior's quantiles, as rows of the result tables."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from stockflow.advice.pooling import weighted_quantiles
from stockflow.advice.quantiles import quantiles
from stockflow.compilation import Floats
from stockflow.tables.rows import Columns

QUANTILES = {
    "median": 0.5,
    "lower": 0.025,
    "upper": 0.975,
    "lower_quartile": 0.25,
    "upper_quartile": 0.75,
}
# The delta method's difference, in standard errors.
DELTA = 1e-3
# A change along a flat direction, in standard errors, that is only the rounding of the Hessian.
NEGLIGIBLE = 1e-3


def around(position: Floats, covariance_factor: Floats | None) -> Floats:
    """The mode, then pairs of points either side of it, from which standard errors follow."""
    steps = (
        np.zeros((0, position.size)) if covariance_factor is None else DELTA * covariance_factor.T
    )
    return np.vstack([position, position + steps, position - steps])


def summary_table(
    near_mode: Mapping[str, Floats], draws: Mapping[str, Floats], first_year: int | None = None
) -> pd.DataFrame:
    """A row a quantity, or with `first_year` a row a quantity and year.

    The rows of `near_mode` are those of `around`.
    """
    return pd.DataFrame(summary_columns(near_mode, draws, first_year))


def summary_columns(
    near_mode: Mapping[str, Floats],
    draws: Mapping[str, Floats],
    first_year: int | None = None,
    flat: int = 0,
) -> Columns:
    """The columns of `summary_table`.

    The last `flat` steps of `around` were along directions in which the objective does not curve.
    A quantity that changes along one has no standard error.
    """
    names = [name for name in near_mode if name in draws]
    near = np.column_stack([near_mode[name] for name in names])
    table = _labels({name: near_mode[name] for name in names}, first_year)
    table["mode"] = near[0]
    found = quantiles([draws[name] for name in names], list(QUANTILES.values()))
    table |= zip(QUANTILES, found, strict=True)
    with np.errstate(invalid="ignore"):
        up, down = np.split(near[1:], 2)
        errors, along_flat = np.split((up - down) / (2 * DELTA), [len(up) - flat])
        error = np.linalg.norm(errors, axis=0)
        is_undetermined = np.linalg.norm(along_flat, axis=0) > NEGLIGIBLE * error
        table["standard_error"] = np.where(is_undetermined | (not len(up)), np.nan, error)
    return table


def weighted_summary(
    draws: Mapping[str, Floats], weights: Floats, first_year: int | None = None
) -> pd.DataFrame:
    """The same rows for draws of unequal weight, which have no mode."""
    values = np.column_stack(list(draws.values()))
    found = weighted_quantiles(values, weights, list(QUANTILES.values()))
    return pd.DataFrame(_labels(draws, first_year) | dict(zip(QUANTILES, found, strict=True)))


def _labels(named: Mapping[str, Floats], first_year: int | None) -> Columns:
    widths = [values[0].size for values in named.values()]
    labels: Columns = {"quantity": np.repeat(list(named), widths)}
    if first_year is not None:
        labels["year"] = first_year + np.concatenate([np.arange(width) for width in widths])
    return labels
