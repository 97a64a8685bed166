"""Reading files of sampled fish."""

from collections.abc import Sequence

import pandas as pd

from stockflow.data.ages.slips import warn_of_slips
from stockflow.data.logbooks.covariates import fishing_years
from stockflow.errors import InputError, correct_or_list
from stockflow.settings.samples import FishFiles
from stockflow.settings.sources import FishingYear
from stockflow.settings.syntax import expression_columns
from stockflow.tables.expressions import select
from stockflow.tables.extracts import fish_once
from stockflow.tables.notes import Notes
from stockflow.tables.records import (
    Kind,
    read_records,
    refuse_blanks,
    refuse_repeats,
    refuse_rows,
)
from stockflow.tables.spellings import settle_spellings

LABELS = ("fish", "sample", "area", "vessel", "sex")
MEASURES = ("length", "weight", "otolith_weight", "catch", "sample_weight")
KINDS: dict[str, Kind] = {
    "date": "date",
    "year": "year",
    "age": "age",
    "count": "whole",
    **dict.fromkeys(LABELS, "label"),
    **dict.fromkeys((*MEASURES, "gonad_weight"), "number"),
}


def read_samples(
    setting: FishFiles, needed: Sequence[str], place: str, fishing_year: FishingYear, notes: Notes
) -> pd.DataFrame:
    """Rows with a `year` and a `count` of fish. Those left out are counted in the notes."""
    year = FishingYear() if setting.calendar_years else fishing_year
    rows = read_records(
        setting.file,
        setting.columns,
        {name: kind for name, kind in KINDS.items() if name in setting.columns},
        setting,
        place,
        year,
        fingerprint=setting.drop_duplicates,
        notes=notes,
        chooses_columns=True,
    )

    def leave_out(unwanted: pd.Series, why: str) -> pd.DataFrame:
        if unwanted.any():
            notes.inform(f"{unwanted.sum()} of {len(rows)} rows {why}, and are left out.")
        return rows[~unwanted]

    refuse_blanks(rows, ["year" if "year" in rows else "date"])
    rows["year"] = (rows["year"] if "year" in rows else fishing_years(rows["date"], year)).astype(
        int
    )
    rows = settle_spellings(rows, LABELS, place, notes)
    rows = fish_once(rows, setting, rows["year"], place, notes)
    if setting.drop_duplicates:
        rows = leave_out(rows.duplicated("fingerprint"), "repeat another")
    for name in needed:
        rows = leave_out(rows[name].isna(), f"have no {name.replace('_', ' ')}")
    if setting.where:
        chosen = select(setting.where, rows, f"{place}.where")
        for name in expression_columns(setting.where):
            problem = f"the {name} is blank, so {place}.where cannot judge this row"
            refuse_rows(rows, rows[name].isna(), problem, "Fill it in, or remove the row.")
        rows = leave_out(~chosen, f"do not meet {place}.where")
    _check_values(rows, place)
    rows = rows.assign(count=rows.get("count", 1)).astype({"count": int})
    rows = rows[rows["count"] > 0].reset_index(drop=True)
    if rows.empty:
        raise InputError(f"{setting.file[0]}: no fish are left to use.\nCheck {place}.columns.")
    if "length" in rows:
        warn_of_slips(rows, place, notes)
    return rows


def _check_values(rows: pd.DataFrame, place: str) -> None:
    refuse_blanks(rows, [name for name in ("count", "sample", "fish") if name in rows])
    if "fish" in rows:
        refuse_repeats(rows, [name for name in ("year", "sample", "fish") if name in rows])
    cure = correct_or_list(place)
    for name in (name for name in (*MEASURES, "count", "gonad_weight") if name in rows):
        wrong = rows[name] <= 0 if name in MEASURES else rows[name] < 0
        refuse_rows(rows, wrong, f"the {name} is {{{name}:g}}", cure)
