"""Quantiles of draws that all have the same weight."""

from collections.abc import Sequence

import numpy as np

from stockflow.compilation import Floats


def quantiles(arrays: Sequence[Floats], probabilities: Sequence[float]) -> Floats:
    """A row a probability, and a column for each column of the arrays, which have a row a draw.

    NaN counts as the greatest value.
    """
    places = np.array(probabilities) * (len(arrays[0]) - 1)
    either_side, picked = np.array([np.floor(places), np.ceil(places)], dtype=int), []
    # An array at a time stays in the processor's cache.
    for values in arrays:
        ordered = np.atleast_2d(values.T).copy()
        # One sort is quicker than the partitions that np.quantile would make.
        ordered.sort()
        picked.append(ordered[:, either_side])
    below, above = np.concatenate(picked).transpose(1, 2, 0)
    with np.errstate(invalid="ignore"):
        return np.asarray(below + (above - below) * (places % 1)[:, None])
