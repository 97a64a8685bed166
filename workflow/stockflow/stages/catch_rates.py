"""The job that standardises one index."""

from stockflow.catch_rates.standardisation import GroomedLogbook, standardise
from stockflow.settings.catch_rates import CatchRate
from stockflow.settings.logbooks import Logbook
from stockflow.settings.sources import FishingYear
from stockflow.stages.jobs import Job
from stockflow.tables.bundles import read_bundle
from stockflow.tables.series import made_series


def standardise_catch_rates(job: Job, records: str, results: str) -> None:
    """Write the index, both to publish and as a series for the model."""
    name, stored = job.settings["name"], read_bundle(records)
    logbook = GroomedLogbook(
        records=stored.pop("records"),
        joins=list(stored.values()),
        settings=Logbook(**job.settings["logbook"]),
        fishing_year=FishingYear(**job.settings["fishing_year"]),
    )
    tables = standardise(name, CatchRate(**job.settings["index"]), logbook, job.notes)
    series = made_series(
        name, f"catch_rates.{name}", tables["catch_rates"][["year", "value", "cv"]]
    )
    job.save(results, tables | {"series_index": series})
