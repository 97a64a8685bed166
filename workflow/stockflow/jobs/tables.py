"""The job that reads ready series."""

from stockflow.jobs.jobs import Job
from stockflow.settings.sources import FishingYear, Tables
from stockflow.tables.series import read_table


def read_tables(job: Job, results: str) -> None:
    """Check the users' tables of series, and store them tidy."""
    tables, year = Tables(**job.settings["tables"]), FishingYear(**job.settings["fishing_year"])
    series = {
        f"series_{kind}": read_table(kind, tables, year, job.notes) for kind in tables.files()
    }
    job.save(results, series)
