"""What the steps of building a model share."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from stockflow.compilation import Flags, Floats, Integers
from stockflow.errors import InputError, listed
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

    def series(self, kind: str, name: str, setting: str) -> Rows:
        """The rows of the series that a setting names."""
        return series_rows(self.sources.get(kind, []), name, kind, f"model.{setting}")

    def at_age(self, column: str, setting: str, most: float = np.inf) -> Floats:
        """A column of the at_age table, at each of the model's ages."""
        rows = self.series("at_age", column, setting)
        rows = rows.taken(~np.isnan(rows.numbers("value")))
        absent = sorted(set(self.ages) - set(rows["age"]))
        if absent:
            raise InputError(
                f'model.{setting}: the column "{column}" of the at_age table has no value '
                f"for age {listed(absent)}.\nGive every age from {self.ages[0]} to {self.ages[-1]}."
            )
        is_used = np.isin(rows["age"], self.ages)
        unused, rows = rows["age"][~is_used], rows.taken(is_used)
        if len(unused):
            self.notes.inform(f'The model does not reach age {listed(unused)} of "{column}".')
        cure = "Give a value of 0 or more."
        if most < np.inf:
            cure = f"Give a value from 0 to {most:g}: a share, not per cent (%)."
        problem = "the {series} at age {age} is {value:g}"
        refuse_rows(rows, (rows["value"] < 0) | (rows["value"] > most), problem, cure)
        if not rows["value"].any():
            raise InputError(f'model.{setting}: "{column}" is 0 at every age.\nCorrect it.')
        return floats(rows["value"])


def floats(values: Iterable[float]) -> Floats:
    """An array of floats, which the tape takes as data."""
    return np.fromiter(values, dtype=np.float64)


def integers(values: Iterable[int]) -> Integers:
    """An array of whole numbers, which the tape takes as structure."""
    return np.fromiter(values, dtype=np.int64)


def flags(values: Iterable[bool]) -> Flags:
    """An array of booleans."""
    return np.fromiter(values, dtype=np.bool_)
