"""A file's other faults, since a reader stops at the first column that has one."""

from collections.abc import Mapping

from stockflow.checking.findings import Findings
from stockflow.errors import InputError
from stockflow.logbooks.reading import NUMBERS
from stockflow.settings.sources import FileFormat, FishingYear
from stockflow.tables.cells import Cells
from stockflow.tables.files import read_sheet

# Our names for the columns that hold numbers in every kind of file.
NUMERIC = {*NUMBERS, "value", "cv", "count", "sample_size", "length", "weight", "sample_weight"}


def check_columns(
    file: str,
    columns: Mapping[str, str],
    form: FileFormat,
    place: str,
    year: FishingYear,
    findings: Findings,
    all_needed: bool,
) -> None:
    """Read each of `columns` (our name: the file's) alone."""
    try:
        cells = Cells(read_sheet(file, [], form, place), form, place)
    except InputError:
        # The reader has said why, and said it better, since it knew the headers to look for.
        return
    if not any(map(cells.sheet.has, columns.values())):
        return
    for name, header in columns.items():
        if not cells.sheet.has(header):
            if all_needed:
                present = [one for one in columns.values() if cells.sheet.has(one)]
                findings.attempt(read_sheet, file, [*present, header], form, place)
        elif name == "date":
            findings.attempt(cells.dates, header)
        elif name == "year":
            findings.attempt(cells.years, header, year)
        elif name in NUMERIC:
            findings.attempt(cells.numbers, header)
