"""The job that turns measured fish into ages, lengths, growth and mortality."""

import pandas as pd

from stockflow.data.ages.catch_curves import COLUMNS, catch_curves
from stockflow.data.ages.growth import growth_tables, weight_at_length
from stockflow.data.ages.keys import stratum_weights
from stockflow.data.ages.preparing import prepare_fish, sampled_series
from stockflow.jobs.jobs import Job
from stockflow.settings.ages import AgeSamples
from stockflow.settings.sources import FishingYear
from stockflow.tables.bundles import stack


def analyse_ages(job: Job, results: str) -> None:
    """Write each sector's ages and lengths as series for the model, and the tables behind them."""
    settings, notes = AgeSamples(**job.settings["ages"]), job.notes
    prepared = prepare_fish(settings, FishingYear(**job.settings["fishing_year"]), notes)
    fish, lengths, ages = prepared.fish, prepared.lengths, prepared.ages
    weights = stratum_weights(fish, settings.key_by == "year_and_sector")
    growth, sizes = growth_tables(fish, weights, settings.age_at_zero_length, notes)
    if settings.weight_at_length:
        growth = stack([growth, weight_at_length(fish, notes)])
    curve, series = settings.catch_curve, sampled_series(prepared, settings)
    tables = {
        "age_compositions": ages,
        "age_length_keys": prepared.keys,
        "length_compositions": lengths,
        "growth": growth,
        "size_at_age": sizes,
        "catch_curves": catch_curves(ages, curve, notes)
        if curve
        else pd.DataFrame(columns=COLUMNS),
        "series_ages": series["ages"],
        "series_lengths": series["lengths"],
    }
    job.save(results, tables)
