"""The job that bridges from an archive's base case to this year's."""

from collections.abc import Sequence

import pandas as pd

from stockflow.archives.bridging import COLUMNS, bridge
from stockflow.archives.revisions import by_name
from stockflow.archives.steps import State
from stockflow.archives.storage import read_archive
from stockflow.jobs.archives import base_case, stored_series
from stockflow.jobs.jobs import Job


def bridge_from_archive(
    job: Job, archive: str, bundles: Sequence[str], fit: str, results: str
) -> None:
    """Write each step's estimates at the mode."""
    old, settings = read_archive(archive), job.settings
    if old.base is None:
        job.notes.inform(f'The archive "{old.label}" has no stock model to bridge from.')
        job.save(results, {"bridge": pd.DataFrame(columns=COLUMNS)})
        return
    base = base_case(settings, fit)
    before = State(old.base.model, by_name(old.series))
    after = State(base.model, by_name(stored_series(bundles, "this year's data")))
    search = settings["starts"], settings["seed"]
    job.save(results, bridge(before, after, (old.base, base), *search, job.notes))
