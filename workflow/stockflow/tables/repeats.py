"""Rows that share a key which must have one row. They are seldom one row typed twice."""

from collections.abc import Sequence

import pandas as pd

from stockflow.errors import listed
from stockflow.tables.files import Sheet, fold

# Each record's whole sheet, which shows what the columns that are not read say of it.
SHEET = "source_sheet"


def differing_headers(rows: pd.DataFrame, unread: bool = False) -> list[str]:
    """The headers under which these records' rows differ, or only the `unread` ones."""
    if SHEET not in rows:
        return []
    sheets: list[Sheet] = rows[SHEET].tolist()
    cells = [sheet.cells.loc[row] for sheet, row in zip(sheets, rows["source_row"], strict=True)]
    return [
        f'"{typed}"'
        for header, typed in sheets[0].headers.items()
        if not (unread and header in sheets[0].read)
        and len({fold(row[header]) for row in cells if header in row}) > 1
    ]


def cure_for_repeats(rows: pd.DataFrame, keys: Sequence[str], apart: str, combine: bool) -> str:
    """What to do, such that nothing is lost. `apart` says how to keep the rows separate."""
    one_row = f"The table takes one row for each {' and '.join(keys)}"
    remedy = ", or ".join(filter(None, ["combine them into one row" * combine, apart]))
    if headers := differing_headers(rows.iloc[:100]):
        return f"They differ in {listed(headers)}. {one_row}, whatever else differs: {remedy}."
    return f"{one_row}. If these are one row entered twice, remove the copy. If not, {remedy}."
