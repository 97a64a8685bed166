"""Drawing each year's fish again, singly or in whole samples."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from stockflow.data.samples.lengths import Array
from stockflow.errors import listed
from stockflow.tables.notes import Notes

FEWEST_SAMPLES = 5


def redraw_fish(rows: pd.DataFrame, versions: int, random: np.random.Generator) -> Array:
    """Each row's count in each version, where a year's fish are drawn with replacement."""
    counts, drawn = rows["count"].to_numpy(), np.zeros((versions, len(rows)))
    for own in rows.groupby("year").indices.values():
        total = counts[own].sum()
        drawn[:, own] = random.multinomial(total, counts[own] / total, versions)
    return drawn


def redraw_samples(
    tables: Sequence[pd.DataFrame], versions: int, random: np.random.Generator
) -> list[Array]:
    """The same for whole samples, whose rows in all the tables stay together.

    n - 1 of a year's n are drawn and scaled up (Rao and Wu, 1988), since n would vary too little.
    """
    rows = pd.concat([table[["year", "sample", "count"]] for table in tables], ignore_index=True)
    samples = rows.groupby(["year", "sample"])
    times = np.ones((versions, samples.ngroups))
    for own in samples.size().groupby("year").indices.values():
        if (n := own.size) > 1:
            times[:, own] = random.multinomial(n - 1, np.full(n, 1 / n), versions) * n / (n - 1)
    drawn = times[:, samples.ngroup().to_numpy()] * rows["count"].to_numpy()
    return np.hsplit(drawn, np.cumsum([len(table) for table in tables])[:-1])


def check_samples(tables: Sequence[pd.DataFrame], notes: Notes) -> None:
    """Warn where samples are too few to draw, or the first table's are not in the last."""
    samples = pd.concat(rows.groupby("year")["sample"].nunique() for rows in tables)
    if few := sorted(set(samples.index[samples < FEWEST_SAMPLES])):
        notes.warn(
            f"There are under {FEWEST_SAMPLES} samples in {listed(few)}, so intervals of "
            "survival about then are too narrow."
        )
    keys = [set(zip(rows["year"], rows["sample"], strict=True)) for rows in tables]
    if strays := keys[0] - keys[-1]:
        notes.warn(
            f"{len(strays)} samples of otoliths are not among the length frequencies of their "
            "year, so the bootstrap draws them apart. Label samples alike in both files."
        )
