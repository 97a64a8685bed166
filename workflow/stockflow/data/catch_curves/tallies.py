"""From rows of fish to the arrays that each model fits, for any version of their counts."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from stockflow.data.ages.keys import length_classes
from stockflow.data.catch_curves import sizes
from stockflow.data.catch_curves.age_given_length import AgeGivenLength
from stockflow.data.catch_curves.cohorts import CatchCurve, Integers
from stockflow.data.catch_curves.random_lengths import RandomLengths
from stockflow.data.samples.lengths import Array, sum_by, weighted_counts
from stockflow.errors import InputError, listed
from stockflow.settings.samples import Weighting
from stockflow.settings.survival import Survival
from stockflow.tables.notes import Notes

# Standard deviations between given growth and the median fish, beyond which it cannot be theirs.
MOST_MISFIT = 3.0


class Grid:
    """The years, ages and length classes of some tables of fish. The first holds the ages."""

    def __init__(self, tables: Sequence[pd.DataFrame], width: float, setting: Survival) -> None:
        rows = pd.concat([table[["year", "length", "count"]] for table in tables])
        read = tables[0]["age"].dropna().astype(int)
        first = setting.first_recruited_age
        if read.empty or not read.min() <= first < read.max():
            found = f"aged {read.min()} to {read.max()}" if len(read) else "not aged"
            raise InputError(
                f"survival.first_recruited_age: the fish are {found}.\n"
                f"Survival needs fish of age {first} and older ones. Check this and the ages."
            )
        ages = np.arange(read.min(), read.max() + 1)
        self.curve = CatchCurve(np.unique(rows["year"]), ages, first)
        self.ages, self.width = ages + setting.time_of_year, width
        # A class stands at the mean of its lengths, however the file rounds them.
        totals = rows.assign(length=rows["length"] * rows["count"])
        totals = totals.groupby(self._edges(rows))[["length", "count"]].sum()
        self.edges, self.lengths = totals.index, (totals["length"] / totals["count"]).to_numpy()

    def classes(self, rows: pd.DataFrame) -> Integers:
        """The position of each row's length class."""
        return self.edges.get_indexer(self._edges(rows))

    def cells(self, rows: pd.DataFrame) -> Integers:
        """The position of each row among all years and classes."""
        return self.years(rows) * self.lengths.size + self.classes(rows)

    def years(self, rows: pd.DataFrame) -> Integers:
        """The position of each row's year."""
        return np.searchsorted(self.curve.years, rows["year"].to_numpy())

    def by_length(self, rows: pd.DataFrame, counts: Array) -> Array:
        """Counts by version, year and class."""
        shape = (self.curve.years.size, self.lengths.size)
        return sum_by(counts, self.cells(rows), shape[0] * shape[1]).reshape(-1, *shape)

    def by_age(self, rows: pd.DataFrame, counts: Array) -> Array:
        """Counts of aged fish by version, year and age."""
        shape = (self.curve.years.size, self.ages.size)
        cells = self.years(rows) * shape[1] + rows["age"].to_numpy(dtype=int) - self.curve.ages[0]
        return sum_by(counts, cells, shape[0] * shape[1]).reshape(-1, *shape)

    def _edges(self, rows: pd.DataFrame) -> Array:
        return length_classes(rows["length"], self.width).to_numpy()


class AgedFish:
    """The data of Model 3."""

    def __init__(self, otoliths: pd.DataFrame, width: float, setting: Survival) -> None:
        self.tables = [otoliths.dropna(subset="age").reset_index(drop=True)]
        self.grid = Grid(self.tables, width, setting)

    def check_growth(self, means: Array, variance: float, place: str) -> None:
        """Refuse growth that is far from the fish, as it is in another unit."""
        (fish,) = self.tables
        expected = means[fish["age"].to_numpy(dtype=int) - self.grid.curve.ages[0]]
        misfit = float(np.median(np.abs(fish["length"] - expected)) / np.sqrt(variance))
        if misfit > MOST_MISFIT:
            raise InputError(
                f"{place}: half the fish are over {misfit:.3g} standard deviations from this "
                "curve.\nGive growth and its variance in the unit of the length column."
            )

    def model(self, counts: Sequence[Array], means: Array, variance: float) -> AgeGivenLength:
        """For these versions of the counts, and this growth."""
        grid, (fish,) = self.grid, self.tables
        logs = -((grid.lengths - means[:, None]) ** 2) / (2 * variance)
        density = np.maximum(np.exp(logs - logs.max(axis=0)), sizes.LEAST_DENSITY)
        by_age, by_length = grid.by_age(fish, counts[0]), grid.by_length(fish, counts[0])
        return AgeGivenLength(grid.curve, density, by_age, by_length)


class MeasuredFish:
    """The data of Model 2. Fish with otoliths are taken to be among those that were measured."""

    def __init__(
        self,
        otoliths: pd.DataFrame,
        lengths: pd.DataFrame,
        width: float,
        setting: Survival,
        notes: Notes,
    ) -> None:
        if lacking := sorted(set(otoliths["year"]) - set(lengths["year"])):
            raise InputError(
                f"survival: there are otoliths but no length frequencies in {listed(lacking)}.\n"
                "Add the lengths, or leave those years out with survival.where."
            )
        fish = otoliths.sort_values("year", kind="stable", ignore_index=True)
        self.tables = [fish, lengths]
        self.grid = Grid(self.tables, width, setting)
        self._check_overlap(notes)
        self.is_aged = fish["age"].notna().to_numpy()
        otolith = _otolith_sizes(fish)
        self.is_weighed = np.isfinite(otolith)
        self.powers = sizes.powers(
            self.grid.lengths[self.grid.classes(fish)], np.nan_to_num(otolith)
        )

    def model(self, counts: Sequence[Array], weighting: Weighting) -> RandomLengths:
        """For these versions of the two tables' counts."""
        grid, (fish, lengths), aged = self.grid, self.tables, self.is_aged
        measured = grid.by_length(lengths, weighted_counts(lengths, counts[1], weighting))
        taken = grid.by_length(fish, counts[0])
        # Where a class has more otoliths than fish, each counts for less, so that the length
        # frequency stays as it is.
        part = np.divide(measured, taken, out=np.ones_like(taken), where=taken > measured)
        own = counts[0] * part.reshape(len(part), -1)[:, grid.cells(fish)]
        at_age = [fish["age"].to_numpy() == age for age in grid.curve.ages]

        def sums(chosen: Array) -> Array:
            return np.stack([own[:, rows] @ chosen[rows] for rows in at_age], axis=1)

        years, first, number = np.unique(
            grid.years(fish[~aged]), return_index=True, return_counts=True
        )
        return RandomLengths(
            curve=grid.curve,
            ages=grid.ages,
            aged=grid.by_age(fish[aged], own[:, aged]),
            aged_measured=sums(self.powers[:, :3]),
            aged_weighed=sums(self.powers * self.is_weighed[:, None]),
            unaged=np.maximum(measured - taken, 0),
            class_powers=sizes.powers(grid.lengths, grid.lengths)[:, :3],
            unread=np.ascontiguousarray(own[:, ~aged]),
            unread_powers=self.powers[~aged],
            unread_years={k: slice(i, i + n) for k, i, n in zip(years, first, number, strict=True)},
        )

    def _check_overlap(self, notes: Notes) -> None:
        taken, measured = (
            self.grid.by_length(rows, rows["count"].to_numpy(dtype=float)[None])
            for rows in self.tables
        )
        if (surplus := np.maximum(taken - measured, 0).sum()) > taken.sum() / 2:
            raise InputError(
                "survival: most fish with otoliths are not in the length frequency of their year."
                "\nGive both files' lengths in one unit, and list every fish that was measured."
            )
        if surplus:
            notes.inform(
                f"Otoliths outnumber the measured fish of their year and length class by "
                f"{surplus:.0f} in all. Those classes count for their measured fish only."
            )


def _otolith_sizes(fish: pd.DataFrame) -> Array:
    """(W / a)^(1 / b), where W = a length^b, which makes otolith weight linear in length."""
    weighed = fish.dropna(subset="otolith_weight")
    if weighed.empty:
        return np.full(len(fish), np.nan)
    known = weighed.dropna(subset="age")
    logs = np.log(weighed[["length", "otolith_weight"]].to_numpy())
    usable = known["age"].nunique() >= 3 and logs.std(axis=0).all()
    if not usable or np.corrcoef(logs.T)[0, 1] <= 0:
        raise InputError(
            "survival.columns.otolith_weight: otoliths must grow heavier with length, and be "
            "weighed at three ages or more.\nCheck the column, or do not name it."
        )
    power, log_factor = np.polyfit(logs[:, 0], logs[:, 1], 1)
    return np.exp((np.log(fish["otolith_weight"].to_numpy()) - log_factor) / power)
