"""What the records of an index show of the fleet, with no vessel named."""

import numpy as np
import pandas as pd
from scipy import sparse

from stockflow.data.logbooks.vessels import Vessels, fewest, vessel_column
from stockflow.tables.bundles import TableSet
from stockflow.tables.units import TONNES_PER_UNIT

CONTROL_SDS = 3


def fleet_tables(records: pd.DataFrame, unit: str) -> TableSet:
    """The control chart, and the overlap of years if the records name their vessels."""
    named = [column] if (column := vessel_column(records)) else []
    tables = {"control_chart": control_chart(records, named, unit)}
    return tables | ({"vessel_overlap": vessel_overlap(records, named[0])} if named else {})


def control_chart(records: pd.DataFrame, vessel: list[str], unit: str) -> pd.DataFrame:
    """Shewhart's chart of each vessel's daily catch (kg), summed up by year."""
    if vessel and "date" in records:
        keys = ["year", "date", *vessel]
        known = records[keys].notna().all(axis=1)
        days = records[known].groupby(keys, as_index=False, sort=False)["catch"].sum()
        records = pd.concat([days, records.loc[~known, days.columns]], ignore_index=True)
    catch = records["catch"] * TONNES_PER_UNIT[unit] / TONNES_PER_UNIT["kg"]
    limit, by_year = catch.mean() + CONTROL_SDS * catch.std(), catch.groupby(records["year"])
    columns = {
        "days": by_year.size(),
        "mean": by_year.mean(),
        "median": by_year.median(),
        "percentile_99": by_year.quantile(0.99),
        "centre": catch.mean(),
        "upper_limit": limit,
        "days_above_limit": (catch > limit).groupby(records["year"]).sum(),
    }
    highest = catch >= records["year"].map(columns["percentile_99"])
    tail = Vessels.of(records[highest]).by(records["year"][highest])
    return pd.DataFrame(columns).assign(vessels_in_tail=tail).reset_index()


def vessel_overlap(records: pd.DataFrame, vessel: str) -> pd.DataFrame:
    """For each pair of years, the vessels in both, and those as a share of the first year's."""
    pairs = records[["year", vessel]].dropna().drop_duplicates()
    year, years = pd.factorize(pairs["year"], sort=True)
    fished = sparse.csr_array(
        (np.ones(len(pairs), dtype=int), (year, pd.factorize(pairs[vessel])[0]))
    )
    both = (fished @ fished.T).toarray()
    table = pd.MultiIndex.from_product([years, years], names=["year", "other_year"]).to_frame(False)
    own = np.diag(both)
    table = table.assign(vessels=both.ravel(), share=(both / own[:, None]).ravel())
    return table.assign(vessels_in_years=fewest(own[:, None], own).ravel())
