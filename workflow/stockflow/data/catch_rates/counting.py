"""The vessels behind an index's years, and behind its models' coefficients."""

import numpy as np
import pandas as pd

from stockflow.data.logbooks.vessels import BEHIND, Vessels, fewest
from stockflow.regression.design import Design


def thinnest_paired(yearly: pd.Series) -> pd.Series:
    """The counts by year, with the second least lowered to the least.

    An index has a mean of 1, which would give away a year that was withheld alone.
    """
    # In a tie the first year is spared, since every coefficient is a contrast with it.
    order = yearly.iloc[np.roll(np.arange(len(yearly)), -1)].loc[lambda counts: counts > 0]
    return yearly.mask(yearly.index.isin(order.nsmallest(2).index), order.min())


def coefficient_counts(
    design: Design,
    rows: pd.DataFrame,
    vessels: Vessels,
    private: frozenset[str],
    yearly: pd.Series,
) -> pd.DataFrame:
    """For each column of the design: its own vessels, and those of the cells it is set against.

    A year's coefficient gives its index back, and so counts no more than the index's `yearly`.
    """
    factors = {used: sorted(used & set(design.levels)) for used in design.term_of}
    limits = {}
    for used, names in factors.items():
        if used & private:
            limits[used] = 1.0
        elif len(names) > 1:
            # An interaction's coefficients, with those of its parts, give every cell.
            limits[used] = vessels.by(*(rows[name] for name in names)).min()
        elif names:
            limits[used] = vessels.within(rows[names[0]] == design.levels[names[0]][0])
    columns = design.matrix.T.tocsr()
    own, against = vessels.among(columns), []
    for place, used in enumerate(design.term_of):
        wider = [limit for other, limit in limits.items() if used <= other]
        if used and not factors[used] and (columns[[place]].data == 1).all():
            wider.append(vessels.within(columns[[place]].toarray()[0] == 0))
        if used == {"year"} and factors[used]:
            years = [design.levels["year"][0], *rows["year"].iloc[columns[[place]].indices[:1]]]
            wider += list(yearly.reindex(years))
        against.append(fewest(np.nan, *wider))
    return pd.DataFrame(
        {
            BEHIND: fewest(own, np.array(against)),
            "vessels_with_label": own,
            "label_columns": [" ".join(factors[used]) for used in design.term_of],
        }
    )
