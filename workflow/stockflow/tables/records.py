"""Typed tables from users' files, with the file and row of every record."""

from collections.abc import Collection, Mapping, Sequence
from typing import Literal

import pandas as pd

from stockflow.errors import InputError, listed, suggestion
from stockflow.settings.sources import FileFormat, FishingYear
from stockflow.tables.cells import Cells
from stockflow.tables.files import fold, read_sheet

Kind = Literal["number", "whole", "year", "date", "label", "unknown"]
ORIGIN = ["source_file", "source_row"]


def read_records(
    files: Sequence[str],
    columns: Mapping[str, str],
    kinds: Mapping[str, Kind],
    form: FileFormat,
    setting: str,
    fishing_year: FishingYear,
    optional: Collection[str] = (),
    fingerprint: bool = False,
) -> pd.DataFrame:
    """The files' rows, end to end, with `columns` (our name: the file's) under our names.

    A column of unknown kind is numbers if most of its cells are. With `fingerprint`, a column of
    that name holds a hash of each whole row, by which repeats are found.
    """
    required = [header for name, header in columns.items() if name not in optional]
    kinds = dict(kinds)
    frames = []
    for file in files:
        cells = Cells(read_sheet(file, required), form, setting)
        cells.refuse_totals()
        frame = pd.DataFrame({"source_file": file, "source_row": cells.sheet.cells.index})
        frame.index = cells.sheet.cells.index
        for name, header in columns.items():
            if not cells.sheet.has(header):
                continue
            if name not in kinds and cells.text(header).notna().any():
                kinds[name] = "unknown" if cells.is_mostly_numbers(header) else "label"
            frame[name] = _typed(cells, header, kinds.get(name, "number"), fishing_year)
        if fingerprint:
            whole_rows = cells.sheet.cells.sort_index(axis=1).apply(lambda c: c.str.lower())
            frame["fingerprint"] = pd.util.hash_pandas_object(whole_rows, index=False)
        frames.append(frame)
    labels = [name for name, kind in kinds.items() if kind == "label"]
    records = pd.concat(frames, ignore_index=True)
    return records.astype({name: str for name in labels if name in records})


def _typed(cells: Cells, header: str, kind: Kind, fishing_year: FishingYear) -> pd.Series:
    match kind:
        case "number":
            return cells.numbers(header)
        case "whole":
            return cells.whole_numbers(header)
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


def refuse_rows(records: pd.DataFrame, wrong: pd.Series, problem: str, cure: str) -> None:
    """Raise an error that names the wrong rows. `problem` may name columns, as in {year}."""
    if wrong.any():
        rows = records[wrong]
        first = {str(name): value for name, value in rows.iloc[0].items()}
        raise InputError(f"{origin(rows)}: {problem.format(**first)}.\n{cure}")


def refuse_blanks(records: pd.DataFrame, names: Sequence[str]) -> None:
    """Raise an error where one of these columns has no value."""
    for name in names:
        cure = "Fill it in, or remove the row."
        refuse_rows(records, records[name].isna(), f"the {name} is blank", cure)


def refuse_repeats(records: pd.DataFrame, keys: Sequence[str]) -> None:
    """Raise an error that names the rows of the first key that appears twice."""
    repeated = records[records.duplicated(list(keys), keep=False)]
    if len(repeated):
        rows = next(iter(repeated.groupby(list(keys), sort=False, dropna=False)))[1]
        places = " and ".join(origin(part) for _, part in rows.groupby("source_file"))
        what = ", ".join(f"{key} {rows[key].astype(str).iloc[0]}" for key in keys)
        raise InputError(f"{places}: {what} appears more than once.\nKeep one row.")


def look_up(
    records: pd.DataFrame, name: str, meanings: Mapping[str, object], setting: str
) -> pd.Series:
    """What a setting says of each label in a column. A label that it lacks is an error."""
    values = (
        records[name].fillna("").map({fold(label): meaning for label, meaning in meanings.items()})
    )
    unknown = records[values.isna()]
    if len(unknown):
        labels = unknown[name].fillna("")
        raise InputError(
            f'{origin(unknown[labels == labels.iloc[0]])}: the {name} "{labels.iloc[0]}" is not '
            f"listed under {setting}.\n{suggestion(labels.iloc[0], meanings)} "
            "Correct the cell, or add the label to that setting."
        )
    return values
