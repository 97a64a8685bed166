"""The jobs that standardise one index, and that combine several."""

from collections.abc import Sequence

import pandas as pd

from stockflow.data.catch_rates.combining import combine
from stockflow.data.catch_rates.standardisation import GroomedLogbook, standardise
from stockflow.data.logbooks.vessels import BEHIND
from stockflow.errors import InputError
from stockflow.jobs.failed_indices import FAILED, FAILED_TABLE, lack_of_index
from stockflow.jobs.jobs import Job
from stockflow.settings.catch_rates import CatchRate, CombinedCatchRate
from stockflow.settings.logbooks import Logbook
from stockflow.settings.sources import FishingYear
from stockflow.tables.bundles import TableSet, read_bundle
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
    setting, seed = CatchRate(**job.settings["index"]), job.settings.get("seed", 1)
    try:
        tables = standardise(name, setting, logbook, job.notes, seed)
    except InputError as error:
        # With no other index to publish, the run stops as it does for any bad input.
        if not job.settings.get("has_others"):
            raise
        _save_failure(job, results, str(error))
    else:
        _save(job, results, "catch_rates", tables)


def combine_catch_rates(job: Job, bundles: Sequence[str], results: str) -> None:
    """Write the weighted mean of indices, whose bundles come in the order of the weights."""
    setting = CombinedCatchRate(**job.settings["combined"])
    if lack := lack_of_index(bundles, setting.weights):
        _save_failure(job, results, f"It is a combination, and {lack}.\nMend that index.")
        return
    parts = dict(zip(setting.weights, map(read_bundle, bundles), strict=True))
    table = combine(job.settings["name"], setting, parts, job.notes)
    _save(job, results, "combined_catch_rates", {"catch_rates": table})


def _save_failure(job: Job, results: str, reason: str) -> None:
    """The reason may quote a record, so it goes to the log and not to the published notes."""
    name = job.settings["name"]
    job.log.append(f"{FAILED}{reason}")
    job.notes.warn(
        f'The index "{name}" could not be fitted, so it is left out, with every result that needs '
        "it. The run's last lines and the index's log say why."
    )
    job.save(results, {FAILED_TABLE: pd.DataFrame({"series": [name]})})


def _save(job: Job, results: str, section: str, tables: TableSet) -> None:
    name = job.settings["name"]
    values = tables["catch_rates"][["year", "value", "cv", "catch_rate", BEHIND]]
    job.save(results, tables | {"series_index": made_series(name, f"{section}.{name}", values)})
