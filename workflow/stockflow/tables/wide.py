"""Tables with a row a year, and a column for each series, age or class of length."""

import math
import re
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from stockflow.errors import InputError, listed
from stockflow.settings.sources import FishingYear
from stockflow.tables.cells import TOTALS, Cells
from stockflow.tables.classes import EXAMPLES, Class, class_columns, described, read_class
from stockflow.tables.notes import Notes
from stockflow.tables.records import ORIGIN, Kind, refuse_blanks, sheet_records

SAMPLE_SIZE = r"sample[ _.]?size|n|n[ _.]?samp|n[ _.]?fish"
# How far a total may be from its row's sum, since each cell may have been rounded.
ROUNDING = 0.02


def by_series(
    cells: Cells, value: str, optional: Sequence[str], year: FishingYear, place: str, notes: Notes
) -> pd.DataFrame:
    """The long form of years by series. A column such as survey_cv belongs to the series survey."""
    keys = _keys(cells, ["year"], year)
    headers = [header for header in cells.sheet.headers if header != "year"]
    # Where years repeat, a column of words is more likely a long table's series than remarks.
    if keys["year"].is_unique and (remarks := list(filter(cells.is_all_words, headers))):
        headers = [header for header in headers if header not in remarks]
        file = Path(cells.sheet.file).name
        notes.inform(f"{file}: these columns hold no number, and are not used: {listed(remarks)}.")
    extras = _companions(cells, headers, optional, place)
    names = [header for header in headers if header not in extras]
    if not names:
        raise InputError(f"{cells.sheet.file}: there is no column beside year.\nAdd the {value}.")
    cure = (
        f" If the column is no series, list it under {place}.ignore_columns. "
        f"A long table needs the columns series, year and {value}: "
        f"give other headers for them under {place}.columns."
    )
    parts = []
    for name in names:
        own = {what: header for header, (series, what) in extras.items() if series == name}
        values = {what: cells.numbers(h, cure) for what, h in ({value: name} | own).items()}
        parts.append(keys.assign(series=name, **values))
    table = pd.concat(parts, ignore_index=True)
    said = f"a column for each series ({listed(names, 30)})"
    said += "".join(f', "{h}" as the {what} of {series}' for h, (series, what) in extras.items())
    _note(cells, said, notes)
    if value != "value":
        return table
    # A blank index is a year with no survey. A blank catch stays, to be refused where it is used.
    blank = table.filter([value, *optional]).isna().all(axis=1)
    if blank.any():
        notes.inform(f"{Path(cells.sheet.file).name}: {blank.sum()} blank cells mean no data.")
    return table[~blank]


def by_class(cells: Cells, key: str, year: FishingYear, place: str, notes: Notes) -> pd.DataFrame:
    """The long form of years by ages or by lengths. `key` says which."""
    sheet = cells.sheet
    keys = _keys(cells, list(filter(sheet.has, ("series", "year"))), year)
    if sheet.has("sex"):
        keys["sex"] = cells.labels("sex")
    headers = [header for header in sheet.headers if header not in ("series", "year", "sex")]
    sizes = [header for header in headers if re.fullmatch(SAMPLE_SIZE, header)][:1]
    totals = list(filter(TOTALS.fullmatch, headers))
    classes = _classes(cells, [h for h in headers if h not in (*sizes, *totals)], key, place)
    counts = pd.DataFrame({header: cells.numbers(header) for header in classes})
    first, *_, last = 2 * [sheet.headers[header] for header in classes]
    said = f"a column for each {key} from {first} to {last}"
    for header in sizes:
        keys["sample_size"] = cells.numbers(header)
        said += f', "{sheet.headers[header]}" as the sample size'
    for header in totals:
        added = counts.sum(axis=1)
        wrong = (cells.numbers(header) - added).abs() > ROUNDING * added
        cure = (
            "Correct the row. If this is the number of fish sampled, name the column sample_size; "
            f"or list it under {place}.ignore_columns."
        )
        cells.refuse(header, wrong, "is not the sum of its row", cure)
        said += f', "{sheet.headers[header]}" as a check of each row'
    _note(cells, said, notes)
    sampled = counts.notna().any(axis=1)
    if not sampled.all():
        years = listed(keys.loc[~sampled, "year"].astype(int).unique(), 30)
        notes.inform(f"{Path(sheet.file).name}: the blank rows of {years} mean no data.")
    parts = [
        keys.assign(**class_columns(one, key), count=counts[header])[sampled]
        for header, one in classes.items()
    ]
    return pd.concat(parts).sort_values(["source_row", key], ignore_index=True)


def _keys(cells: Cells, names: Sequence[str], year: FishingYear) -> pd.DataFrame:
    sheet = cells.sheet
    # A first column with no header holds the numbers that some programs give the rows.
    for position in (position for position in sheet.unnamed if position > 1):
        raise InputError(
            f"{sheet.file}, row {sheet.header_row}: column {position} has values and no header.\n"
            "Give each column a header of its own, in one row."
        )
    kinds: dict[str, Kind] = {"series": "label", "year": "year"}
    keys = sheet_records(cells, {name: name for name in names}, kinds, year)
    refuse_blanks(keys, names)
    return keys[[*ORIGIN, *names]]


def _companions(
    cells: Cells, headers: Sequence[str], optional: Sequence[str], place: str
) -> dict[str, tuple[str, str]]:
    """For each header such as survey_cv, its series and what it holds."""
    found: dict[str, tuple[str, str]] = {}
    for what in optional:
        for header in headers:
            match = re.fullmatch(rf"(.+?)[ _.(]+{what}\)?|{what}[ _.(]+(.+?)\)?", header)
            if match and (series := match[1] or match[2]) in headers:
                found[header] = series, what
    names = [header for header in headers if header not in (*found, *optional)]
    for what in (what for what in optional if what in headers):
        if len(names) != 1:
            raise InputError(
                f"{cells.sheet.place(cells.sheet.header_row, what)}: it is not clear whose {what} "
                f"this is.\nName it like survey_{what}, or list it under {place}.ignore_columns."
            )
        found[what] = names[0], what
    for header, (series, what) in found.items():
        if list(found.values()).count((series, what)) > 1:
            raise InputError(
                f"{cells.sheet.place(cells.sheet.header_row, header)}: two columns give the "
                f'{what} of "{series}".\nList the one not to use under {place}.ignore_columns.'
            )
    return found


def _classes(cells: Cells, headers: Sequence[str], key: str, place: str) -> dict[str, Class]:
    """Each header's class, in rising order."""
    sheet, classes = cells.sheet, dict[str, Class]()
    for header in headers:
        where, found = sheet.place(sheet.header_row, header), read_class(header, key)
        if found is None:
            raise InputError(
                f"{where}: this is not {described(key)}, sample_size or total.\n"
                f"Write it like {EXAMPLES[key]}, or list it under {place}.ignore_columns. "
                f"A long table needs the columns series, year, {key} and count."
            )
        if _order(found) in map(_order, classes.values()):
            raise InputError(
                f"{where}: two columns are of {key} {found.start:g}.\nAdd them into one, or give "
                "each sex or fleet its own rows, with a column sex or series."
            )
        classes[header] = found
    if not classes:
        raise InputError(f"{sheet.file}: there is no column of fish.\nAdd one for each {key}.")
    rising = sorted(classes, key=lambda header: _order(classes[header]))
    for header in (header for header in rising[:-1] if classes[header].end == math.inf):
        raise InputError(
            f"{sheet.place(sheet.header_row, header)}: only the last {key} can take a plus.\n"
            f"If it adds up other columns, list it under {place}.ignore_columns."
        )
    return {header: classes[header] for header in rising}


def _order(one: Class) -> tuple[float, bool]:
    return one.start, one.form == "over"


def _note(cells: Cells, said: str, notes: Notes) -> None:
    unused = " Its first column has no header, and is not used." if cells.sheet.unnamed else ""
    notes.inform(f"{Path(cells.sheet.file).name} is read as a wide table, with {said}.{unused}")
