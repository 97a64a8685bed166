"""Many bundles' tables, end to end, without the cost of a data frame for each part."""

import zipfile
from collections.abc import Iterable, Iterator
from itertools import groupby

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from stockflow.tables.bundles import stack


def stacked(bundles: Iterable[str], names: Iterable[str]) -> Iterator[tuple[str, pd.DataFrame]]:
    """Each name, and `stack` of its parts in the bundles' order."""
    found: dict[str, list[pa.Table]] = {name: [] for name in names}
    for bundle in bundles:
        with zipfile.ZipFile(bundle) as archive:
            for member in archive.namelist():
                if (name := member.removesuffix(".parquet")) in found:
                    stored = pq.ParquetFile(pa.BufferReader(archive.read(member)), pre_buffer=False)
                    found[name].append(stored.read(use_threads=False))
    for name in list(found):
        parts = found.pop(name)
        filled = [part for part in parts if part.num_rows] or parts
        alike = (pa.concat_tables(run) for _, run in groupby(filled, _layout))
        yield name, stack(one.to_pandas(use_threads=False) for one in alike)


def _layout(part: pa.Table) -> tuple[pa.Schema, object]:
    """Parts that differ in this are left to pandas, which reconciles their columns and types."""
    return part.schema, part.schema.metadata
