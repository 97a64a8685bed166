"""What the steps of building a model share."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from stockflow.compilation import Flags, Floats, Integers
from stockflow.errors import InputError, listed
from stockflow.tables.notes import Notes
from stockflow.tables.records import refuse_rows
from stockflow.tables.series import select_series

Sources = Mapping[str, Sequence[pd.DataFrame]]
"""For each kind of table, the tables that users and earlier stages gave."""


@dataclass(frozen=True)
class Context:
    """The data on offer, and where to report on it."""

    sources: Sources
    ages: range
    notes: Notes

    def series(self, kind: str, name: str, setting: str) -> pd.DataFrame:
        """The rows of the series that a setting names."""
        return select_series(self.sources.get(kind, []), name, kind, f"model.{setting}")

    def at_age(self, column: str, setting: str, most: float = np.inf) -> Floats:
        """A column of the at_age table, at each of the model's ages."""
        rows = self.series("at_age", column, setting).dropna(subset="value")
        absent = sorted(set(self.ages) - set(rows["age"]))
        if absent:
            raise InputError(
                f'model.{setting}: the column "{column}" of the at_age table has no value '
                f"for age {listed(absent)}.\nGive every age from {self.ages[0]} to {self.ages[-1]}."
            )
        unused = rows.loc[~rows["age"].isin(self.ages), "age"]
        if len(unused):
            self.notes.inform(f'The model does not reach age {listed(unused)} of "{column}".')
        rows = rows[rows["age"].isin(self.ages)]
        cure = (
            f"Give a value from 0 to {most:g}." if most < np.inf else "Give a value of 0 or more."
        )
        problem = "the {series} at age {age} is {value:g}"
        refuse_rows(rows, ~rows["value"].between(0, most), problem, cure)
        if not rows["value"].any():
            raise InputError(f'model.{setting}: "{column}" is 0 at every age.\nCorrect it.')
        return floats(rows["value"])


def floats(values: Iterable[float]) -> Floats:
    """An array of the one float type that the kernels are compiled for."""
    return np.fromiter(values, dtype=np.float64)


def integers(values: Iterable[int]) -> Integers:
    """An array of the one integer type that the kernels are compiled for."""
    return np.fromiter(values, dtype=np.int64)


def flags(values: Iterable[bool]) -> Flags:
    """An array of booleans."""
    return np.fromiter(values, dtype=np.bool_)
