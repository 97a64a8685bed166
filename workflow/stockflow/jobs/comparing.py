"""The job that compares this year's files, series, settings and quotas with an archive's."""

import io
from collections.abc import Sequence

import pandas as pd

from stockflow.archives import quota_bridging
from stockflow.archives.provenance import describe_inputs
from stockflow.archives.revisions import by_name, compare_files, compare_series, compare_settings
from stockflow.archives.steps import State
from stockflow.archives.storage import Archive, read_archive
from stockflow.jobs.archives import stored_series
from stockflow.jobs.failed_indices import lack_of_index
from stockflow.jobs.jobs import Job

ADVICE_COLUMNS = ["pool", "year", "option", "catch", "limit_risk", "outcome"]


def compare_with_archive(job: Job, archive: str, bundles: Sequence[str], results: str) -> None:
    """Write what changed."""
    old, record = read_archive(archive), describe_inputs(job.settings)
    if old.provenance["assessment"] != job.settings["name"]:
        job.notes.warn(
            f'The archive "{old.label}" is of an assessment named '
            f'"{old.provenance["assessment"]}". Check that it is of this stock.'
        )
    series = by_name(old.series), by_name(stored_series(bundles, "this year's data"))
    tables = {
        "previous_archive": _about(old),
        "previous_advice": _advice(old),
        "revised_files": compare_files(old.provenance, record),
        "revised_series": compare_series(*series),
        "changed_settings": compare_settings(old.provenance, record),
        "quota_bridge": pd.DataFrame(columns=quota_bridging.COLUMNS),
    }
    quotas = old.provenance["settings"]["quota"], record["settings"]["quota"]
    if all(quotas):
        stored = pd.read_csv(io.BytesIO(old.files["tables/quota.csv"]), converters={"basis": str})
        before, after = map(State, quotas, series)
        needed = (one["series"] for basis in quotas[1]["bases"].values() for one in basis.values())
        # A year whose indicator could not be fitted has no quota.
        if len(stored) and not lack_of_index(bundles, needed):
            tables["quota_bridge"] = quota_bridging.bridge_quotas(before, after, stored)
    job.save(results, tables)


def _advice(archive: Archive) -> pd.DataFrame:
    """No rows if the archive has no advice, as one without a model or from an early release."""
    if (stored := archive.files.get("tables/advice.csv")) is None:
        return pd.DataFrame(columns=ADVICE_COLUMNS)
    table = pd.read_csv(io.BytesIO(stored), converters={"pool": str}, dtype={"year": "Int64"})
    return table[ADVICE_COLUMNS]


def _about(archive: Archive) -> pd.DataFrame:
    record, base = archive.provenance, archive.base
    row = {"label": archive.label, "made": record["made"], "base_case": base.name if base else ""}
    return pd.DataFrame([row | record["code"]], dtype=str)
