"""The job that turns measured fish into ages, lengths, growth and mortality."""

import pandas as pd

from stockflow.data.ages.catch_curves import COLUMNS, catch_curves
from stockflow.data.ages.growth import growth_tables, weight_at_length
from stockflow.data.ages.keys import age_compositions, length_classes, stratum_weights
from stockflow.data.ages.lengths import length_compositions
from stockflow.data.ages.otoliths import with_age_groups
from stockflow.data.ages.samples import read_fish
from stockflow.data.ages.sexes import note_unsexed, split_by_sex
from stockflow.jobs.jobs import Job
from stockflow.settings.ages import AgeSamples
from stockflow.settings.sources import FishingYear
from stockflow.tables.bundles import stack
from stockflow.tables.classes import CLASS_END


def analyse_ages(job: Job, results: str) -> None:
    """Write each sector's ages and lengths as series for the model, and the tables behind them."""
    settings, notes = AgeSamples(**job.settings["ages"]), job.notes
    fish = read_fish(settings, FishingYear(**job.settings["fishing_year"]), notes)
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
    by_sector = settings.key_by == "year_and_sector"
    found = [age_compositions(one, by_sector, notes) for one in keyed]
    ages, keys = map(stack, zip(*found, strict=True))
    weights = stratum_weights(fish, by_sector)
    growth, sizes = growth_tables(fish, weights, settings.age_at_zero_length, notes)
    if settings.weight_at_length:
        growth = stack([growth, weight_at_length(fish, notes)])
    curve, source = settings.catch_curve, {"source_file": "ages", "source_row": float("nan")}
    ends = {CLASS_END: (lengths["length"] + settings.length_bin).round(6)}
    tables = {
        "age_compositions": ages,
        "age_length_keys": keys,
        "length_compositions": lengths,
        "growth": growth,
        "size_at_age": sizes,
        "catch_curves": catch_curves(ages, curve, notes)
        if curve
        else pd.DataFrame(columns=COLUMNS),
        "series_ages": ages.assign(**source),
        "series_lengths": lengths.drop(columns="proportion").assign(**source, **ends),
    }
    job.save(results, tables)
