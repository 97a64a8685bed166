"""One posterior from many scenarios': who takes part, with what weight, and what follows."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from stockflow.compilation import Flags, Floats, Integers
from stockflow.errors import listed
from stockflow.settings.advice import NO_WEIGHT, NOT_OK, Pooling
from stockflow.settings.reference_points import DEPLETIONS, ReferencePoints


def pool_weights(
    levels: Mapping[str, dict[str, str]],
    last_years: Mapping[str, int],
    failed: Mapping[str, Sequence[str]],
    settings: Pooling,
) -> pd.DataFrame:
    """Each scenario's pool, its share of that, and why it is left out if it is.

    `last_years` holds just the scenarios that are ok, and `failed` the checks that each fails.
    """
    rows = []
    for name, own in levels.items():
        weight = math.prod(settings.weights.get(axis, {}).get(own[axis], 1.0) for axis in own)
        fails = [check for check in settings.must_pass if check in failed.get(name, ())]
        if weight == 0:
            reason = NO_WEIGHT
        elif name not in last_years:
            reason = NOT_OK
        else:
            reason = f"it fails {listed(fails, len(fails))}" if fails else ""
        rows.append((settings.pool_of(own), name, weight, reason))
    table = pd.DataFrame(rows, columns=["pool", "scenario", "weight", "left_out"])
    # The status of one year must not be averaged with that of another.
    ends = table["scenario"].map(last_years).where(table["left_out"] == "")
    early = ends < ends.groupby(table["pool"]).transform("max")
    table.loc[early, "left_out"] = "its catch ends before that of the others"
    kept = table["weight"].where(table["left_out"] == "", 0.0)
    return table.assign(weight=(kept / kept.groupby(table["pool"]).transform("sum")).fillna(0.0))


def draw_weights(weights: Sequence[float], counts: Sequence[int]) -> Floats:
    """A scenario's weight is shared among its draws, so that a longer chain counts for no more."""
    return np.repeat(np.divide(weights, counts), counts)


def weighted_quantiles(values: Floats, weights: Floats, probabilities: Sequence[float]) -> Floats:
    """For each probability, the least value of each column with that much weight at or below it."""
    return np.quantile(values, probabilities, axis=0, weights=weights, method="inverted_cdf")


def spread_sample(key: Floats, count: int, random: np.random.Generator) -> Integers:
    """Rows at even steps through the order of `key`, each as likely as any other."""
    places = (np.arange(count) + random.random()) * key.size / count
    return np.argsort(key, kind="stable")[places.astype(np.int64)]


def status_events(draws: Mapping[str, Floats], points: ReferencePoints) -> dict[str, Flags]:
    """For each draw, where it stands against the limit, the target and MSY."""
    low, hard = draws["biomass_over_msy"] < 1, draws["harvest_rate_over_msy"] > 1
    return {
        "below_limit": draws[DEPLETIONS[points.limit.basis]] < points.limit.depletion,
        "above_target": draws[DEPLETIONS[points.target.basis]] >= points.target.depletion,
        "biomass_below_msy": low,
        "rate_above_msy": hard,
        "kobe_green": ~low & ~hard,
        "kobe_yellow": low & ~hard,
        "kobe_orange": ~low & hard,
        "kobe_red": low & hard,
    }
