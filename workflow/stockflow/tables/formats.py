"""Rows of text from delimited files and from Parquet."""

import csv
import io
from collections.abc import Iterator
from decimal import Decimal

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from stockflow.errors import InputError
from stockflow.tables.input_files import refuse_unpacked_size

# Rows are packed into columns this many at a time. As Python strings they are ten times the size.
BATCH_ROWS = 4096
# What a cell of Parquet counts as against the limit on size, besides its text.
CELL_BYTES = 4


def as_text(value: object, mark: str) -> str:
    """A stored value. Numbers are written with the decimal mark that they will be read by."""
    if isinstance(value, float | Decimal):
        return str(value).removesuffix(".0").replace(".", mark)
    return value.decode(errors="backslashreplace") if isinstance(value, bytes) else str(value)


def delimited_rows(file: str, content: bytes, separator: str) -> Iterator[list[str]]:
    """The rows of text in UTF-8."""
    spanned: list[str] = []

    def lines() -> Iterator[str]:
        for line in io.TextIOWrapper(io.BytesIO(content), "utf-8", newline=""):
            spanned.append(line)
            yield line

    reader, number = csv.reader(lines(), delimiter=separator, skipinitialspace=True), 1
    try:
        for row in reader:
            # A stray quote would swallow the rows below, so a row of many lines is read strictly.
            if len(spanned) > 1:
                next(csv.reader(spanned, reader.dialect, strict=True))
            spanned.clear()
            number += 1
            yield row
    except csv.Error:
        raise InputError(
            f'{file}, row {number}: a quote (") opens a cell and does not close it.\n'
            "Remove the quote, or close it."
        ) from None


def parquet_rows(content: bytes, mark: str, file: str = "") -> Iterator[list[str]]:
    """The names of the columns, and then the rows."""
    frame = _parquet_frame(content, file)
    yield [str(name) for name in frame.columns]
    for start in range(0, len(frame), BATCH_ROWS):
        batch = frame.iloc[start : start + BATCH_ROWS]
        for row in batch.astype(object).where(batch.notna(), "").itertuples(index=False):
            yield [as_text(value, mark) for value in row]


def _measure_parquet(content: bytes, file: str) -> None:
    """A value that repeats is stored once, so a small file can hold any number of long texts."""
    stored = pq.read_metadata(pa.BufferReader(content))
    groups = [stored.row_group(number) for number in range(stored.num_row_groups)]
    values = sum(one.column(n).num_values for one in groups for n in range(one.num_columns))
    size = CELL_BYTES * values
    refuse_unpacked_size(file, len(content), max(size, sum(one.total_byte_size for one in groups)))
    texts = [
        one.name
        for one in stored.schema
        if one.physical_type == "BYTE_ARRAY" and one.path == one.name
    ]
    coded = pq.ParquetFile(pa.BufferReader(content), read_dictionary=texts)
    for column in coded.read(texts, use_threads=False).columns:
        for part in column.chunks if pa.types.is_dictionary(column.type) else ():
            size += pc.sum(pc.binary_length(part.dictionary).take(part.indices)).as_py() or 0
    refuse_unpacked_size(file, len(content), size)


def _parquet_frame(content: bytes, file: str) -> pd.DataFrame:
    try:
        _measure_parquet(content, file)
        table = pq.ParquetFile(pa.BufferReader(content)).read(use_threads=False)
        table.validate(full=True)
        for position, field in enumerate(table.schema):
            # Widened as it stands, a 32-bit 0.1 would be 0.10000000149.
            if field.type == pa.float32():
                widened = table[position].cast(pa.string()).cast(pa.float64())
                table = table.set_column(position, field.name, widened)
        # As floats, long codes in a column with blanks would lose their last digits.
        frame = table.to_pandas(use_threads=False, integer_object_nulls=True)
    except InputError:
        raise
    # Damage to the description of the columns can raise almost anything.
    except Exception as error:
        raise ValueError(error) from None
    return frame.reset_index() if any(frame.index.names) else frame
