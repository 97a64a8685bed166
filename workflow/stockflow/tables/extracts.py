"""Records that a later extract repeats or revises.

Rows are paired one to one, and never within a file. So two like shots stay two, and no row is
left out unless another takes its place.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from pandas.api.types import is_string_dtype

from stockflow.settings.sources import Extracts
from stockflow.tables.extract_notes import ExtractNotes
from stockflow.tables.notes import Notes
from stockflow.tables.overlaps import hashes

TIMES = ("date", "year", "month")
# The shares of rows that count as most of them, and as nearly all.
MOST, NEARLY_ALL = 0.5, 0.9
MANY = 20


@dataclass(frozen=True)
class Identity:
    """What says which record a row is, where the settings do not."""

    names: Sequence[str] = ()
    """Columns besides its time, such as vessel or fish."""
    is_sure: bool = False
    """Whether two files cannot share it by chance. They can share the serial number 1."""


@dataclass(frozen=True)
class Overlap:
    """The earlier rows that later ones replace, each with the label of its successor."""

    repeated: pd.Series
    revised: pd.Series

    @property
    def successors(self) -> pd.Series:
        """Both kinds, in order."""
        return pd.concat([self.repeated, self.revised]).sort_index()

    def applied(self, records: pd.DataFrame) -> pd.DataFrame:
        """The records once each, in the order in which they first came."""
        successors = self.successors
        if successors.empty:
            return records
        place = records.index.to_numpy().copy()
        for earlier, later in successors.items():
            place[later] = place[earlier]
        kept = pd.Series(place).drop(successors.index).sort_values()
        return records.loc[kept.index].reset_index(drop=True)


def find_overlap(
    records: pd.DataFrame,
    files: Extracts,
    identity: Identity,
    years: pd.Series,
    setting: str,
    notes: Notes,
) -> Overlap:
    """Pair each file's rows with those of the files before it. The index counts from 0."""
    none = pd.Series(dtype=int, index=pd.Index([], dtype=int))
    repeated, revised = [none], [none]
    if len(files.file) == 1 or files.extracts == "separate":
        return Overlap(none, none)
    rows = _described(records, files, identity)
    stated = bool(files.extracts or files.identified_by)
    tell = ExtractNotes(records, years, setting, stated, notes)
    for number in rows["file"].unique()[1:]:
        later, earlier = rows[rows["file"] == number], rows[rows["file"] < number]
        earlier = earlier[earlier["scope"].isin(later["scope"])]
        later = later[later["scope"].isin(earlier["scope"])]
        if later.empty:
            continue
        named = earlier[earlier["named"]], later[later["named"]]
        same = _pairs(earlier, later, "values", none)
        changed = _pairs(*named, "labels", same)
        if stated or _overlaps(earlier, later, len(same), len(changed), identity):
            relabelled = _pairs(*named, "key", pd.concat([same, changed]))
            changed = pd.concat([changed, relabelled])
            paired = pd.concat([same, changed])
            covered = earlier.index.union(_spanned(records, same))
            covered = covered.difference(pd.concat([*repeated, *revised]).index)
            if len(paired) >= MOST * len(covered):
                tell.lacking(paired, covered.difference(paired.index))
        else:
            certain = _pairs(*named, "whole", none) if identity.is_sure else none
            alike = pd.concat([same, changed]) if identity.names else same
            tell.doubtful(alike[~alike.index.isin(certain.index)])
            same, changed = certain, none
        tell.repeated(same)
        tell.revised(changed)
        rows = rows.drop(same.index.union(changed.index))
        repeated.append(same)
        revised.append(changed)
    return Overlap(pd.concat(repeated), pd.concat(revised))


def fish_once(
    fish: pd.DataFrame, files: Extracts, years: pd.Series, setting: str, notes: Notes
) -> pd.DataFrame:
    """Sampled fish, once each."""
    identity = Identity([name for name in ("sample", "fish") if name in files.columns])
    return find_overlap(fish, files, identity, years, setting, notes).applied(fish)


def _described(records: pd.DataFrame, files: Extracts, identity: Identity) -> pd.DataFrame:
    """The rows whose scope, such as their day, is in several files, with hashes to pair them by."""
    times = [name for name in TIMES if name in files.columns]
    key = files.identified_by or [*times, *identity.names]
    # A stated identity lets a revision change the date.
    scope = hashes(records, files.identified_by or times or key)
    file = pd.Series(records["source_file"].factorize()[0])
    records = records[file.groupby(scope).transform("nunique") > 1]
    labels = [name for name in files.columns if is_string_dtype(records[name])]
    rows = pd.DataFrame(
        {
            "file": file[records.index],
            "scope": scope[records.index],
            "values": hashes(records, list(files.columns)),
            "whole": hashes(records, list(records.filter([*files.columns, "fingerprint"]))),
            "labels": hashes(records, list(dict.fromkeys([*key, *labels]))),
            "key": hashes(records, key),
            "named": records[key].notna().all(axis=1),
        }
    )
    if not files.identified_by and times and "date" not in times:
        # Of a year's many rows, one that only the later file has is more likely new than revised.
        rows["named"] &= ~rows.duplicated(["file", "labels"], keep=False)
        rows["key"] = rows["labels"]
    return rows


def _spanned(records: pd.DataFrame, same: pd.Series) -> pd.Index:
    """The earlier files' rows from the first day that is repeated to the last."""
    if "date" not in records or same.empty:
        return records.index[:0]
    file, days = records["source_file"], records["date"][same.index]
    before = records["date"].iloc[: (file == file[same.iloc[0]]).argmax()]
    return before.index[before.between(days.min(), days.max())]


def _pairs(earlier: pd.DataFrame, later: pd.DataFrame, by: str, taken: pd.Series) -> pd.Series:
    """Among rows that are not taken, the nth of a kind pairs with the later file's nth."""

    def numbered(rows: pd.DataFrame) -> pd.DataFrame:
        return rows[[by]].assign(turn=rows.groupby(by).cumcount(), row=rows.index)

    free = earlier[~earlier.index.isin(taken.index)], later[~later.index.isin(taken)]
    pairs = numbered(free[0]).merge(numbered(free[1]), on=[by, "turn"])
    return pd.Series(pairs["row_y"].to_numpy(), index=pairs["row_x"].to_numpy())


def _overlaps(
    earlier: pd.DataFrame, later: pd.DataFrame, same: int, changed: int, identity: Identity
) -> bool:
    """Whether the rows of the time that both cover agree too well for chance."""
    fewer = min(len(earlier), len(later))
    if identity.is_sure:
        if same:
            return same + changed >= MOST * fewer
        # Every value may be revised. But one vessel's day may just be split between two files.
        return changed >= NEARLY_ALL * (fewer if fewer >= MANY else len(later))
    # Like rows, such as fish of one length and age, show nothing where each file has many.
    distinct = all(rows["values"].nunique() >= NEARLY_ALL * len(rows) for rows in (earlier, later))
    if distinct and same >= MOST * fewer:
        return True
    first, second = (rows.groupby("scope")["values"].sum() for rows in (earlier, later))
    return bool(np.mean(first == second) >= MOST)
