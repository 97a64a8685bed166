"""Writing results. A bundle is one job's tables in one file: a zip of Parquet files."""

import zipfile
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
from pandas.api.types import is_string_dtype

from stockflow.writing import replacing as replacing

TableSet = dict[str, pd.DataFrame]
TEXT = pd.StringDtype(na_value=np.nan)
# The most stored bytes of a table that is kept in memory.
SMALL_TABLE = 250_000


def write_bundle(path: str | Path, tables: Mapping[str, pd.DataFrame]) -> None:
    """Store named tables."""
    with replacing(path) as partial, zipfile.ZipFile(partial, "w") as archive:
        for name, table in tables.items():
            content = pa.BufferOutputStream()
            pq.write_table(_for_parquet(table), content)
            archive.writestr(zipfile.ZipInfo(f"{name}.parquet"), content.getvalue().to_pybytes())


def _for_parquet(table: pd.DataFrame) -> pa.Table:
    """Plain numbers and text need no record of their types in pandas, which is slow to make."""
    columns = {name: one.values for name, one in table.items() if isinstance(name, str)}
    if 0 < len(columns) == table.shape[1] and all(_is_plain(one.dtype) for one in columns.values()):
        return pa.table({name: pa.array(one, from_pandas=True) for name, one in columns.items()})
    return pa.Table.from_pandas(table, preserve_index=False, nthreads=1)


def _is_plain(kind: object) -> bool:
    return kind.kind in "bif" if isinstance(kind, np.dtype) else kind == TEXT


def read_bundle(path: str | Path, names: Iterable[str] | None = None) -> TableSet:
    """A bundle's tables, or those among `names` that it has."""
    return {name: _decoded(content) for name, content in _members(path, names)}


def reread_bundle(path: str | Path, names: Iterable[str]) -> TableSet:
    """The same for tables that job after job reads. Each gets its own copy."""
    return {
        name: _remembered(content).copy() if len(content) <= SMALL_TABLE else _decoded(content)
        for name, content in _members(path, names)
    }


def _members(path: str | Path, names: Iterable[str] | None) -> Iterator[tuple[str, bytes]]:
    wanted = None if names is None else set(names)
    with zipfile.ZipFile(path) as archive:
        for member in archive.namelist():
            name = member.removesuffix(".parquet")
            if wanted is None or name in wanted:
                yield name, archive.read(member)


def _decoded(content: bytes) -> pd.DataFrame:
    stored = pq.ParquetFile(pa.BufferReader(content))
    table: pd.DataFrame = stored.read(use_threads=False).to_pandas(use_threads=False)
    return table


# The key is the stored bytes, so no table can be stale.
_remembered = lru_cache(maxsize=64)(_decoded)


def collect(paths: Iterable[str], names: Iterable[str]) -> dict[str, list[pd.DataFrame]]:
    """For each name, the table of that name from every bundle that has one."""
    found: dict[str, list[pd.DataFrame]] = {name: [] for name in names}
    for path in paths:
        for name, table in read_bundle(path, found).items():
            found[name].append(table)
    return found


def stack(tables: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """Tables end to end. Empty ones give their columns only where all are empty."""
    tables = list(tables)
    filled = [table for table in tables if len(table)] or tables
    return pd.concat(filled, ignore_index=True) if filled else pd.DataFrame()


def write_csv(path: str | Path, table: pd.DataFrame) -> None:
    """Write a published table. Text that a spreadsheet would run gets a leading apostrophe."""
    safe = table.copy(deep=False)
    for name in (name for name in table if is_string_dtype(table[name].dropna())):
        safe[name] = _inert(table[name].astype(str))
    safe.columns = pd.Index(_inert(pd.Series(table.columns, dtype=str)))
    with replacing(path) as partial:
        safe.to_csv(partial, index=False, float_format="%.10g", lineterminator="\n")


def _inert(text: pd.Series) -> pd.Series:
    runs = text.str.match(r"[=+\-@\t\r]") & ~text.str.fullmatch(r"[-+]?[\d.]+%?")
    return text.mask(runs, "'" + text)
