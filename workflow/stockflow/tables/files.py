"""From a user's file to cells of text, whatever its encoding, separator or title rows."""

import csv
import gzip
import io
import unicodedata
import zlib
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import chain, islice
from pathlib import Path

import pandas as pd
import pyarrow as pa

from stockflow.errors import InputError, suggestion
from stockflow.settings.sources import FileFormat
from stockflow.tables.encodings import decode

Rows = list[list[str]]

SEPARATORS = (",", ";", "\t", "|")
HEADER_SEARCH_ROWS = 30
# Rows are packed into columns this many at a time. As Python strings they are ten times the size.
BATCH_ROWS = 4096
WORKBOOKS = {".xlsx", ".xlsm", ".xls", ".ods"}
INVISIBLE = str.maketrans("", "", "\N{ZERO WIDTH SPACE}\N{BYTE ORDER MARK}\N{SOFT HYPHEN}")


@dataclass(frozen=True)
class Sheet:
    """A file's cells, indexed by row number, under headers in lower case."""

    file: str
    cells: pd.DataFrame
    headers: dict[str, str]
    separator: str | None
    """None where the file stores numbers as numbers."""

    def has(self, header: str) -> bool:
        """Whether there is a column of this name, in any letter case."""
        return fold(header) in self.headers

    def place(self, row: object, header: str) -> str:
        """Where a cell is, as a user would look for it."""
        return f'{self.file}, row {row}, column "{self.headers[fold(header)]}"'


def fold(text: str) -> str:
    """Text without the differences of case, spacing and accent coding that typing brings."""
    return " ".join(unicodedata.normalize("NFKC", text).translate(INVISIBLE).split()).casefold()


def read_sheet(file: str, required: Sequence[str], form: FileFormat, setting: str) -> Sheet:
    """Read the table whose header row names the required columns."""
    try:
        rows, separator = _read_rows(file, {fold(name) for name in required}, form, setting)
        return _sheet(file, iter(rows), required, separator)
    except (OSError, EOFError, zlib.error, csv.Error, ValueError) as error:
        raise InputError(
            f"{file}: this cannot be read as a table ({error}).\nSave it again as CSV in UTF-8."
        ) from None


def _sheet(
    file: str, rest: Iterator[list[str]], required: Sequence[str], separator: str | None
) -> Sheet:
    rows = list(islice(rest, HEADER_SEARCH_ROWS))
    if not any(cell.strip() for row in chain(rows, rest) for cell in row):
        raise InputError(f"{file}: the file is empty.\nGive it a header row and data.")
    start = _header_row(rows, {fold(name) for name in required})[1]
    names = [name.strip() for name in rows[start]]
    headers = {fold(name): name for name in names if name}
    for name in required:
        if fold(name) not in headers:
            raise InputError(
                f'{file}, row {start + 1}: there is no column "{name}".\n'
                f"{suggestion(name, headers.values())} Rename it in the file or in the settings."
            )
    cells = _cells(file, chain(rows[start + 1 :], rest), start, names)
    return Sheet(file, cells, headers, separator)


def _cells(file: str, rows: Iterable[list[str]], start: int, names: list[str]) -> pd.DataFrame:
    named = [fold(name) for name in names if name]
    for name in {name for name in named if named.count(name) > 1}:
        raise InputError(f'{file}, row {start + 1}: two columns are "{name}".\nRename one.')
    positions = [position for position, name in enumerate(names) if name]
    body = _filled_rows(file, enumerate(rows, start + 2), positions[-1] + 1)
    numbers: list[int] = []
    parts: list[list[pa.Array]] = [[] for _ in positions]
    while batch := list(islice(body, BATCH_ROWS)):
        numbers += [number for number, _ in batch]
        for part, position in zip(parts, positions, strict=True):
            part.append(pa.array([row[position] for _, row in batch], pa.large_string()))
    if not numbers:
        raise InputError(f"{file}: there is a header and no data.\nAdd the rows.")
    columns = [pd.Series(pa.chunked_array(part).combine_chunks(), dtype=str) for part in parts]
    cells = {name: column.str.strip() for name, column in zip(named, columns, strict=True)}
    return pd.DataFrame(cells).set_axis(numbers)


def _filled_rows(
    file: str, rows: Iterable[tuple[int, list[str]]], width: int
) -> Iterator[tuple[int, list[str]]]:
    for number, row in rows:
        if not "".join(row).strip():
            continue
        if len(row) != width and (len(row) < width or "".join(row[width:]).strip()):
            raise InputError(
                f"{file}, row {number}: there are {len(row)} cells under {width} headers.\n"
                "Look for a missing or stray separator, or remove the row if it is a note."
            )
        yield number, row


def _header_row(rows: Rows, wanted: set[str]) -> tuple[tuple[int, int], int]:
    """How well the best of the first rows serves as a header, and its position."""
    scores = [
        (len(wanted & {fold(cell) for cell in row}), sum(bool(cell.strip()) for cell in row))
        for row in rows[:HEADER_SEARCH_ROWS]
    ] or [(0, 0)]
    return max(scores), scores.index(max(scores))


def _read_rows(
    file: str, wanted: set[str], form: FileFormat, setting: str
) -> tuple[Iterable[list[str]], str | None]:
    suffix, mark = Path(file).suffix.lower(), form.decimal_mark or "."
    if suffix == ".parquet":
        frame = pd.read_parquet(file)
        frame = frame.reset_index() if any(frame.index.names) else frame
        return chain([[str(name) for name in frame.columns]], _typed_rows(frame, mark)), None
    if suffix in WORKBOOKS:
        return _workbook_rows(file, wanted, mark), None
    content = Path(file).read_bytes()
    content = gzip.decompress(content) if content.startswith(b"\x1f\x8b") else content
    text = decode(content, form.encoding, file, setting)
    opening = text[:65536].splitlines()[:HEADER_SEARCH_ROWS]
    separator = max(
        SEPARATORS, key=lambda s: _header_row(list(csv.reader(opening, delimiter=s)), wanted)[0]
    )
    return _delimited_rows(file, text.encode(), separator), separator


def _delimited_rows(file: str, content: bytes, separator: str) -> Iterator[list[str]]:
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


def _workbook_rows(file: str, wanted: set[str], mark: str) -> Rows:
    from python_calamine import CalamineError

    try:
        book = pd.read_excel(
            file, sheet_name=None, header=None, dtype=object, na_filter=False, engine="calamine"
        )
    except CalamineError as error:
        raise ValueError(error) from None
    sheets = {name: list(_typed_rows(frame, mark)) for name, frame in book.items()}
    whole = [
        name for name, rows in sheets.items() if _header_row(rows, wanted)[0][0] == len(wanted)
    ]
    if len(whole) > 1:
        raise InputError(
            f'{file}: the sheets "{whole[0]}" and "{whole[1]}" both have these columns.\n'
            "Keep one such sheet in each file."
        )
    return max(sheets.values(), key=lambda rows: _header_row(rows, wanted)[0])


def _typed_rows(frame: pd.DataFrame, mark: str) -> Iterator[list[str]]:
    """Stored numbers are written with the decimal mark that they will be read by."""

    def text(value: object) -> str:
        if isinstance(value, float | Decimal):
            return str(value).removesuffix(".0").replace(".", mark)
        return str(value)

    for start in range(0, len(frame), BATCH_ROWS):
        batch = frame.iloc[start : start + BATCH_ROWS]
        for row in batch.astype(object).where(batch.notna(), "").itertuples(index=False):
            yield [text(value) for value in row]
