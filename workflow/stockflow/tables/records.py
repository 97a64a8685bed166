"""Typed tables from users' files, with the file and row of every record."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Literal, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pandas.api.types import is_string_dtype

from stockflow.errors import InputError, correct_or_list, listed, suggestion
from stockflow.settings.sources import FileFormat, FishingYear
from stockflow.tables.cells import Cells
from stockflow.tables.files import Sheet, fold, read_sheet
from stockflow.tables.notes import Notes
from stockflow.tables.repeats import SHEET, cure_for_repeats
from stockflow.tables.rows import Rows
from stockflow.tables.units import Unit, warn_of_other_unit

Kind = Literal["number", "whole", "age", "year", "date", "label", "unknown"]
Meaning = TypeVar("Meaning")
ORIGIN = ["source_file", "source_row"]
# Beside a month or a date: whether the year is typed as 2016-17 is, and so is no calendar year.
SPANS_YEARS = "spans_years"


def read_records(
    files: Sequence[str],
    columns: Mapping[str, str],
    kinds: Mapping[str, Kind],
    form: FileFormat,
    setting: str,
    fishing_year: FishingYear,
    optional: Collection[str] = (),
    fingerprint: bool = False,
    notes: Notes | None = None,
    chooses_columns: bool = False,
    units: Mapping[str, Unit] | None = None,
    keyed: bool = False,
) -> pd.DataFrame:
    """The files' rows, end to end, with `columns` (our name: the file's) under our names.

    A column of unknown kind is numbers if most of its cells are. With `fingerprint`, a column of
    that name holds a hash of each whole row, by which repeats are found. With `notes`, sheets
    that are not read are reported. So are columns, since one may be an optional column misspelt,
    unless the user `chooses_columns` in the settings. So are headers that contradict `units`.
    A `keyed` table is one for `refuse_repeats`, which takes away the column that this adds.
    """
    required = [header for name, header in columns.items() if name not in optional]
    kinds = dict(kinds)
    frames = []
    for file in files:
        sheet = read_sheet(file, required, form, setting).respelt(columns.values())
        cells = Cells(sheet, form, setting)
        if notes:
            note_other_sheets(cells.sheet, notes)
        frame = sheet_records(
            cells, columns, kinds, fishing_year, None if chooses_columns else notes
        )
        if "year" in frame and {"date", "month"} & set(frame):
            frame[SPANS_YEARS] = cells.spans_years(columns["year"])
        if notes:
            for name, unit in (units or {}).items():
                if name in frame:
                    warn_of_other_unit(sheet, columns[name], unit, notes)
            if "date" in frame and sheet.has("year") and "year" not in map(fold, columns.values()):
                _warn_of_unread_years(frame, cells, notes)
        if keyed:
            frame[SHEET] = sheet
        if fingerprint:
            whole_rows = cells.sheet.cells.sort_index(axis=1).apply(lambda c: c.str.lower())
            frame["fingerprint"] = pd.util.hash_pandas_object(whole_rows, index=False)
        frames.append(frame)
    labels = [name for name, kind in kinds.items() if kind == "label"]
    records = pd.concat(frames, ignore_index=True)
    return records.astype({name: str for name in labels if name in records})


def _warn_of_unread_years(frame: pd.DataFrame, cells: Cells, notes: Notes) -> None:
    """Numbers of days from the wrong day 0 make dates that nothing else would question."""
    first_year = cells.sheet.cells["year"].str.extract(r"^(\d{4})(?!\d)")[0].astype(float)
    # A fishing year may be named for the year before its date's, or the year after.
    far = frame[(first_year - frame["date"].dt.year).abs() > 1]
    if len(far):
        place = origin(far.assign(source_file=Path(cells.sheet.file).name))
        notes.warn(
            f'{place}: the dates are years away from the column "{cells.sheet.headers["year"]}", '
            f"which is not read. Check them and, if they are numbers, {cells.setting}.days_since."
        )


def note_other_sheets(sheet: Sheet, notes: Notes) -> None:
    """Next year's records may have been put on a new sheet, with a header spelt another way."""
    if sheet.other_sheets:
        notes.inform(
            f'{Path(sheet.file).name}: the sheet "{sheet.name}" is read, '
            f"and not {listed(sheet.other_sheets)}."
        )


def sheet_records(
    cells: Cells,
    columns: Mapping[str, str],
    kinds: dict[str, Kind],
    fishing_year: FishingYear,
    notes: Notes | None = None,
) -> pd.DataFrame:
    """One sheet's records. The kinds that it finds are added to `kinds`, for the next file."""
    sheet = cells.sheet
    # A series may well be named "total". A vessel or a region may not.
    labelled = [h for n, h in columns.items() if kinds.get(n) == "label" and n != "series"]
    cells.refuse_totals(filter(sheet.has, labelled))
    read = {fold(header) for header in columns.values()}
    unread = [header for key, header in sheet.headers.items() if key not in read]
    unread += [f"column {position}, which has no header" for position in sheet.unnamed]
    if notes and unread:
        notes.inform(
            f"{Path(sheet.file).name}: these columns are not used: {listed(unread)}. "
            f"The table may have: {listed(columns.values())}."
        )
    frame = pd.DataFrame({"source_file": sheet.file, "source_row": sheet.cells.index})
    frame.index = sheet.cells.index
    for name, header in columns.items():
        if not sheet.has(header):
            continue
        if name not in kinds and cells.text(header).notna().any():
            kinds[name] = "unknown" if cells.is_mostly_numbers(header) else "label"
        kind = kinds.get(name, "number")
        if name == "series" and kind == "label":
            # Every row has a series, so NA is the North Atlantic.
            frame[name] = cells.labels(header, not_missing=("NA", "NaN", "NULL"))
        else:
            frame[name] = _typed(cells, header, kind, fishing_year)
    return frame


def _typed(cells: Cells, header: str, kind: Kind, fishing_year: FishingYear) -> pd.Series:
    match kind:
        case "number":
            return cells.numbers(header)
        case "whole":
            return cells.whole_numbers(header)
        case "age":
            return cells.ages(header)
        case "year":
            return cells.years(header, fishing_year)
        case "date":
            return cells.dates(header)
        case "label":
            return cells.labels(header)
    advice = f" If the column holds labels, list it under {cells.setting}.factors."
    values = cells.numbers(header, advice)
    text = cells.text(header)
    padded = text.str.fullmatch(r"0\d+")
    merged = padded & values.isin(values[~padded].dropna())
    cells.refuse(header, merged, "appears with and without leading zeros", advice.strip())
    return values


def origin(rows: pd.DataFrame) -> str:
    """The file and rows that some records came from."""
    file = rows["source_file"].iloc[0]
    numbers = rows.loc[rows["source_file"] == file, "source_row"].dropna().astype(int)
    if numbers.empty:
        return str(file)
    return f"{file}, row{'s' * (len(numbers) > 1)} {listed(numbers)}"


def refuse_rows(
    records: pd.DataFrame | Rows, wrong: pd.Series | NDArray[np.bool_], problem: str, cure: str
) -> None:
    """Raise an error that names the wrong rows. `problem` may name columns, as in {year}."""
    if wrong.any():
        rows = (records.frame() if isinstance(records, Rows) else records)[wrong]
        # Not str.format, since the user's own names may hold braces.
        for name, value in rows.iloc[0].items():
            for field, form in re.findall(rf"(\{{{re.escape(str(name))}(?::(.*?))?\}})", problem):
                problem = problem.replace(field, format(value, form))
        raise InputError(f"{origin(rows)}: {problem}.\n{cure}")


def refuse_blanks(records: pd.DataFrame, names: Sequence[str]) -> None:
    """Raise an error where one of these columns has no value."""
    for name in names:
        cure = "Fill it in, or remove the row."
        if name != "series" and is_string_dtype(records[name]):
            cure += " If it is a label such as NA, list it under not_missing, beside the file."
        refuse_rows(records, records[name].isna(), f"the {name} is blank", cure)


def refuse_beyond(
    records: pd.DataFrame, limits: Mapping[str, tuple[int, int]], setting: str
) -> None:
    """Raise an error at an impossible value. A code such as 999 would pass for a measurement."""
    cure = correct_or_list(setting)
    for name, (low, high) in limits.items():
        if name in records:
            wrong = (records[name] < low) | (records[name] > high)
            refuse_rows(records, wrong, f"the {name} {{{name}:g}} is not {low} to {high}", cure)


def refuse_repeats(
    records: pd.DataFrame, keys: Sequence[str], apart: str = "", combine: bool = True
) -> pd.DataFrame:
    """The records, unless a key appears twice. `apart` says how to keep such rows separate."""
    repeated = records[records.duplicated(list(keys), keep=False)]
    if len(repeated):
        rows = next(iter(repeated.groupby(list(keys), sort=False, dropna=False)))[1]
        places = " and ".join(origin(part) for _, part in rows.groupby("source_file"))
        what = ", ".join(f"{key} {rows[key].astype(str).iloc[0]}" for key in keys)
        cure = cure_for_repeats(rows, keys, apart, combine)
        raise InputError(f"{places}: {what} appears more than once.\n{cure}")
    return records.drop(columns=SHEET, errors="ignore")


def by_label(meanings: Mapping[str, Meaning], setting: str) -> dict[str, Meaning]:
    """A setting's entries, under their labels as records spell them."""
    folded: dict[str, Meaning] = {}
    for label, meaning in meanings.items():
        if folded.setdefault(fold(label), meaning) != meaning:
            raise InputError(f'{setting}: "{label}" is listed twice, in two spellings.\nKeep one.')
    return folded


def as_labels(values: pd.Series) -> pd.Series:
    """A column as a setting would spell it, so that the zone 1001 need not be read as a label."""
    if values.dtype.kind not in "fiu":
        return values.astype(str).str.lower()
    return values.map({value: f"{value:.15g}" for value in values.dropna().unique()}).astype(str)


def require_labels(labels: pd.Series, names: Iterable[str], setting: str) -> None:
    """Raise an error if a setting names a label that no record has."""
    present = set(labels.dropna().unique())
    for name in (name for name in names if fold(name) not in present):
        advice = suggestion(name, sorted(present))
        raise InputError(f'{setting}: no record has {labels.name} "{name}".\n{advice}')


def look_up(
    records: pd.DataFrame, name: str, meanings: Mapping[str, object], setting: str
) -> pd.Series:
    """What a setting says of each label in a column. A label that it lacks is an error."""
    values = records[name].fillna("").map(by_label(meanings, setting))
    unknown = records[values.isna()]
    if len(unknown):
        labels = unknown[name].fillna("")
        raise InputError(
            f'{origin(unknown[labels == labels.iloc[0]])}: the {name} "{labels.iloc[0]}" is not '
            f"listed under {setting}.\n{suggestion(labels.iloc[0], meanings)} "
            "Correct the cell, or add the label to that setting."
        )
    return values
