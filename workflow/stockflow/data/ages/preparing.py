"""From files of fish to their ages and lengths by year: all that needs no fitting."""

from dataclasses import dataclass

import pandas as pd

from stockflow.data.ages.keys import age_compositions, length_classes
from stockflow.data.ages.lengths import length_compositions
from stockflow.data.ages.otoliths import with_age_groups
from stockflow.data.ages.samples import read_fish
from stockflow.data.ages.sexes import note_unsexed, split_by_sex
from stockflow.settings.ages import AgeSamples
from stockflow.settings.sources import FishingYear
from stockflow.tables.bundles import stack
from stockflow.tables.classes import CLASS_END
from stockflow.tables.notes import Notes


@dataclass(frozen=True)
class PreparedFish:
    """The fish, each series' compositions, and the age-length keys behind its ages."""

    fish: pd.DataFrame
    lengths: pd.DataFrame
    ages: pd.DataFrame
    keys: pd.DataFrame


def prepare_fish(settings: AgeSamples, fishing_year: FishingYear, notes: Notes) -> PreparedFish:
    """Read the fish, and count them by length and by age."""
    fish = read_fish(settings, fishing_year, notes)
    fish["length_class"] = length_classes(fish["length"], settings.length_bin)
    readings = fish
    if settings.age_groups:
        fish, readings = with_age_groups(fish, settings.age_groups, notes)
    measured, keyed = [fish], [readings]
    if settings.by_sex:
        note_unsexed(fish, notes)
        measured += split_by_sex(fish)
        keyed += split_by_sex(readings)
    lengths = length_compositions(stack(measured), settings.length_bin)
    found = [age_compositions(one, settings.key_by == "year_and_sector", notes) for one in keyed]
    ages, keys = map(stack, zip(*found, strict=True))
    return PreparedFish(fish, lengths, ages, keys)


def sampled_series(prepared: PreparedFish, settings: AgeSamples) -> dict[str, pd.DataFrame]:
    """The ages and the lengths, as series that a model can fit."""
    source = {"source_file": "ages", "source_row": float("nan")}
    lengths = prepared.lengths.drop(columns="proportion")
    lengths[CLASS_END] = (lengths["length"] + settings.length_bin).round(6)
    return {"ages": prepared.ages.assign(**source), "lengths": lengths.assign(**source)}
