"""The report's tables and the result tables, as one Excel workbook."""

import math
from collections.abc import Mapping, Sequence
from itertools import accumulate
from pathlib import Path
from typing import Any

import pandas as pd
import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from stockflow.report.blocks import Table
from stockflow.report.wording import SIGNIFICANT_DIGITS

# Of result tables. These take a few seconds, and keep each sheet under Excel's 1,048,576 rows.
MOST_CELLS = 400_000
# Excel's own limits.
MOST_COLUMNS, MOST_CHARACTERS, LONGEST_SHEET_NAME = 16_384, 32_767, 31
CUT = " [cut here: a cell holds no more]"
WIDEST_COLUMN = 60


def write_workbook(
    path: Path, title: str, shown: Sequence[Table], results: Mapping[str, pd.DataFrame]
) -> None:
    """A sheet of contents, one for each table of the page, and one for each result table."""
    # With constant_memory, rows go to disk as they are written.
    book = xlsxwriter.Workbook(str(path), {"constant_memory": True})
    bold = book.add_format({"bold": True})
    contents = book.add_worksheet("Contents")
    contents.set_column(0, 0, LONGEST_SHEET_NAME)
    contents.set_column(2, 2, 2 * WIDEST_COLUMN)
    contents.write_string(0, 0, _fitting(title), bold)
    contents.write_row(2, 0, ("Sheet", "Rows", "Holds"), bold)
    sheets: list[tuple[str, pd.DataFrame, str, Table | None]] = [
        *((f"Table {i}", one.rows, one.caption, one) for i, one in enumerate(shown, 1)),
        *((k, rows, f"tables/{k}.csv", None) for k, rows in sorted(results.items()) if len(rows)),
    ]
    smallest = sorted(results, key=lambda name: results[name].size)
    totals = accumulate(results[name].size for name in smallest)
    bulk = {name for name, total in zip(smallest, totals, strict=True) if total > MOST_CELLS}
    for row, (name, rows, about, table) in enumerate(sheets, 3):
        if name in bulk or rows.size > MOST_CELLS or rows.shape[1] > MOST_COLUMNS:
            contents.write_string(row, 0, name)
            about = f"Left out for its size, {rows.size:,} cells: {about}"
        else:
            name = name[:LONGEST_SHEET_NAME]
            contents.write_url(row, 0, f"internal:'{name}'!A1", string=name)
            _write_sheet(book, book.add_worksheet(name), rows, table)
        contents.write_number(row, 1, len(rows))
        contents.write_string(row, 2, _fitting(about))
    try:
        book.close()
    except FileCreateError as error:
        # A full disk is then told as one.
        raise error.args[0] from None


def _write_sheet(book: Any, sheet: Any, rows: pd.DataFrame, table: Table | None) -> None:
    """Text is only ever written as text, so that no name can become a formula or a link."""
    top = 2 if table else 0
    if table:
        sheet.write_string(0, 0, _fitting(table.caption))
    heading = book.add_format({"bold": True, "bottom": 1, "text_wrap": True})
    for column, (name, values) in enumerate(rows.items()):
        texts = (text for text in values.head(200) if isinstance(text, str))
        longest = max(map(len, [*texts, *str(name).split()]), default=0)
        sheet.set_column(column, column, min(max(longest + 2, 12), WIDEST_COLUMN))
        sheet.write_string(top, column, _fitting(str(name)), heading)
    sheet.freeze_panes(top + 1, 0)
    formats: dict[str, Any] = {}
    columns = [values.tolist() for _, values in rows.items()]
    for row, values in enumerate(zip(*columns, strict=True), top + 1):
        for column, value in enumerate(values):
            if isinstance(value, bool):
                sheet.write_boolean(row, column, value)
            elif isinstance(value, int | float) and math.isfinite(value):
                code = _number_format(value, table.decimals) if table else ""
                if code and code not in formats:
                    formats[code] = book.add_format({"num_format": code})
                sheet.write_number(row, column, value, formats.get(code))
            elif not pd.isna(value) and value != "":
                sheet.write_string(row, column, _fitting(str(value)))


def _number_format(value: float, decimals: int | None) -> str:
    """The decimals that the page shows. The cell keeps the rest."""
    if decimals is None and value and not isinstance(value, int):
        if abs(value) < 1e-4:
            return "0.00E+00"
        decimals = SIGNIFICANT_DIGITS - 1 - math.floor(math.log10(abs(value)))
    return "#,##0" + ("." + "0" * decimals if decimals and decimals > 0 else "")


def _fitting(text: str) -> str:
    return text if len(text) <= MOST_CHARACTERS else text[: MOST_CHARACTERS - len(CUT)] + CUT
