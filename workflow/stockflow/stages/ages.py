"""The job that turns measured fish into ages, growth and mortality."""

import pandas as pd

from stockflow.ages.catch_curves import COLUMNS, catch_curves
from stockflow.ages.growth import growth_tables
from stockflow.ages.keys import age_compositions, length_classes, stratum_weights
from stockflow.ages.samples import read_fish
from stockflow.settings.ages import AgeSamples
from stockflow.settings.sources import FishingYear
from stockflow.stages.jobs import Job


def analyse_ages(job: Job, results: str) -> None:
    """Write each sector's ages as a series for the model, and the tables behind them."""
    settings, notes = AgeSamples(**job.settings["ages"]), job.notes
    fish = read_fish(settings, FishingYear(**job.settings["fishing_year"]), notes)
    fish["length_class"] = length_classes(fish["length"], settings.length_bin)
    by_sector = settings.key_by == "year_and_sector"
    ages, keys = age_compositions(fish, by_sector, notes)
    weights = stratum_weights(fish, by_sector)
    growth, sizes = growth_tables(fish, weights, settings.age_at_zero_length, notes)
    curve = settings.catch_curve
    tables = {
        "age_compositions": ages,
        "age_length_keys": keys,
        "growth": growth,
        "size_at_age": sizes,
        "catch_curves": catch_curves(ages, curve, notes)
        if curve
        else pd.DataFrame(columns=COLUMNS),
        "series_ages": ages.assign(source_file="ages", source_row=float("nan")),
    }
    job.save(results, tables)
