"""Recreational harvest from surveys, and series of effort."""

import numpy as np
import pandas as pd

from stockflow.data.logbooks.grooming import species_groups
from stockflow.errors import InputError
from stockflow.settings.harvest import Effort, SurveyHarvest
from stockflow.settings.sources import FishingYear
from stockflow.settings.syntax import expression_columns
from stockflow.tables.expressions import evaluate
from stockflow.tables.notes import Notes
from stockflow.tables.records import (
    ORIGIN,
    Kind,
    look_up,
    read_records,
    refuse_blanks,
    refuse_repeats,
    refuse_rows,
)
from stockflow.tables.units import TONNES_PER_UNIT, Unit

FATES = ["kept", "released"]


def survey_harvest(
    setting: SurveyHarvest, fishing_year: FishingYear, place: str, notes: Notes | None = None
) -> pd.DataFrame:
    """By year: the fish kept and released, and the number and tonnes that died."""
    kinds: dict[str, Kind] = {"year": "year", "kept": "number", "released": "number"}
    kinds |= {"species": "label", "method": "label", "region": "label"}
    needed = {"species": setting.species, "method": setting.kept_factors, "region": None}
    optional = [name for name, used in needed.items() if not used]
    columns = {name: name for name in kinds}
    rows = read_records(
        setting.survey,
        columns,
        kinds,
        setting,
        place,
        fishing_year,
        optional,
        notes=notes,
        units=dict.fromkeys(FATES, Unit("fish")),
        keyed=True,
    )
    refuse_blanks(rows, [name for name in kinds if name not in optional])
    refuse_rows(rows, (rows[FATES] < 0).any(axis=1), "a count is negative", "Correct it.")
    if "species" in optional and "species" in rows and rows["species"].nunique() > 1:
        raise InputError(f"{place}: the survey has several species.\nSay which under species.")
    rows = rows.astype({"year": int})
    # Regions add. Two estimates of the same fish must not.
    survey = [name for name in ("year", "region") if name in rows]
    if "method" in rows:
        cure = (
            "If they count different fish, give each its own label in a column region, and they "
            "will be added. If they estimate the same fish, choose one."
        )
        mixed = rows.groupby(survey, dropna=False)["method"].transform("nunique") > 1
        refuse_rows(rows, mixed, "{year} has estimates by more than one method", cure)
    apart = "give each its own label in a column region, and they will be added"
    rows = refuse_repeats(rows, [*survey, "species"] if "species" in rows else survey, apart)
    if setting.kept_factors:
        rows["kept"] *= look_up(rows, "method", setting.kept_factors, f"{place}.kept_factors")
    group = species_groups(rows, setting.species, place) if setting.species else "target"
    rows = rows.assign(group=group)

    def total(name: str) -> pd.DataFrame:
        return rows[FATES].where(rows["group"] == name, 0.0, axis=0).groupby(rows["year"]).sum()

    target, identified = total("target"), total("target") + total("others")
    orphaned = ((total("unspecified") > 0) & (identified == 0)).any(axis=1)
    problem = "{year} has unspecified fish, and no identified ones to share them by"
    refuse_rows(rows, rows["year"].map(orphaned), problem, "Add the identified fish.")
    fish = target + total("unspecified") * (target / identified).fillna(0)
    number = fish["kept"] + setting.discard_mortality * fish["released"]
    tonnes = number * setting.mean_weight * TONNES_PER_UNIT["kg"]
    return fish.assign(catch=tonnes, number=number, basis="survey").reset_index()


def effort_series(setting: Effort, fishing_year: FishingYear, place: str) -> pd.DataFrame:
    """Effort by year, with the file and row that gave it."""
    kinds: dict[str, Kind] = dict.fromkeys(expression_columns(setting.value), "number")
    kinds["year"] = "year"
    columns = {name: name for name in kinds}
    rows = read_records(setting.file, columns, kinds, setting, place, fishing_year, keyed=True)
    refuse_blanks(rows, list(kinds))
    rows = rows.astype({"year": int})
    rows = refuse_repeats(rows, ["year"], "give each a file and a name of its own under effort")
    rows["effort"] = evaluate(setting.value, rows, f"{place}.value").astype(float)
    wrong = ~rows["effort"].between(0, np.inf, inclusive="left")
    refuse_rows(rows, wrong, "the effort in {year} comes to {effort}", f"Correct it, or {place}.")
    return rows[["year", "effort", *ORIGIN]]
