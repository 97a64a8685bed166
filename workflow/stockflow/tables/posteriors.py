"""Stored draws: a Parquet file with a row a draw, and a column a quantity."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import NDArray

from stockflow.errors import InputError
from stockflow.writing import stored, storing

FORMAT_VERSION = 1
VERSION_KEY = b"stockflow_posterior_format"


def write_posterior(
    path: str | Path, draws: Mapping[str, NDArray[np.float64]], chains: int
) -> None:
    """Store draws that run chain after chain. Seven digits are far finer than Monte Carlo error."""
    length = len(next(iter(draws.values()), ())) // chains
    chain, draw = np.indices((chains, length), dtype=np.int32).reshape(2, -1)
    columns = {"chain": chain, "draw": draw} | {k: v.astype(np.float32) for k, v in draws.items()}
    table = pa.table(columns, metadata={VERSION_KEY: str(FORMAT_VERSION)})
    with storing(path) as partial:
        pq.write_table(table, partial, use_dictionary=False, write_statistics=False)


def read_posterior(path: str | Path) -> pd.DataFrame:
    """A scenario's draws. There are no rows if it could not be fitted."""
    table = pq.ParquetFile(stored(path)).read(use_threads=False)
    version = int((table.schema.metadata or {}).get(VERSION_KEY, 0))
    if not 1 <= version <= FORMAT_VERSION:
        raise InputError(
            f"{path}: this is not a posterior of format {FORMAT_VERSION} or earlier.\n"
            "If a later stockflow wrote it, upgrade."
        )
    frame: pd.DataFrame = table.to_pandas(use_threads=False)
    return frame
