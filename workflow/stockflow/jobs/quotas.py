"""The job that applies the quota rules."""

from collections.abc import Mapping, Sequence

import pandas as pd

from stockflow.advice.quotas.rules import quota_tables
from stockflow.jobs.catalogue import PUBLISHED
from stockflow.jobs.failed_indices import lack_of_index
from stockflow.jobs.jobs import Job
from stockflow.jobs.publishing import publish
from stockflow.settings.quota import Quota
from stockflow.tables.bundles import collect


def set_quota(job: Job, bundles: Sequence[str], outputs: Mapping[str, str]) -> None:
    """Write the quota of every indicator, rule and root."""
    series = collect(bundles, ["series_index", "series_catch"])
    setting = Quota(**job.settings["quota"])
    needed = (one.series for basis in setting.bases.values() for one in basis.values())
    if lack := lack_of_index(bundles, needed):
        job.notes.warn(f"No quota is set, because {lack}.")
        tables = dict.fromkeys(PUBLISHED["quota"], pd.DataFrame(columns=["basis"]))
    else:
        tables = quota_tables(setting, series["series_index"], series["series_catch"], job.notes)
    publish(job, outputs, tables)
