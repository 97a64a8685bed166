import pytest

from stockflow.jobs.quotas import set_quota
from stockflow.jobs.tables import read_tables
from stockflow.runner import job_settings
from tests.settings_jobs import job_of, plan_of, results_of


@pytest.fixture(scope="session")
def quota_of(tmp_path_factory):
    """The result tables for a table of indicators, and these settings."""

    def quota_of(index, catch=None, **quota):
        folder, tables = tmp_path_factory.mktemp("quota"), {}
        for kind, text in (("index", index), ("catch", catch)):
            if text:
                (folder / f"{kind}.csv").write_text(text)
                tables[kind] = f"{kind}.csv"
        plan = plan_of(folder, {"tables": tables, "quota": quota})
        read_tables(job_of(job_settings.for_table(plan)), folder / "tables.zip")
        return results_of(set_quota, job_settings.for_quota(plan), [folder / "tables.zip"])

    return quota_of
