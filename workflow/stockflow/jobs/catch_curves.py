"""The job that fits the catch-curve mixture models."""

from collections.abc import Mapping

from stockflow.data.catch_curves.estimation import read_otoliths, survival_tables
from stockflow.data.samples.lengths import read_lengths
from stockflow.jobs.jobs import Job
from stockflow.jobs.publishing import publish
from stockflow.settings.samples import LengthFrequencies
from stockflow.settings.sources import FishingYear
from stockflow.settings.survival import Survival
from stockflow.tables.bundles import stack
from stockflow.tables.notes import Notes
from stockflow.tables.series import made_series


def estimate_survival(job: Job, outputs: Mapping[str, str]) -> None:
    """Write each model's survival, both to publish and as a series for quotas."""
    setting, year = (
        Survival(**job.settings["survival"]),
        FishingYear(**job.settings["fishing_year"]),
    )
    otoliths = read_otoliths(setting, year, job.notes)
    lengths = None
    if job.settings.get("length_frequencies"):
        measured = LengthFrequencies(**job.settings["length_frequencies"])
        # Their own job reports what reading them did.
        lengths = read_lengths(measured, year, Notes("")), measured.length_bin
    tables = survival_tables(setting, otoliths, lengths, job.settings["seed"], job.notes)
    series = stack(
        made_series(str(name), f"survival.models.{name}", rows[["year", "value", "cv"]])
        for name, rows in tables["survival"].groupby("series", sort=False)
    )
    publish(job, outputs, tables | {"series_index": series})
