"""Age-length keys, and the age compositions that they give."""

import numpy as np
import pandas as pd

from stockflow.errors import listed
from stockflow.tables.notes import Notes

# The share of a sample that may borrow its ages without a warning.
MOST_BORROWED = 0.2
# A fish may take, without a warning, the ages of fish whose length is within this share of its own.
FARTHEST_BORROWED = 0.1
# The share of a sample that may be shorter, or longer, than every aged fish without a warning.
MOST_BEYOND = 0.05


def length_classes(lengths: pd.Series, width: float) -> pd.Series:
    """The lower edge of each length's class."""
    # Rounding first keeps 0.3 / 0.1 in the class that starts at 0.3.
    return ((lengths / width).round(6) // 1 * width).round(6)


def age_length_key(fish: pd.DataFrame) -> pd.DataFrame:
    """The share at each age (columns) in each length class (rows) that has aged fish."""
    aged = fish.dropna(subset="age")
    counts = _shares(aged).groupby([aged["length_class"], aged["age"].astype(int)]).sum()
    table = counts.unstack(fill_value=0.0).sort_index(axis=1)
    return table.div(table.sum(axis=1), axis=0)


def _shares(fish: pd.DataFrame) -> pd.Series:
    """How much of a fish each row is. One whose age is in doubt has a row for each age."""
    return fish["share"] if "share" in fish else pd.Series(1.0, index=fish.index)


def age_compositions(
    fish: pd.DataFrame, by_sector: bool, notes: Notes
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Fish at age by sector and year, and the keys that were used.

    A length class with no aged fish borrows the nearest class of the key over all years.
    """
    pooled = age_length_key(fish)
    _warn_of_unaged_lengths(fish, pooled.index, notes)
    compositions, keys = [], []
    for (sector, year), sample in fish.groupby(["sector", "year"]):
        source = sample if by_sector else fish[fish["year"] == year]
        aged = round(_shares(source)[source["age"].notna()].sum())
        if aged == 0:
            notes.warn(f"No fish were aged for {sector} in {year}, so that year has no ages.")
            continue
        measured = _shares(sample).groupby(sample["length_class"]).sum().round().astype(int)
        size = int(measured.sum())
        key = age_length_key(source).reindex(columns=pooled.columns, fill_value=0.0)
        lacking = measured.index.difference(key.index)
        key = pd.concat([key, pooled.reindex(lacking, method="nearest")]).loc[measured.index]
        counts = measured @ key
        if (share := measured[lacking].sum() / size) > MOST_BORROWED:
            notes.warn(
                f"{share:.0%} of the {sector} fish in {year} take their ages from the key over all "
                "years, which blurs year classes. Widen ages.length_bin, or set key_by to year."
            )
        table = pd.DataFrame({"series": sector, "year": year, "age": counts.index, "count": counts})
        compositions.append(
            table.assign(
                proportion=counts / counts.sum(),
                sample_size=float(min(aged, size)),
                measured=size,
                borrowed=int(measured[lacking].sum()),
            )
        )
        long = key.rename_axis(index="length_class", columns="age").stack().rename("proportion")
        used = long[long > 0].reset_index()
        keys.append(
            pd.concat([pd.DataFrame({"series": sector, "year": year}, used.index), used], axis=1)
        )
    if not compositions:
        return pd.DataFrame(), pd.DataFrame()
    table = pd.concat(compositions, ignore_index=True)
    if borrowed := table.groupby(["series", "year"])["borrowed"].first().sum():
        notes.inform(
            f"{borrowed} of {_shares(fish).sum():.0f} fish ({listed(table['series'].unique())}) "
            "are in length classes with no aged fish that year, and take their ages from the key "
            "over all years."
        )
    return table, pd.concat(keys, ignore_index=True)


def _warn_of_unaged_lengths(fish: pd.DataFrame, aged: pd.Index, notes: Notes) -> None:
    """Fish far from every aged fish of any year are given ages that they cannot have."""
    if aged.empty:
        return
    unaged = fish[~fish["length_class"].isin(aged)]
    nearest = aged[aged.get_indexer(pd.Index(unaged["length_class"]), method="nearest")]
    means = fish.groupby("length_class")["length"].mean()
    unaged = unaged.assign(source=means[nearest].to_numpy())
    is_far = (unaged["length"] / unaged["source"] - 1).abs() > FARTHEST_BORROWED
    shorter, longer = unaged["length_class"] < aged.min(), unaged["length_class"] > aged.max()
    sample = ["sector", "year"]
    for where, among, effect in (
        ("shorter than every aged fish", shorter, "too old"),
        ("longer than every aged fish", longer, "too young"),
        ("in a gap between the aged fish", ~shorter & ~longer, "wrong"),
    ):
        share = unaged[among].groupby(sample).size() / fish.groupby(sample).size()
        is_many = effect != "wrong" and share.max() > MOST_BEYOND
        if len(rows := unaged[among & (is_far | is_many)]):
            notes.warn(
                f"{len(rows)} fish of {_span(rows['length'])} cm ({listed(rows['sector'].unique())}"
                f" in {listed(sorted(rows['year'].unique()))}) are {where}. They take the ages of "
                f"fish of {_span(rows['source'])} cm, which may be {effect}. Age some of them, or "
                "leave them out with ages.where."
            )


def _span(lengths: pd.Series) -> str:
    return " to ".join(dict.fromkeys(f"{one:.4g}" for one in (lengths.min(), lengths.max())))


def stratum_weights(fish: pd.DataFrame, by_sector: bool) -> pd.Series:
    """How many measured fish each aged fish stands for, in its key and length class."""
    ages = fish.groupby(["year", "length_class", *["sector"] * by_sector])["age"]
    return ages.transform("size") / ages.transform("count").replace(0, np.nan)
