"""One index from several, such as those of two jurisdictions."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from stockflow.data.catch_rates.index import index_table
from stockflow.data.logbooks.vessels import BEHIND, fewest, yearly_vessels
from stockflow.errors import InputError, listed
from stockflow.settings.catch_rates import CombinedCatchRate
from stockflow.tables.bundles import TableSet
from stockflow.tables.notes import Notes


def combine(
    name: str, setting: CombinedCatchRate, parts: Mapping[str, TableSet], notes: Notes
) -> pd.DataFrame:
    """A year's value is the weighted mean of the indices that have that year."""
    place = f"combined_catch_rates.{name}"
    indices = {part: tables["catch_rates"].set_index("year") for part, tables in parts.items()}
    values = pd.DataFrame({part: index["value"] for part, index in indices.items()}).sort_index()
    present, years = values.notna(), values.index.to_numpy()
    shared = present.all(axis=1)
    if not shared.any():
        raise InputError(
            f"{place}: no year is in all of {listed(indices)}, so they have no common scale.\n"
            "Use them as separate indices."
        )
    if not shared.all():
        notes.inform(
            f'In {listed(years[~shared], 30)}, "{name}" rests on only some of its indices.'
        )
    weights = present * pd.Series(setting.weights)
    shares = (weights.div(weights.sum(axis=1), axis=0) * values / values[shared].mean()).fillna(0)
    covariance = np.zeros((years.size, years.size))
    for part, tables in parts.items():
        in_scale = (values[part] * shared / values[part][shared].sum()).fillna(0).to_numpy()
        jacobian = shares[part].to_numpy()[:, None] * (np.eye(years.size) - in_scale)
        jacobian = jacobian[:, present[part]]
        covariance += jacobian @ tables["index_covariance"].to_numpy() @ jacobian.T
    table = index_table(years, shares.sum(axis=1).to_numpy(), covariance, place)
    records = pd.concat([index["records"] for index in indices.values()]).groupby("year").sum()
    table.insert(5, "records", records.to_numpy())
    table.insert(0, "series", name)
    # With the other indices, a year's mean would give back the one that rests on few vessels.
    counts = (yearly_vessels(tables["catch_rates"]).reindex(years) for tables in parts.values())
    table[BEHIND] = fewest(*counts)
    # Its indices may be in different units, so it has none of its own.
    return table.assign(catch_rate=np.nan)
