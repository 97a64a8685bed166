"""Length compositions."""

import numpy as np
import pandas as pd

from stockflow.tables.records import ORIGIN, refuse_rows

MOST_CLASSES = 10_000


def length_compositions(fish: pd.DataFrame, width: float) -> pd.DataFrame:
    """Fish by sector, year and class. Every sample has every class, so empty ones count as 0."""
    step = (fish["length_class"] / width).round()
    problem = f"the length {{length:g}} is over {MOST_CLASSES:,} classes above the shortest"
    cure = "Correct it, or widen ages.length_bin."
    far = (step - step.min() > MOST_CLASSES) & ~fish.duplicated(ORIGIN)
    refuse_rows(fish, far, problem, cure)
    steps = pd.Index(np.arange(step.min(), step.max() + 1), name="length")
    counts = pd.crosstab([fish["sector"].rename("series"), fish["year"]], step)
    table = counts.reindex(columns=steps, fill_value=0).stack().rename("count").reset_index()
    measured = table.groupby(["series", "year"])["count"].transform("sum")
    return table.assign(
        length=(table["length"] * width).round(6),
        count=table["count"].astype(float),
        proportion=table["count"] / measured,
        sample_size=measured.astype(float),
    )
