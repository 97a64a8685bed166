"""Whether a model's distribution suits its data: quantile residuals, and a Box-Cox profile."""

import numpy as np
import pandas as pd
from scipy import sparse, special

from stockflow.regression.aliasing import independent_columns
from stockflow.regression.design import Vector
from stockflow.regression.families import GAUSSIAN
from stockflow.regression.fitting import FittedModel
from stockflow.regression.glm import likeliest_spread
from stockflow.regression.inverses import Inverse
from stockflow.regression.likelihood import Spread

BOX_COX_POWERS = np.arange(-20, 31) / 20
EXTREME = 1e-12


def residuals(model: FittedModel, random: np.random.Generator) -> tuple[str, Vector]:
    """Their kind, and residuals that are standard normal if the model is right.

    Quantile residuals are randomised where the response is discrete (Dunn and Smyth, 1996).
    A quasi family has no distribution, and gets scaled deviance residuals.
    """
    family, y, mean = model.family, model.data.response, model.fitted()
    weights, dispersion = model.data.weights, model.estimates.dispersion
    if family is GAUSSIAN or family.saturated is None:
        own = model.log_variance
        scale = (dispersion if own is None else np.exp(own.predictor(own.design.matrix))) / weights
        sizes = np.sqrt(np.maximum(family.unit_deviance(y, mean), 0) / scale)
        return "quantile" if family is GAUSSIAN else "deviance", np.sign(y - mean) * sizes
    if family.estimates_dispersion:
        # Pearson's estimate suits the standard errors, but a distribution needs the likeliest.
        dispersion = likeliest_spread(
            Spread(family, dispersion, False), y, mean, weights
        ).dispersion
    below, up_to = _probabilities(model, mean, dispersion)
    drawn = below + (up_to - below) * random.random(y.size)
    return "quantile", special.ndtri(np.clip(drawn, EXTREME, 1 - EXTREME))


def _probabilities(model: FittedModel, mean: Vector, dispersion: float) -> tuple[Vector, Vector]:
    """Of a response below each one, and of one at most as large."""
    from scipy import stats

    family, y, trials = model.family, model.data.response, model.data.weights
    if family.name == "gamma":
        probability = special.gammainc(1 / dispersion, y / (mean * dispersion))
        return probability, probability
    if family.name == "tweedie":
        probability = _tweedie_probability(y, mean, dispersion, float(family.shape or 0))
        return np.where(y > 0, probability, 0.0), probability
    if family.name == "binomial":
        counts, distribution = np.round(y * trials), stats.binom(np.round(trials), mean)
    elif family.shape is None:
        counts, distribution = np.round(y), stats.poisson(mean)
    else:
        counts, distribution = (
            np.round(y),
            stats.nbinom(family.shape, 1 / (1 + mean / family.shape)),
        )
    return distribution.cdf(counts - 1), distribution.cdf(counts)


def _tweedie_probability(y: Vector, mean: Vector, dispersion: float, power: float) -> Vector:
    """A Poisson mixture of gamma distributions, summed over the likely numbers of catches."""
    rate, shape = mean ** (2 - power) / (dispersion * (2 - power)), (2 - power) / (power - 1)
    scaled = y / (dispersion * (power - 1) * mean ** (power - 1))
    reach, total = 7 * np.sqrt(rate) + 7, np.exp(-rate)
    rows = np.flatnonzero(y > 0)
    count = np.maximum(np.floor(rate - reach), 1)[rows]
    while rows.size:
        chance = np.exp(count * np.log(rate[rows]) - rate[rows] - special.gammaln(count + 1))
        total[rows] += chance * special.gammainc(count * shape, scaled[rows])
        going = count < (rate + reach)[rows]
        rows, count = rows[going], count[going] + 1
    return total


def box_cox_profile(matrix: sparse.csr_array, values: Vector) -> pd.DataFrame:
    """The log-likelihood of each power of positive values, less that of the best power."""
    matrix = matrix[:, independent_columns(matrix, np.arange(matrix.shape[1]))]
    inverse = Inverse(sparse.csr_array(matrix.T @ matrix))
    # On values with a geometric mean of 1, the Jacobian is 1.
    logs = np.log(values) - np.log(values).mean()
    profile = []
    for power in BOX_COX_POWERS:
        changed = logs if power == 0 else np.expm1(power * logs) / power
        left = changed - matrix @ (inverse @ (matrix.T @ changed))
        profile.append(-values.size / 2 * np.log(left @ left))
    return pd.DataFrame({"power": BOX_COX_POWERS, "log_likelihood": profile - np.max(profile)})
