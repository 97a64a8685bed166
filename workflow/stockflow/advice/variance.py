"""How much of a pooled posterior's variance each axis of the grid explains."""

import itertools
import math
from functools import cache

import numpy as np
import pandas as pd

from stockflow.compilation import Floats

# Below this share of the mean, a standard deviation is the rounding of the stored draws.
LEAST_SPREAD = 1e-6


def variance_shares(
    levels: pd.DataFrame, weights: Floats, means: Floats, variances: Floats
) -> pd.DataFrame:
    """Shares that sum to 1, from a row a scenario. There are none where nothing varies.

    The total is the variance within scenarios plus that between their means. The axes' effects
    explain a part of the second, by weighted least squares, and interactions are the rest.
    """
    centre = weights @ means
    between, within = float(weights @ (means - centre) ** 2), float(weights @ variances)
    total, rows = between + within, []
    if total > (LEAST_SPREAD * centre) ** 2:
        explained = _by_axis(levels.loc[:, levels.nunique() > 1], weights, means - centre)
        rows = [("axis", axis, explained.get(axis, 0.0)) for axis in levels]
        rows.append(("interactions", "", between - sum(explained.values())))
        rows.append(("within_scenarios", "", within))
    shares = [(source, axis, max(0.0, round(part / total, 12))) for source, axis, part in rows]
    return pd.DataFrame(shares, columns=["source", "axis", "share"])


def _by_axis(levels: pd.DataFrame, weights: Floats, centred: Floats) -> dict[str, float]:
    """What each axis adds to the variance explained, averaged over every order of entry.

    This is Shapley's value. In a whole grid every order gives the usual main effect. Where
    scenarios are missing the axes overlap, and this splits the overlap evenly.
    """
    axes = list(levels.columns)
    if not axes:
        return {}
    blocks = [pd.get_dummies(levels[axis], drop_first=True).to_numpy(float) for axis in axes]
    owner = np.repeat(range(len(axes)), [block.shape[1] for block in blocks])
    design = np.hstack(blocks)
    design = (design - weights @ design) * np.sqrt(weights)[:, None]
    design /= np.linalg.norm(design, axis=0)
    gram, moments = design.T @ design, design.T @ (centred * np.sqrt(weights))

    @cache
    def explained(entered: frozenset[int]) -> float:
        used = np.isin(owner, list(entered))
        if not used.any():
            return 0.0
        effects = np.linalg.lstsq(gram[np.ix_(used, used)], moments[used], rcond=1e-12)[0]
        return float(effects @ moments[used])

    values, count = dict.fromkeys(axes, 0.0), len(axes)
    for own, axis in enumerate(axes):
        others = [other for other in range(count) if other != own]
        for size in range(count):
            for before in map(frozenset, itertools.combinations(others, size)):
                gain = explained(before | {own}) - explained(before)
                values[axis] += gain / (count * math.comb(count - 1, size))
    return values
