"""The job that applies the quota rules."""

from collections.abc import Mapping, Sequence

from stockflow.quotas.rules import quota_tables
from stockflow.settings.quota import Quota
from stockflow.stages.jobs import Job
from stockflow.stages.publishing import publish
from stockflow.tables.bundles import collect


def set_quota(job: Job, bundles: Sequence[str], outputs: Mapping[str, str]) -> None:
    """Write the quota of every indicator, rule and root."""
    series = collect(bundles, ["series_index", "series_catch"])
    setting = Quota(**job.settings["quota"])
    tables = quota_tables(setting, series["series_index"], series["series_catch"], job.notes)
    publish(job, outputs, tables)
