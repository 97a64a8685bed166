"""What the steps of building a model share."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from stockflow.compilation import Flags, Floats, Integers
from stockflow.errors import InputError, listed
from stockflow.settings.biology import AgeSpan
from stockflow.tables.notes import Notes
from stockflow.tables.records import refuse_rows
from stockflow.tables.rows import Rows
from stockflow.tables.series import series_rows

Sources = Mapping[str, Sequence[pd.DataFrame]]
"""For each kind of table, the tables that users and earlier stages gave."""


@dataclass(frozen=True)
class Context:
    """The data on offer, and where to report on it."""

    sources: Sources
    ages: range
    notes: Notes
    years: range | None = None
    """The years of catch, once they are known."""

    def series(self, kind: str, name: str, setting: str) -> Rows:
        """The rows of the series that a setting names."""
        return series_rows(self.sources.get(kind, []), name, kind, f"model.{setting}")

    def at_age(self, column: str, setting: str, most: float = np.inf) -> Floats:
        """A column of the at_age table that is the same in every year, at each age of the model."""
        values = self.by_year_and_age(column, setting, most)
        if np.ptp(values, axis=0).any():
            raise InputError(
                f'model.{setting}: the column "{column}" changes from year to year, and this '
                "setting cannot.\nGive it in a file that has no year column."
            )
        return floats(values[0])

    def by_year_and_age(self, column: str, setting: str, most: float = np.inf) -> Floats:
        """The same with a row for each year of catch and the next, or one row for them all.

        The year after the last catch is like that year, unless the table has it.
        """
        rows = self.series("at_age", column, setting)
        rows = rows.taken(~np.isnan(rows.numbers("value")))
        year = rows.numbers("year")
        if np.isnan(year).all():
            return self._at_each_age(rows, column, setting, most, "")[None]
        years = list(self.years or np.unique(year).astype(int))
        if absent := sorted(set(years) - set(year)):
            raise InputError(
                f'model.{setting}: the column "{column}" of the at_age table has no values for '
                f"{listed(absent)}.\nGive every year from {years[0]} to {years[-1]}."
            )
        years.append(years[-1] + (years[-1] + 1 in year))
        return np.array(
            [
                self._at_each_age(rows.taken(year == y), column, setting, most, f" in {y}")
                for y in years
            ]
        )

    def _at_each_age(self, rows: Rows, column: str, setting: str, most: float, when: str) -> Floats:
        absent = sorted(set(self.ages) - set(rows["age"]))
        if absent:
            raise InputError(
                f'model.{setting}: the column "{column}" of the at_age table has no value '
                f"for age {listed(absent)}{when}.\n"
                f"Give every age from {self.ages[0]} to {self.ages[-1]}."
            )
        is_used = np.isin(rows["age"], self.ages)
        unused, rows = rows["age"][~is_used], rows.taken(is_used)
        if len(unused):
            self.notes.inform(f'The model does not reach age {listed(unused)} of "{column}".')
        cure = "Give a value of 0 or more."
        if most < np.inf:
            cure = f"Give a value from 0 to {most:g}: a share, not per cent (%)."
        problem = f"the {{series}} at age {{age}}{when} is {{value:g}}"
        refuse_rows(rows, (rows["value"] < 0) | (rows["value"] > most), problem, cure)
        if not rows["value"].any():
            raise InputError(f'model.{setting}: "{column}" is 0 at every age{when}.\nCorrect it.')
        return floats(rows["value"])

    def age_span(self, span: AgeSpan, setting: str) -> range:
        """The places of some ages among the model's."""
        first, last = span.first, self.ages[-1] if span.last is None else span.last
        if not (first in self.ages and last in self.ages):
            raise InputError(
                f"model.{setting}: the model's ages are {self.ages[0]} to {self.ages[-1]}.\n"
                "Give ages among those."
            )
        return range(first - self.ages[0], last - self.ages[0] + 1)


def floats(values: Iterable[float]) -> Floats:
    """An array of floats, which the tape takes as data."""
    return np.fromiter(values, dtype=np.float64)


def integers(values: Iterable[int]) -> Integers:
    """An array of whole numbers, which the tape takes as structure."""
    return np.fromiter(values, dtype=np.int64)


def flags(values: Iterable[bool]) -> Flags:
    """An array of booleans."""
    return np.fromiter(values, dtype=np.bool_)
