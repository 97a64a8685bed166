"""Reading measured and aged fish."""

import re
from collections.abc import Mapping, Sequence

import pandas as pd

from stockflow.data.ages.slips import warn_of_slips
from stockflow.data.samples.reading import read_fish_rows
from stockflow.errors import InputError, correct_or_list
from stockflow.settings.ages import AgeSamples
from stockflow.settings.sources import FishingYear
from stockflow.settings.syntax import expression_columns
from stockflow.tables.expressions import select
from stockflow.tables.files import fold
from stockflow.tables.notes import Notes
from stockflow.tables.records import (
    Kind,
    look_up,
    origin,
    refuse_blanks,
    refuse_rows,
)

KINDS: dict[str, Kind] = {
    "date": "date",
    "year": "year",
    "sector": "label",
    "sex": "label",
    "length": "number",
    "weight": "number",
    "age": "age",
    "month": "whole",
    "increments": "age",
    "edge": "label",
    "fish": "label",
    "sample": "label",
}


def read_fish(settings: AgeSamples, fishing_year: FishingYear, notes: Notes) -> pd.DataFrame:
    """A row a fish, with its year, sector and length, and its age or otolith if that was read."""
    fish = read_fish_rows(settings, KINDS, "ages", fishing_year, notes)
    refuse_blanks(fish, [name for name in ("date", "sector") if name in fish])
    cure = correct_or_list("ages")
    if "month" not in fish and "date" in fish:
        fish["month"] = fish["date"].dt.month
    if settings.where:
        fish = _chosen(fish, settings.where, notes)
    for name in (name for name in ("length", "weight") if name in fish):
        refuse_rows(fish, fish[name] <= 0, f"the {name} is {{{name}:g}}", cure)
    if unmeasured := fish["length"].isna().sum():
        notes.inform(f"{unmeasured} fish have no length, and are left out.")
    fish = fish.dropna(subset="length")
    if fish["increments" if settings.age_groups else "age"].isna().all():
        raise InputError(
            f"{settings.file[0]}: no fish has a length and an age.\nCheck ages.columns."
        )
    warn_of_slips(fish, "ages", notes)
    if "sector" in fish:
        _note_like_sectors(fish, notes)
    if settings.by_sex:
        fish["sex"] = named_codes(fish, "sex", settings.by_sex, "ages.by_sex")
    return fish.assign(sector=fish.get("sector", "all"), sex=fish.get("sex", "all"))


def named_codes(
    fish: pd.DataFrame, column: str, codes: Mapping[str, Sequence[str]], setting: str
) -> pd.Series:
    """The name under which a setting lists each fish's code. A blank stays blank."""
    names = {code: fold(name) for name in codes for code in codes[name]}
    coded = fish.dropna(subset=column)
    # Some programs save the code 1 as 1.0 in a column that has blanks.
    plain = coded[column].str.replace(r"^(\d+)[.,]0+$", r"\1", regex=True)
    coded = coded.assign(**{column: coded[column].where(coded[column].isin(list(names)), plain)})
    return look_up(coded, column, names, setting).reindex(fish.index).astype(str)


def _note_like_sectors(fish: pd.DataFrame, notes: Notes) -> None:
    """A stray full stop would otherwise move a fish to a series of its own, unseen."""
    first = fish.drop_duplicates("sector")
    for _, alike in first.groupby(first["sector"].map(lambda name: re.sub(r"[\W_]", "", name))):
        if len(alike) > 1:
            names = " and ".join(f'"{name}"' for name in alike["sector"])
            notes.warn(
                f"The sectors {names} are separate series. If they are one, spell them alike. "
                f"See {origin(alike)}."
            )


def _chosen(fish: pd.DataFrame, where: str, notes: Notes) -> pd.DataFrame:
    chosen = select(where, fish, "ages.where")
    blank = fish[expression_columns(where)].isna().any(axis=1)
    if not chosen.any():
        raise InputError("ages.where: no fish meets it.\nWiden it.")
    notes.inform(f"{(~chosen).sum()} of {len(fish)} fish do not meet ages.where, and are left out.")
    if blank.any():
        notes.warn(
            f"{blank.sum()} fish lack a value that ages.where tests, "
            f"and it leaves out {(blank & ~chosen).sum()} of them."
        )
    return fish[chosen]
