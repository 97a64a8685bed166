"""Writing results. A bundle is one job's tables in one file: a zip of Parquet files."""

import io
import zipfile
from collections.abc import Iterable, Mapping
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
from pandas.api.types import is_string_dtype

from stockflow.writing import replacing as replacing

TableSet = dict[str, pd.DataFrame]


def write_bundle(path: str | Path, tables: Mapping[str, pd.DataFrame]) -> None:
    """Store named tables."""
    with replacing(path) as partial, zipfile.ZipFile(partial, "w") as archive:
        for name, table in tables.items():
            content = io.BytesIO()
            pq.write_table(pa.Table.from_pandas(table, preserve_index=False, nthreads=1), content)
            archive.writestr(zipfile.ZipInfo(f"{name}.parquet"), content.getvalue())


def read_bundle(path: str | Path, names: Iterable[str] | None = None) -> TableSet:
    """A bundle's tables, or those among `names` that it has."""
    wanted = None if names is None else set(names)
    tables = {}
    with zipfile.ZipFile(path) as archive:
        for member in archive.namelist():
            name = member.removesuffix(".parquet")
            if wanted is None or name in wanted:
                stored = pq.ParquetFile(pa.BufferReader(archive.read(member)))
                tables[name] = stored.read(use_threads=False).to_pandas(use_threads=False)
    return tables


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
