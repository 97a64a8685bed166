"""The jobs that analyse length frequencies and gonads."""

from collections.abc import Mapping

from stockflow.data.samples.gonads import gonad_tables
from stockflow.data.samples.length_variance import variance_components
from stockflow.data.samples.lengths import frequency_tables, read_lengths
from stockflow.jobs.jobs import Job
from stockflow.jobs.publishing import publish
from stockflow.settings.samples import Gonads, LengthFrequencies
from stockflow.settings.sources import FishingYear


def weigh_lengths(job: Job, outputs: Mapping[str, str]) -> None:
    """Write the length frequencies under each weighting, and their variance components."""
    setting = LengthFrequencies(**job.settings["length_frequencies"])
    rows = read_lengths(setting, FishingYear(**job.settings["fishing_year"]), job.notes)
    components = variance_components(rows, setting.variance_components, job.notes)
    publish(job, outputs, frequency_tables(rows, setting) | {"length_variance": components})


def find_spawning_season(job: Job, outputs: Mapping[str, str]) -> None:
    """Write the gonad index by month, and the season."""
    setting, year = Gonads(**job.settings["gonads"]), FishingYear(**job.settings["fishing_year"])
    publish(job, outputs, gonad_tables(setting, year, job.notes))
