"""From a user's file to cells of text, whatever its encoding, separator or title rows."""

import csv
import gzip
import io
import unicodedata
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

import pandas as pd

from stockflow.errors import InputError, suggestion
from stockflow.settings.sources import FileFormat
from stockflow.tables.encodings import decode

Rows = list[list[str]]

SEPARATORS = (",", ";", "\t", "|")
HEADER_SEARCH_ROWS = 30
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
    wanted = {fold(name) for name in required}
    try:
        rows, separator = _read_rows(file, wanted, form, setting)
    except (OSError, EOFError, zlib.error, csv.Error, ValueError) as error:
        raise InputError(
            f"{file}: this cannot be read as a table ({error}).\nSave it again as CSV in UTF-8."
        ) from None
    if not any(cell.strip() for row in rows for cell in row):
        raise InputError(f"{file}: the file is empty.\nGive it a header row and data.")
    start = _header_row(rows, wanted)[1]
    names = [name.strip() for name in rows[start]]
    headers = {fold(name): name for name in names if name}
    for name in required:
        if fold(name) not in headers:
            raise InputError(
                f'{file}, row {start + 1}: there is no column "{name}".\n'
                f"{suggestion(name, headers.values())} Rename it in the file or in the settings."
            )
    return Sheet(file, _cells(file, rows, start, names), headers, separator)


def _cells(file: str, rows: Rows, start: int, names: list[str]) -> pd.DataFrame:
    named = [fold(name) for name in names if name]
    for name in {name for name in named if named.count(name) > 1}:
        raise InputError(f'{file}, row {start + 1}: two columns are "{name}".\nRename one.')
    width = max(position for position, name in enumerate(names) if name) + 1
    body = {}
    for number, row in enumerate(rows[start + 1 :], start + 2):
        if not "".join(row).strip():
            continue
        if len(row) < width or "".join(row[width:]).strip():
            raise InputError(
                f"{file}, row {number}: there are {len(row)} cells under {width} headers.\n"
                "Look for a missing or stray separator, or remove the row if it is a note."
            )
        body[number] = row[:width]
    if not body:
        raise InputError(f"{file}: there is a header and no data.\nAdd the rows.")
    cells = pd.DataFrame(list(body.values()), index=list(body), dtype=str)
    cells = cells.loc[:, [bool(name) for name in names[:width]]].set_axis(named, axis=1)
    return cells.apply(lambda column: column.str.strip())


def _header_row(rows: Rows, wanted: set[str]) -> tuple[tuple[int, int], int]:
    """How well the best of the first rows serves as a header, and its position."""
    scores = [
        (len(wanted & {fold(cell) for cell in row}), sum(bool(cell.strip()) for cell in row))
        for row in rows[:HEADER_SEARCH_ROWS]
    ] or [(0, 0)]
    return max(scores), scores.index(max(scores))


def _read_rows(
    file: str, wanted: set[str], form: FileFormat, setting: str
) -> tuple[Rows, str | None]:
    suffix, mark = Path(file).suffix.lower(), form.decimal_mark or "."
    if suffix == ".parquet":
        frame = pd.read_parquet(file)
        frame = frame.reset_index() if any(frame.index.names) else frame
        return [[str(name) for name in frame.columns], *_typed_rows(frame, mark)], None
    if suffix in WORKBOOKS:
        return _workbook_rows(file, wanted, mark), None
    content = Path(file).read_bytes()
    content = gzip.decompress(content) if content.startswith(b"\x1f\x8b") else content
    text = decode(content, form.encoding, file, setting)
    opening = text[:65536].splitlines()[:HEADER_SEARCH_ROWS]
    separator = max(
        SEPARATORS, key=lambda s: _header_row(list(csv.reader(opening, delimiter=s)), wanted)[0]
    )
    return _delimited_rows(file, text, separator), separator


def _delimited_rows(file: str, text: str, separator: str) -> Rows:
    lines = io.StringIO(text, newline="").readlines()
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    rows: Rows = []
    start = 0
    try:
        for row in reader:
            # A stray quote would swallow the rows below, so a row of many lines is read strictly.
            if reader.line_num > start + 1:
                spanned = lines[start : reader.line_num]
                next(csv.reader(spanned, reader.dialect, strict=True))
            rows.append(row)
            start = reader.line_num
    except csv.Error:
        raise InputError(
            f'{file}, row {len(rows) + 1}: a quote (") opens a cell and does not close it.\n'
            "Remove the quote, or close it."
        ) from None
    return rows


def _workbook_rows(file: str, wanted: set[str], mark: str) -> Rows:
    from python_calamine import CalamineError

    try:
        book = pd.read_excel(
            file, sheet_name=None, header=None, dtype=object, na_filter=False, engine="calamine"
        )
    except CalamineError as error:
        raise ValueError(error) from None
    sheets = {name: _typed_rows(frame, mark) for name, frame in book.items()}
    whole = [
        name for name, rows in sheets.items() if _header_row(rows, wanted)[0][0] == len(wanted)
    ]
    if len(whole) > 1:
        raise InputError(
            f'{file}: the sheets "{whole[0]}" and "{whole[1]}" both have these columns.\n'
            "Keep one such sheet in each file."
        )
    return max(sheets.values(), key=lambda rows: _header_row(rows, wanted)[0])


def _typed_rows(frame: pd.DataFrame, mark: str) -> Rows:
    """Stored numbers are written with the decimal mark that they will be read by."""

    def text(value: object) -> str:
        if isinstance(value, float | Decimal):
            return str(value).removesuffix(".0").replace(".", mark)
        return str(value)

    cells = frame.astype(object).where(frame.notna(), "")
    return [[text(value) for value in row] for row in cells.itertuples(index=False)]
