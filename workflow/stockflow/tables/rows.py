"""A few rows of a table, as arrays. On so few, pandas takes far longer than the arithmetic."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

Columns = dict[str, NDArray[Any]]


@dataclass(frozen=True)
class Rows:
    """The rows at `places` in a table, which is never changed."""

    table: pd.DataFrame
    places: NDArray[np.intp]
    columns: Columns = field(default_factory=dict)
    """Those that have been read or assigned."""

    def __len__(self) -> int:
        return self.places.size

    def __contains__(self, name: str) -> bool:
        return name in self.columns or name in self.table

    def __getitem__(self, name: str) -> NDArray[Any]:
        if name not in self.columns:
            self.columns[name] = self.table[name].to_numpy()[self.places]
        return self.columns[name]

    def numbers(self, name: str) -> NDArray[np.float64]:
        """A column as floats, which are blank if there is no such column."""
        return self[name].astype(float) if name in self else np.full(len(self), np.nan)

    def taken(self, which: NDArray[Any]) -> "Rows":
        """Those that a mask or a list of positions picks."""
        return Rows(self.table, self.places[which], taken(self.columns, which))

    def assign(self, **columns: ArrayLike) -> "Rows":
        """With more columns. One value stands for the same in every row."""
        added = {name: np.full(len(self), values) for name, values in columns.items()}
        return Rows(self.table, self.places, self.columns | added)

    def frame(self) -> pd.DataFrame:
        """The same for pandas."""
        return self.table.iloc[self.places].assign(**self.columns)


def taken(columns: Columns, which: NDArray[Any]) -> Columns:
    """The rows that a mask or a list of positions picks."""
    return {name: values[which] for name, values in columns.items()}


def as_columns(rows: Sequence[Sequence[Any]], kinds: Mapping[str, type]) -> Columns:
    """Tuples as named columns, which have their types even if there is no tuple."""
    columns = zip(*rows, strict=True) if rows else [()] * len(kinds)
    pairs = zip(kinds.items(), columns, strict=True)
    return {name: np.array(values, dtype=kind) for (name, kind), values in pairs}


def joined(parts: Sequence[Rows | Columns], kinds: Mapping[str, type]) -> Columns:
    """Some columns of each part, end to end. They have their types even if there is no part."""
    return {
        name: np.concatenate([np.empty(0, kind), *(part[name] for part in parts)])
        for name, kind in kinds.items()
    }
