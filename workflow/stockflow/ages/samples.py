"""Reading measured and aged fish."""

import pandas as pd

from stockflow.errors import InputError
from stockflow.logbooks.covariates import fishing_years
from stockflow.settings.ages import AgeSamples
from stockflow.settings.sources import FishingYear
from stockflow.tables.notes import Notes
from stockflow.tables.records import Kind, read_records, refuse_blanks, refuse_rows

KINDS: dict[str, Kind] = {
    "date": "date",
    "year": "year",
    "sector": "label",
    "sex": "label",
    "length": "number",
    "weight": "number",
    "age": "age",
}


def read_fish(settings: AgeSamples, fishing_year: FishingYear, notes: Notes) -> pd.DataFrame:
    """A row a fish, with its year, sector and length, and its age if it was read."""
    fish = read_records(settings.file, settings.columns, KINDS, settings, "ages", fishing_year)
    refuse_blanks(fish, [name for name in ("date", "year", "sector") if name in fish])
    if "year" not in fish:
        fish["year"] = fishing_years(fish["date"], fishing_year)
    cure = "Correct it. If it stands for no value, list it under ages.missing_values."
    for name in (name for name in ("length", "weight") if name in fish):
        refuse_rows(fish, fish[name] <= 0, f"the {name} is {{{name}:g}}", cure)
    if unmeasured := fish["length"].isna().sum():
        notes.inform(f"{unmeasured} fish have no length, and are left out.")
    fish = fish.dropna(subset="length").astype({"year": int})
    if fish["age"].isna().all():
        raise InputError(
            f"{settings.file[0]}: no fish has a length and an age.\nCheck ages.columns."
        )
    return fish.assign(sector=fish.get("sector", "all"), sex=fish.get("sex", "all"))
