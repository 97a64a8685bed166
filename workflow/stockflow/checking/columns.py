"""A file's other faults, since a reader stops at the first column that has one."""

from stockflow.checking.findings import Findings
from stockflow.data.logbooks.reading import NUMBERS
from stockflow.errors import InputError
from stockflow.settings.sources import FishingYear, RecordFiles, Tables
from stockflow.tables.cells import Cells
from stockflow.tables.files import read_sheet
from stockflow.tables.layouts import LAYOUTS, table_cells
from stockflow.tables.notes import Notes

# Our names for the columns that hold numbers in every kind of file of records.
NUMERIC = {*NUMBERS, "count", "length", "weight", "sample_weight"}


def check_record_columns(
    file: str, setting: RecordFiles, place: str, year: FishingYear, findings: Findings
) -> None:
    """Look for each column that the setting names, and read it alone."""
    try:
        cells = Cells(read_sheet(file, [], setting, place), setting, place)
    except InputError:
        # The reader has said why, and said it better, since it knew the headers to look for.
        return
    present = [header for header in setting.columns.values() if cells.sheet.has(header)]
    for name, header in setting.columns.items() if present else ():
        if header not in present:
            findings.attempt(read_sheet, file, [*present, header], setting, place)
        elif name == "date":
            findings.attempt(cells.dates, header)
        elif name == "year":
            findings.attempt(cells.years, header, year)
        elif name in NUMERIC:
            findings.attempt(cells.numbers, header)


def check_table_columns(
    file: str, kind: str, tables: Tables, year: FishingYear, findings: Findings
) -> None:
    """Read each column of a ready table alone."""
    cells = findings.attempt(table_cells, file, kind, tables, Notes("check"))
    if cells is None:
        return
    _, value, optional = LAYOUTS.get(kind, ([], "", []))
    is_long = cells.sheet.has(value)
    for header in cells.sheet.headers:
        if header == "year" and (kind in LAYOUTS or not cells.text("age").is_unique):
            findings.attempt(cells.years, header, year)
        elif header in ("series", "sex", "age", "length"):
            continue
        elif header in (value, *optional) if is_long else cells.is_mostly_numbers(header):
            findings.attempt(cells.numbers, header)
