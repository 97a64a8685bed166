"""One period's proportions, from tow to trip to period, and their sampling error."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import special

Array = NDArray[np.float64]


@dataclass(frozen=True)
class Trip:
    """A trip's whole catch, and the catch and proportions (tows by species) of its sampled tows."""

    catch: float
    tow_catches: Array
    proportions: Array

    def proportion(self, weights: Array | float = 1.0) -> Array:
        """The mean over tows by catch. With a row of weights for each resample, a row for each."""
        catches = weights * self.tow_catches
        return catches @ self.proportions / catches.sum(axis=-1, keepdims=True)


def period_proportion(trips: list[Trip]) -> Array:
    """Each species' weight, summed over trips, out of those trips' whole catch."""
    catches = [trip.catch for trip in trips]
    return np.average([trip.proportion() for trip in trips], axis=0, weights=catches)


def tow_cv(trips: list[Trip], fishery_catch: float) -> Array:
    """se(p) / mean(p) x sqrt(1 - t / T), as if tows were independent and of one size.

    t is the catch of the sampled tows, and T that of the fishery.
    """
    tows = pd.DataFrame(np.vstack([trip.proportions for trip in trips]))
    examined = sum(trip.tow_catches.sum() for trip in trips)
    return (tows.sem() / tows.mean()).to_numpy() * np.sqrt(max(1 - examined / fishery_catch, 0))


def bootstrap_error(
    trips: list[Trip], fishery_catch: float, resamples: int, random: np.random.Generator
) -> Array:
    """The standard error from resampling trips, and tows within trips. One trip gives none.

    Where observed trips take the share f of the catch, the variance is (1 - f) of that between
    trips plus f of that within them. Each stage's weights are rescaled to give just its part.
    """
    if len(trips) < 2:
        return np.full(trips[0].proportions.shape[1], np.nan)
    # A trip with one sampled tow shows no variance within it, so it earns no correction.
    repeated = sum(trip.catch for trip in trips if trip.tow_catches.size > 1)
    observed = repeated / max(fishery_catch, sum(trip.catch for trip in trips))
    # The trips' weights have a mean square of 2 - f, which multiplies the variance within.
    between, within = 1 - observed, observed / (2 - observed)
    catches = _weights(len(trips), between, resamples, random) * [trip.catch for trip in trips]
    weight = sum(
        catch[:, None] * trip.proportion(_weights(trip.tow_catches.size, within, resamples, random))
        for catch, trip in zip(catches.T, trips, strict=True)
    )
    return np.std(weight / catches.sum(axis=1, keepdims=True), axis=0, ddof=1)


def _weights(units: int, variance: float, resamples: int, random: np.random.Generator) -> Array:
    """Weights with mean 1 and this variance, from drawing one fewer than there are units."""
    if units == 1:
        return np.ones((resamples, 1))
    drawn = random.multinomial(units - 1, np.full(units, 1 / units), size=resamples)
    return 1 + np.sqrt(max(variance, 0)) * (drawn * units / (units - 1) - 1)


def uncertainty(proportion: pd.Series, error: pd.Series, freedom: pd.Series) -> pd.DataFrame:
    """The cv, and Student's 95 % interval on the logit scale.

    Samples that are all of one species show no error, which is no proof that there is none.
    """
    mixed = proportion.where((proportion > 0) & (proportion < 1 - 1e-12))
    reach = special.stdtrit(freedom, 0.975) * error / (mixed * (1 - mixed))
    lower, upper = (special.expit(special.logit(mixed) + side * reach) for side in (-1, 1))
    return pd.DataFrame({"cv": error / mixed, "lower": lower, "upper": upper})
