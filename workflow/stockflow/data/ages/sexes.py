"""Each sex's fish, as a sample of its own."""

import pandas as pd

from stockflow.errors import InputError, listed
from stockflow.tables.notes import Notes

# The share of a sample that may lack a sex without a warning.
MOST_UNSEXED = 0.1


def split_by_sex(fish: pd.DataFrame) -> list[pd.DataFrame]:
    """A table for each sex, whose sectors are named <sector>_<sex>."""
    parts = [
        own.assign(sector=own["sector"] + f"_{sex}") for sex, own in fish.groupby("sex", sort=True)
    ]
    names = pd.Series([name for part in (fish, *parts) for name in part["sector"].unique()])
    if names.duplicated().any():
        raise InputError(
            f"ages.by_sex: two series would be named {listed(names[names.duplicated()])}.\n"
            "Rename the sex, or the sector."
        )
    return parts


def note_unsexed(fish: pd.DataFrame, notes: Notes) -> None:
    """Say how many fish are in no series of a sex."""
    unsexed = fish["sex"].isna()
    if unsexed.any():
        notes.inform(
            f"{unsexed.sum()} of {len(fish)} fish have no sex, and are in no sex's series."
        )
    shares = unsexed.groupby([fish["sector"], fish["year"]]).mean().reset_index(name="share")
    for sector, rows in shares[shares["share"] > MOST_UNSEXED].groupby("sector"):
        notes.warn(
            f"Up to {rows['share'].max():.0%} of the {sector} fish have no sex in "
            f"{listed(rows['year'])}. Each sex's lengths and ages are biased, unless fish were "
            "sexed whatever their length."
        )
