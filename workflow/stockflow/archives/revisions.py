"""What differs between two assessments: their files, their series and their settings."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from stockflow.archives.listing import file_label, flattened, shown
from stockflow.archives.provenance import Record
from stockflow.data.logbooks.vessels import BEHIND
from stockflow.tables.bundles import stack
from stockflow.tables.series import LAYOUTS

Named = dict[tuple[str, str], pd.DataFrame]
"""The rows of each series, by its kind and name."""

# A smaller change is rounding, as between two machines.
TOLERANCE = 1e-8
FILE_COLUMNS = ["setting", "file", "change", "old_sha256", "new_sha256"]
SERIES_COLUMNS = ["kind", "series", "year", "age", "length", "column", "old", "new", "change"]
# They change no result.
WORDS = ("title", "about", "previous_archive")


def by_name(sources: Mapping[str, Sequence[pd.DataFrame]]) -> Named:
    """Two stages may give a name that no model uses. The second is then marked."""
    named: Named = {}
    for kind, tables in sources.items():
        for table in (table for table in tables if len(table)):
            for name, rows in table.groupby("series", sort=False):
                while (kind, name) in named:
                    name += " (again)"
                named[kind, name] = rows
    return named


def keys_of(kind: str) -> list[str]:
    """The columns that tell a series' rows apart."""
    return ["year", "age"] if kind == "at_age" else LAYOUTS[kind][0][1:]


def compare_files(old: Record, new: Record) -> pd.DataFrame:
    """Every input of either year. A file is known by its setting and name, or else its checksum."""
    before, after = (
        {
            (one["setting"], one["file"]): one["sha256"]
            for one in record["inputs"]
            if one["setting"] != "previous_archive"
        }
        for record in (old, new)
    )
    gone, rows = {key: before[key] for key in before if key not in after}, []
    for key, checksum in after.items():
        if key in before:
            rows.append(
                (*key, "same" if before[key] == checksum else "revised", before[key], checksum)
            )
        elif twin := next((other for other in gone if gone[other] == checksum), None):
            rows.append((*key, "renamed", gone.pop(twin), checksum))
        else:
            rows.append((*key, "new", "", checksum))
    rows += [(*key, "removed", checksum, "") for key, checksum in gone.items()]
    labelled = [(setting, file_label(setting, file), *rest) for setting, file, *rest in rows]
    return pd.DataFrame(labelled, columns=FILE_COLUMNS, dtype=str)


def compare_settings(old: Record, new: Record) -> pd.DataFrame:
    """The settings that either year gave, and whose values differ."""
    given = [flattened(old), flattened(new)]
    whole = [flattened(old, "settings"), flattened(new, "settings")]
    rows = []
    for keys in given[0] | given[1]:
        values = [own.get(keys, full.get(keys)) for own, full in zip(given, whole, strict=True)]
        if keys[0] not in WORDS and values[0] != values[1]:
            rows.append((".".join(keys), *(shown(keys, value) for value in values)))
    bases = [_first_levels(record) for record in (old, new)]
    if bases[0] != bases[1]:
        rows.append(("the base case", *bases))
    return pd.DataFrame(rows, columns=["setting", "old_value", "new_value"], dtype=str)


def compare_series(old: Named, new: Named) -> pd.DataFrame:
    """The cells that differ. A yearly series that differs anywhere has all its values listed."""
    parts = []
    for kind, name in old | new:
        cells = compare_rows(kind, old.get((kind, name)), new.get((kind, name)))
        differs = cells["change"] != "same"
        if differs.any():
            is_context = keys_of(kind) == ["year"] and cells["column"] == LAYOUTS[kind][1]
            parts.append(cells[differs | is_context].assign(kind=kind, series=name))
    table = stack(parts).reindex(columns=[*SERIES_COLUMNS, BEHIND])
    return table.astype({"year": "Int64", "age": "Int64"})


def compare_rows(kind: str, old: pd.DataFrame | None, new: pd.DataFrame | None) -> pd.DataFrame:
    """Each cell of one series in both years: the same, revised, new or removed."""
    keys = keys_of(kind)
    cells = _cells(kind, old, "old").merge(_cells(kind, new, "new"), how="outer")
    same = np.isclose(cells["old"], cells["new"], rtol=TOLERANCE, atol=0)
    kinds = [cells["old"].isna(), cells["new"].isna(), same]
    cells["change"] = np.select(kinds, ["new", "removed", "same"], "revised")
    counts = [rows for rows in (old, new) if rows is not None and BEHIND in rows]
    if counts:
        # Either value, or their difference, could tell of the smaller group.
        both = pd.concat(counts).round({"length": 6})
        fewest = both[both[BEHIND] > 0].groupby(keys, as_index=False)[BEHIND].min()
        cells = cells.merge(fewest, how="left", on=keys)
    return cells


def _cells(kind: str, rows: pd.DataFrame | None, name: str) -> pd.DataFrame:
    keys = keys_of(kind)
    values = ["value"] if kind == "at_age" else [LAYOUTS[kind][1], *LAYOUTS[kind][2]]
    table = (pd.DataFrame() if rows is None else rows).reindex(columns=[*keys, *values])
    # Classes of length that were computed need not be equal to the last bit.
    table = table.astype(float).round({"length": 6})
    return table.melt(keys, var_name="column", value_name=name).dropna(subset=name)


def _first_levels(record: Record) -> str:
    return "+".join(next(iter(axis)) for axis in record["settings"]["scenarios"].values()) or "base"
