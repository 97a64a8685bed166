"""Writing results. A bundle is one job's tables in one file: a zip of Parquet files."""

import zipfile
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
from pandas.api.types import is_string_dtype

from stockflow.tables.rows import Columns
from stockflow.writing import replacing as replacing
from stockflow.writing import stored, storing

TableSet = dict[str, pd.DataFrame]
TEXT = pa.large_string()
# The most stored bytes of a table that is kept in memory.
SMALL_TABLE = 250_000
# Numbers take far more memory as text.
ROWS_AT_ONCE = 100_000


def write_bundle(path: str | Path, tables: Mapping[str, pd.DataFrame | pa.Table]) -> None:
    """Store named tables."""
    with storing(path) as partial, zipfile.ZipFile(partial, "w") as archive:
        for name, table in tables.items():
            content = pa.BufferOutputStream()
            pq.write_table(table if isinstance(table, pa.Table) else _from_pandas(table), content)
            archive.writestr(zipfile.ZipInfo(f"{name}.parquet"), content.getvalue().to_pybytes())


def _from_pandas(table: pd.DataFrame) -> pa.Table:
    return pa.Table.from_pandas(table, preserve_index=False, nthreads=1)


def labelled(table: pd.DataFrame | Columns, column: str, label: str) -> pa.Table:
    """For `write_bundle`, with a first column that holds one label.

    Arrays of numbers or text go straight there, since pandas would take longer than the writing.
    """
    if isinstance(table, pd.DataFrame):
        table = table.copy(deep=False)
        table.insert(0, column, label)
        return _from_pandas(table)
    arrays = {
        name: pa.array(values, TEXT if values.dtype.kind in "OU" else None, from_pandas=True)
        for name, values in table.items()
    }
    labels = pa.repeat(pa.scalar(label, TEXT), len(next(iter(arrays.values()))))
    return pa.table({column: labels} | arrays)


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
    with zipfile.ZipFile(stored(path)) as archive:
        for member in archive.namelist():
            name = member.removesuffix(".parquet")
            if wanted is None or name in wanted:
                yield name, archive.read(member)


def _decoded(content: bytes) -> pd.DataFrame:
    file = pq.ParquetFile(pa.BufferReader(content))
    table: pd.DataFrame = file.read(use_threads=False).to_pandas(use_threads=False)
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
    with replacing(path) as partial, open(partial, "w", encoding="utf-8", newline="") as file:
        for first in range(0, max(len(safe), 1), ROWS_AT_ONCE):
            rows = safe.iloc[first : first + ROWS_AT_ONCE].copy(deep=False)
            for name in (name for name in rows if rows[name].dtype == float):
                rows[name] = _digits(rows[name])
            rows.to_csv(
                file, header=not first, index=False, float_format="%.10g", lineterminator="\n"
            )


def _digits(numbers: pd.Series) -> pd.Series:
    """As `to_csv` would write them, in a fraction of its time."""
    text = "%.10g\n" * len(numbers) % tuple(numbers.tolist())
    return pd.Series(text.replace("nan", "").splitlines(), numbers.index, dtype=object)


def _inert(text: pd.Series) -> pd.Series:
    kinds = text.drop_duplicates()
    runs = kinds.str.match(r"[=+\-@\t\r]") & ~kinds.str.fullmatch(r"[-+]?[\d.]+%?")
    return text.mask(text.isin(kinds[runs]), "'" + text) if runs.any() else text
