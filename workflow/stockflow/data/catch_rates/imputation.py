"""Years in which an area has too few records, filled from its other years (Walters, 2003)."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from stockflow.errors import InputError, listed
from stockflow.regression.design import Vector

YEARS_AT_AN_END = 3


def imputing_matrix(cells: pd.DataFrame, known: NDArray[np.bool_], place: str) -> Vector:
    """Every cell as a mean of the known ones. Cells are a year and an area, in order of year.

    A gap takes the nearest year on each side, and an end the three nearest years.
    """
    matrix = np.eye(len(cells))
    for cell in np.flatnonzero(~known):
        area = cells.iloc[:, 1]
        sources = np.flatnonzero(known & (area == area.iloc[cell]).to_numpy())
        if not sources.size:
            raise InputError(
                f"{place}: {area.name} {listed([area.iloc[cell]])} has too few records in every "
                "year.\nLower areas.least_records, merge it with another, or give it no weight."
            )
        before, after = sources[sources < cell], sources[sources > cell]
        count = 1 if before.size and after.size else YEARS_AT_AN_END
        chosen = np.append(before[-count:], after[:count])
        matrix[cell, chosen] = 1 / chosen.size
    return matrix[:, known]
