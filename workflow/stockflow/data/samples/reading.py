"""Reading files of sampled fish."""

from collections.abc import Mapping, Sequence

import pandas as pd

from stockflow.data.ages.slips import warn_of_slips, warn_of_units
from stockflow.errors import InputError, correct_or_list
from stockflow.settings.ages import AgeSamples
from stockflow.settings.samples import FishFiles, MeasuredFiles
from stockflow.settings.sources import FishingYear
from stockflow.settings.syntax import expression_columns
from stockflow.tables.expressions import select
from stockflow.tables.extracts import fish_once
from stockflow.tables.notes import Notes
from stockflow.tables.records import (
    Kind,
    read_records,
    refuse_beyond,
    refuse_blanks,
    refuse_repeats,
    refuse_rows,
)
from stockflow.tables.repeats import SHEET
from stockflow.tables.spellings import settle_spellings
from stockflow.tables.units import Unit, units_named
from stockflow.tables.years import fishing_years, with_fishing_years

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
# How many of each unit make a centimetre or a kilogram.
PER_OWN_UNIT = {"cm": 1, "mm": 10, "kg": 1, "g": 1000}


def read_fish_rows(
    setting: AgeSamples | FishFiles,
    kinds: Mapping[str, Kind],
    place: str,
    fishing_year: FishingYear,
    notes: Notes,
) -> pd.DataFrame:
    """Any files of fish: each row once, with its `year`, in centimetres and kilograms."""
    own = setting if isinstance(setting, FishFiles) else None
    year = FishingYear() if own and own.calendar_years else fishing_year
    stated = _stated_units(setting)
    rows = read_records(
        setting.file,
        setting.columns,
        {name: kind for name, kind in kinds.items() if name in setting.columns},
        setting,
        place,
        year,
        fingerprint=bool(own and own.drop_duplicates),
        notes=notes,
        chooses_columns=True,
        units=_expected_units(setting, stated, place),
        keyed=bool(own),
    )
    refuse_blanks(rows, ["year" if "year" in rows else "date"])
    if kinds.get("month"):
        refuse_beyond(rows, {"month": (1, 12)}, place)
    counted_in = setting.counted_in if isinstance(setting, MeasuredFiles) else None
    rows = with_fishing_years(rows, counted_in, year, place, notes)
    rows["year"] = rows["year"] if "year" in rows else fishing_years(rows["date"], year)
    rows = settle_spellings(rows.astype({"year": int}), LABELS, place, notes)
    rows = fish_once(rows, setting, rows["year"], place, notes)
    rows = rows.assign(**{name: rows[name] / PER_OWN_UNIT[unit] for name, unit in stated.items()})
    if "length" in rows:
        warn_of_units(rows, stated, place, notes, weighs=not own)
    return rows


def _stated_units(setting: AgeSamples | FishFiles) -> dict[str, str]:
    units = {name: getattr(setting, f"{name}_unit", None) for name in ("length", "weight")}
    return {name: unit for name, unit in units.items() if unit}


def _expected_units(
    setting: AgeSamples | FishFiles, stated: Mapping[str, str], place: str
) -> dict[str, Unit]:
    def unit(name: str, usual: str, other: str) -> Unit:
        cure = f"Set {place}.{name}_unit to {usual} or {other}, and convert any other unit."
        return Unit(stated.get(name, usual), cure)

    units = {"length": unit("length", "cm", "mm")}
    if isinstance(setting, AgeSamples):
        units["weight"] = unit("weight", "kg", "g")
    elif named := units_named(setting.columns.get("weight", ""), "weight"):
        units["gonad_weight"] = Unit(named[0], "Give it in the unit of the fish's weight.")
    return units


def read_samples(
    setting: FishFiles, needed: Sequence[str], place: str, fishing_year: FishingYear, notes: Notes
) -> pd.DataFrame:
    """Rows with a `year` and a `count` of fish. Those left out are counted in the notes."""
    rows = read_fish_rows(setting, KINDS, place, fishing_year, notes)

    def leave_out(unwanted: pd.Series, why: str) -> pd.DataFrame:
        if unwanted.any():
            notes.inform(f"{unwanted.sum()} of {len(rows)} rows {why}, and are left out.")
        return rows[~unwanted]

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
    rows = rows.drop(columns=SHEET).assign(count=rows.get("count", 1)).astype({"count": int})
    rows = rows[rows["count"] > 0].reset_index(drop=True)
    if rows.empty:
        raise InputError(f"{setting.file[0]}: no fish are left to use.\nCheck {place}.columns.")
    if "length" in rows:
        warn_of_slips(rows, place, notes)
    return rows


def _check_values(rows: pd.DataFrame, place: str) -> None:
    refuse_blanks(rows, [name for name in ("count", "sample", "fish") if name in rows])
    if "fish" in rows:
        keys = [name for name in ("year", "sample", "fish") if name in rows]
        refuse_repeats(rows, keys, "give each fish its own number", combine=False)
    cure = correct_or_list(place)
    for name in (name for name in (*MEASURES, "count", "gonad_weight") if name in rows):
        wrong = rows[name] <= 0 if name in MEASURES else rows[name] < 0
        refuse_rows(rows, wrong, f"the {name} is {{{name}:g}}", cure)
