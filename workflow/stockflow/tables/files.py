"""From a user's file to cells of text, whatever its format, separator or title rows."""

import csv
import zlib
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import chain, islice

import pandas as pd
import pyarrow as pa

from stockflow.errors import InputError, suggestion
from stockflow.labels import fold as fold
from stockflow.settings.sources import FileFormat
from stockflow.tables.encodings import decode
from stockflow.tables.formats import BATCH_ROWS, delimited_rows, parquet_rows
from stockflow.tables.input_files import read_input
from stockflow.tables.workbooks import SIGNATURES, Rows, Workbook

SEPARATORS = (",", ";", "\t", "|")
HEADER_SEARCH_ROWS = 30
MOST_COLUMNS = 16_384


@dataclass(frozen=True)
class Sheet:
    """A file's cells, indexed by row number, under headers in lower case."""

    file: str
    cells: pd.DataFrame
    headers: dict[str, str]
    separator: str | None
    """None where the file stores numbers as numbers."""
    header_row: int = 1
    positions: dict[str, int] = field(default_factory=dict)
    """The number of each header's column, from 1."""
    unnamed: tuple[int, ...] = ()
    """The numbers of columns that have values and no header."""
    name: str | None = None
    """Its name in a workbook."""
    merged: frozenset[tuple[int, int]] = frozenset()
    """The row and column of each cell that is merged into another."""
    other_sheets: tuple[str, ...] = ()
    """The workbook's other sheets that hold anything."""
    counts_from_1904: bool = False
    """Whether it is of a workbook whose serial numbers of days begin then."""
    title: str = ""
    """The text above the header."""
    read: set[str] = field(default_factory=set)
    """The headers whose cells have been read so far."""

    def has(self, header: str) -> bool:
        """Whether there is a column of this name, in any letter case."""
        return fold(header) in self.headers

    def place(self, row: object, header: str) -> str:
        """Where a cell is, as a user would look for it."""
        return f'{self.file}, row {row}, column "{self.headers[fold(header)]}"'

    def renamed(self, names: Mapping[str, str]) -> "Sheet":
        """Only these columns, under new names. Messages still give the file's headers."""
        return replace(
            self,
            cells=self.cells[list(names)].rename(columns=names),
            headers={new: self.headers[old] for old, new in names.items()},
            positions={new: self.positions[old] for old, new in names.items()},
        )

    def respelt(self, names: Iterable[str]) -> "Sheet":
        """The sheet with a header such as "Sample size" under the name sample_size."""
        spelt = _spellings(self.headers, map(fold, names))
        return self.renamed({header: spelt.get(header, header) for header in self.headers})

    def require(self, names: Iterable[str], advice: str = "") -> None:
        """Raise an error at the first of these columns that is missing."""
        _require(f"{self.file}, row {self.header_row}", names, self.headers, advice)


def _joined(name: str) -> str:
    return fold(name).replace(" ", "").replace("_", "")


def _spellings(headers: Collection[str], names: Iterable[str]) -> dict[str, str]:
    """For each absent name, the one header that differs from it only in how words are joined."""
    wanted, found = set(names), {}
    for name in sorted(wanted - set(headers)):
        alike = [h for h in headers if h not in wanted and _joined(h) == _joined(name)]
        if len(alike) == 1:
            found[alike[0]] = name
    return found


def read_sheet(
    file: str,
    required: Sequence[str],
    form: FileFormat,
    setting: str,
    likely: Collection[str] = (),
    sheet_setting: str | None = None,
    advice: str = "",
) -> Sheet:
    """Read the table whose header row names the required columns, and at best the likely ones."""
    wanted, mark = {fold(name) for name in (*required, *likely)}, form.decimal_mark or "."
    table = partial(_sheet, file, required, wanted, advice)
    try:
        content = read_input(file)
        if content.startswith(SIGNATURES):
            book = Workbook(content, mark, file)
            place = sheet_setting or f"{setting}.sheet"
            name = _chosen_sheet(file, book, required, wanted, form.sheet, place)
            rows, merged = book.whole_sheet(name)
            sheet = table(iter(rows), None)
            others = tuple(other for other in book.names if other != name and book.rows(other, 1))
            return replace(
                sheet,
                name=name,
                merged=merged,
                other_sheets=others,
                counts_from_1904=book.counts_from_1904,
            )
        if content.startswith(b"PAR1") and b"\0" in content:
            return table(parquet_rows(content, mark, file), None)
        text = decode(content, form.encoding, file, setting)
        separator, content = _separator(text, wanted), text.encode()
        del text
        return table(delimited_rows(file, content, separator), separator)
    except (OSError, EOFError, zlib.error, csv.Error, ValueError, OverflowError) as error:
        raise InputError(
            f"{file}: this cannot be read as a table ({error}).\nSave it again as CSV in UTF-8."
        ) from None


def _require(place: str, names: Iterable[str], headers: dict[str, str], advice: str = "") -> None:
    for name in (name for name in names if fold(name) not in headers):
        advice = advice or "Rename it in the file or in the settings."
        raise InputError(
            f'{place}: there is no column "{name}".\n{suggestion(name, headers.values())} {advice}'
        )


def _sheet(
    file: str,
    required: Sequence[str],
    wanted: set[str],
    advice: str,
    rest: Iterator[list[str]],
    separator: str | None,
) -> Sheet:
    rows = list(islice(rest, HEADER_SEARCH_ROWS))
    if not any(cell.strip() for row in chain(rows, rest) for cell in row):
        raise InputError(f"{file}: the file is empty.\nGive it a header row and data.")
    start = _first_header(rows, _header_row(rows, wanted)[1], wanted)
    place, positions = f"{file}, row {start + 1}", dict[str, int]()
    if len(rows[start]) > MOST_COLUMNS:
        raise InputError(
            f"{place}: there are {len(rows[start]):,} columns, and the limit is {MOST_COLUMNS:,}.\n"
            "Give each record a row of its own."
        )
    headers = {fold(name): name.strip() for name in rows[start] if fold(name)}
    found = _spellings(headers, wanted).values()
    _require(place, [name for name in required if fold(name) not in found], headers, advice)
    if not headers:
        raise InputError(f"{place}: there is no header.\nPut it in the first row.")
    for position, name in enumerate(map(fold, rows[start]), 1):
        if name in positions:
            raise InputError(f'{place}: two columns are "{name}".\nRename one.')
        positions |= {name: position} if name else {}
    body = _columns(file, chain(rows[start + 1 :], rest), start, max(positions.values()))
    unnamed = [n for n in body if n not in positions.values() and (body[n] != "").any()]
    cells = body[list(positions.values())].set_axis(list(positions), axis=1)
    sheet = Sheet(file, cells, headers, separator, start + 1, positions, tuple(unnamed))
    title = " ".join(" ".join(cell for row in rows[:start] for cell in row).split())
    return replace(sheet, title=title).respelt(wanted)


def _columns(file: str, rows: Iterable[list[str]], start: int, width: int) -> pd.DataFrame:
    body = _filled_rows(file, enumerate(rows, start + 2), width)
    numbers: list[int] = []
    parts: list[list[pa.Array]] = [[] for _ in range(width)]
    while batch := list(islice(body, BATCH_ROWS)):
        numbers += [number for number, _ in batch]
        for position, part in enumerate(parts):
            part.append(pa.array([row[position] for _, row in batch], pa.large_string()))
    if not numbers:
        raise InputError(f"{file}: there is a header and no data.\nAdd the rows.")
    columns = (pd.Series(pa.chunked_array(part).combine_chunks(), dtype=str) for part in parts)
    cells = {position: column.str.strip() for position, column in enumerate(columns, 1)}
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
                "Look for a missing or stray separator, give each column a header in one row, "
                "or remove the row if it is a note."
            )
        yield number, row


def _header_row(rows: Rows, wanted: set[str]) -> tuple[tuple[int, int], int]:
    """How well the best of the first rows serves as a header, and its position."""
    names, scores = [_joined(name) for name in wanted], [] if rows else [(0, 0)]
    for row in rows[:HEADER_SEARCH_ROWS]:
        cells = [_joined(cell) for cell in row if cell.strip()]
        scores.append((sum(name in cells for name in names), len(cells)))
    return max(scores), scores.index(max(scores))


def _first_header(rows: Rows, best: int, wanted: set[str]) -> int:
    """Where a wider table is pasted below another, the first must not pass for a title."""
    header = {fold(cell) for cell in rows[best]}
    for position, row in enumerate(rows[:best]):
        names = {fold(cell) for cell in row} - {""}
        has_data = any("".join(between).strip() for between in rows[position + 1 : best])
        if has_data and len(names) > 1 and header & wanted <= names <= header:
            return position
    return best


def _separator(text: str, wanted: set[str]) -> str:
    opening = text[:65536].splitlines()[:HEADER_SEARCH_ROWS]

    def score(separator: str) -> tuple[int, int]:
        rows = csv.reader(opening, delimiter=separator, skipinitialspace=True)
        return _header_row(list(rows), wanted)[0]

    return max(SEPARATORS, key=score)


def _chosen_sheet(
    file: str,
    book: Workbook,
    required: Sequence[str],
    wanted: set[str],
    named: str | None,
    place: str,
) -> str:
    if named is not None:
        for name in (name for name in book.names if fold(name) == fold(named)):
            return name
        raise InputError(
            f'{place}: {file} has no sheet "{named}".\n{suggestion(named, book.names)}'
        )
    openings = {name: book.rows(name, HEADER_SEARCH_ROWS) for name in book.names}
    for needed in (wanted, {fold(name) for name in required}):
        whole = [
            n for n, rows in openings.items() if _header_row(rows, needed)[0][0] == len(needed)
        ]
        if len(whole) > 1:
            raise InputError(
                f'{file}: the sheets "{whole[0]}" and "{whole[1]}" both have these columns.\n'
                f"Name one under {place}, or save each as a file and list those."
            )
        if whole:
            return whole[0]
    return max(openings, key=lambda name: _header_row(openings[name], wanted)[0])
