"""How many vessels lie behind a value, and which columns would name one."""

import re
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse

# The first of these that a logbook has is what is counted.
VESSEL_COLUMNS = ("vessel", "boat", "licence", "fisher", "skipper")
# Their labels are times, places and ways of fishing.
PUBLIC_COLUMNS = frozenset(
    {"year", "month", "region", "area", "zone", "port", "method", "gear", "sector", "species"}
)
NAMING = (
    "(?:vessel|boat|ship|licen[cs]e|permit|fisher|fisherman|skipper|master|captain|owner|operator)"
    "(?:_?(?:id|name|code|mark|number|no|key|holder))?"
)
# Whole tables carry this column to publishing, which withholds by it and then removes it.
BEHIND = "vessels_behind"
Counts = NDArray[np.float64]


def vessel_column(records: pd.DataFrame) -> str | None:
    """The column whose labels are counted as vessels."""
    return next((name for name in VESSEL_COLUMNS if name in records), None)


def vessel_count(records: pd.DataFrame) -> float:
    """NaN with no column to count. Records that all leave it blank may be of one vessel."""
    column = vessel_column(records)
    return max(records[column].nunique(), min(len(records), 1)) if column else np.nan


def yearly_vessels(series: pd.DataFrame) -> pd.Series:
    """A series' counts by year. One from a user's table has none."""
    return series.set_index("year").reindex(columns=[BEHIND])[BEHIND]


def from_vessels(count: float, bound: str = "") -> str:
    """The last sentence of a note with an amount, which publishing withholds if they are few."""
    vessels = f"{count:.0f} vessel{'s' * int(count != 1)}"
    return f" That catch is from {bound}{vessels}." if count > 0 else ""


def fewest(*counts: Any) -> Counts:
    """The least of some counts, where 0 (no records) and NaN (not counted) limit nothing."""
    stacked = np.array(np.broadcast_arrays(*counts), dtype=float)
    least = np.fmin.reduce(np.where(stacked > 0, stacked, np.nan))
    return np.asarray(np.where(np.isnan(least), np.fmin.reduce(stacked), least))


@dataclass(frozen=True)
class Vessels:
    """Which vessels each row of a table rests on."""

    seen: sparse.csr_array | None
    """Rows by vessels, or None where they are not known."""

    @classmethod
    def of(cls, records: pd.DataFrame, rows: Any = None, size: int = 0) -> Self:
        """Of the records themselves, or of `size` rows, of which `rows` gives each record's."""
        if (column := vessel_column(records)) is None:
            return cls(None)
        if rows is None:
            rows, size = np.arange(len(records)), len(records)
        codes, labels = pd.factorize(records[column])
        known = (codes >= 0) & (rows >= 0)
        places = (rows[known], codes[known])
        return cls(sparse.csr_array((np.ones(known.sum()), places), shape=(size, len(labels))))

    def among(self, members: Any) -> Counts:
        """A count for each row of a matrix of groups by rows."""
        if self.seen is None:
            return np.full(members.shape[0], np.nan)
        members = sparse.csr_array(members != 0, dtype=float)
        counts = ((members @ self.seen) > 0).sum(axis=1)
        return np.asarray(np.maximum(counts, members.sum(axis=1) > 0), dtype=float)

    def within(self, chosen: Any) -> float:
        """The count for the rows that a mask chooses."""
        return float(self.among(np.asarray(chosen)[None])[0])

    def by(self, *keys: Any) -> pd.Series:
        """A count for each combination of the keys, which have a value a row."""
        table = pd.DataFrame({place: pd.Series(key).array for place, key in enumerate(keys)})
        groups = table.groupby(list(table), dropna=False)
        index, codes = groups.size().index, groups.ngroup().to_numpy()
        ones = (np.ones(codes.size), (codes, np.arange(codes.size)))
        members = sparse.csr_array(ones, shape=(len(index), codes.size))
        return pd.Series(self.among(members), index=index.set_names([None] * len(keys)))


def catching(records: pd.DataFrame, catch: pd.Series, *keys: pd.Series) -> pd.Series:
    """By the keys: the vessels with a catch, since the others hide nobody's tonnes."""
    caught = (catch > 0).to_numpy()
    counts = Vessels.of(records[caught]).by(*(key[caught] for key in keys))
    return counts.reindex(Vessels(None).by(*keys).index, fill_value=0.0)


def is_identifying(records: pd.DataFrame, column: str) -> bool:
    """Whether a factor's labels are names: by its own name, or as most belong to one vessel."""
    if re.fullmatch(NAMING, column, re.IGNORECASE):
        return True
    if column in PUBLIC_COLUMNS:
        return False
    return bool((Vessels.of(records).by(records[column]) == 1).mean() > 0.5)


def unnamed(labels: pd.Series) -> pd.Series:
    """Numbers in place of names, in the order that they first appear."""
    return "unnamed " + pd.Series(pd.factorize(labels)[0] + 1, index=labels.index).astype(str)


def without_names(text: str, columns: str = NAMING) -> str:
    """Text without the labels that its conditions compare with these columns, a pattern."""
    label = r"""(?:"[^"]*"|'[^']*'|[\d.]+)"""
    labels = rf"(?:{label}|[\[(]\s*{label}(?:\s*,\s*{label})*[\s,]*[\])])"
    compared = r"\s*(?:==|!=|\bnot\s+in\b|\bin\b)\s*"
    column = rf"\b(?:{columns})\b"
    text = re.sub(rf"({column}{compared}){labels}", r"\1...", text, flags=re.IGNORECASE)
    return re.sub(rf"{label}(\s*[=!]=\s*{column})", r"...\1", text, flags=re.IGNORECASE)
