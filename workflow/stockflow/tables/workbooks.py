"""Rows of text from a workbook's sheets."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import product

from stockflow.errors import InputError
from stockflow.tables.error_cells import error_cells
from stockflow.tables.formats import as_text
from stockflow.tables.stray_cells import without_stray_blanks

Rows = list[list[str]]

# How a zip (.xlsx, .xlsm, .ods) and an .xls file begin.
SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


@contextmanager
def _damage_as_value_error() -> Iterator[None]:
    try:
        yield
    except (KeyboardInterrupt, SystemExit, InputError):
        raise
    # A damaged file can make the library panic, which is no Exception.
    except BaseException as error:
        raise ValueError(error) from None


def _counts_from_1904(content: bytes) -> bool:
    """Whether its serial numbers of days begin in 1904, as those of older Macs do."""
    if not content.startswith(b"PK"):
        # The record Date1904, which comes before every sheet.
        found = re.search(rb"\x22\x00\x02\x00([\x00\x01])\x00", content)
        return bool(found and found[1] == b"\x01")
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        xml = archive.read(
            "content.xml" if "content.xml" in archive.namelist() else "xl/workbook.xml"
        )
    return bool(re.search(rb"""date1904=["'](1|true)|null-date [^>]*value=["']1904""", xml))


class Workbook:
    """An open workbook. Its numbers are written with the decimal mark `mark`."""

    def __init__(self, content: bytes, mark: str, file: str = "") -> None:
        from python_calamine import CalamineWorkbook, SheetTypeEnum

        with _damage_as_value_error():
            self.content, self.mark = without_stray_blanks(content, file), mark
            self.counts_from_1904 = _counts_from_1904(self.content)
            book = CalamineWorkbook.from_filelike(io.BytesIO(self.content))
            self.sheets = {
                sheet.name: book.get_sheet_by_name(sheet.name)
                for sheet in book.sheets_metadata
                if sheet.typ == SheetTypeEnum.WorkSheet
            }
        self.names = list(self.sheets)
        if not self.names:
            raise ValueError("it has no sheet")

    def rows(self, name: str, most: int | None = None) -> Rows:
        """A sheet's first rows, in which a cell that holds an error is blank."""
        with _damage_as_value_error():
            stored = self.sheets[name].to_python(skip_empty_area=False, nrows=most)
        return [
            row if row.count("") == len(row) else [as_text(value, self.mark) for value in row]  # type: ignore[misc]
            for row in stored
        ]

    def whole_sheet(self, name: str) -> tuple[Rows, frozenset[tuple[int, int]]]:
        """A sheet with its errors spelt out, and the cells that are merged into another.

        A cell that is merged downwards gives its value to each of its rows.
        """
        rows, merged = self.rows(name), set()
        with _damage_as_value_error():
            errors = list(error_cells(self.content, name))
            ranges = self.sheets[name].merged_cell_ranges or []
        height, width = len(rows), len(rows[0]) if rows else 0
        for row, column, text in errors:
            if column < width:
                rows += [[""] * width for _ in range(len(rows), row + 1)]
                rows[row][column] = rows[row][column] or text
        for (top, left), (bottom, right) in ranges:
            if top < height and left < width and rows[top][left]:
                down = range(top, min(bottom + 1, height))
                for row in down:
                    rows[row][left] = rows[top][left]
                cells = product(down, range(left, min(right + 1, width)))
                merged |= {(row + 1, col + 1) for row, col in cells if (row, col) != (top, left)}
        return rows, frozenset(merged)
