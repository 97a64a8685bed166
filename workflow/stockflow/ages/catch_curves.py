"""Total mortality from the fall in numbers with age."""

import numpy as np
import pandas as pd
from scipy import stats

from stockflow.settings.ages import CatchCurve
from stockflow.tables.notes import Notes

COLUMNS = ["series", "year", "total_mortality", "standard_error", "ages"]


def catch_curves(compositions: pd.DataFrame, ages: CatchCurve, notes: Notes) -> pd.DataFrame:
    """For each series and year, minus the slope of log count on age. Empty ages are left out."""
    rows = []
    for (series, year), sample in compositions.groupby(["series", "year"]):
        used = sample[sample["age"].between(ages.first_age, ages.last_age) & (sample["count"] > 0)]
        if len(used) < 3:
            notes.inform(f"{series} has fewer than three ages in {year}, and no catch curve.")
            continue
        line = stats.linregress(used["age"], np.log(used["count"]))
        rows.append((series, year, -line.slope, line.stderr, len(used)))
    return pd.DataFrame(rows, columns=COLUMNS)
