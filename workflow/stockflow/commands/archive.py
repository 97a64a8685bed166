"""`stockflow archive`: store finished results under a label."""

import json
from pathlib import Path

from stockflow.archives.storage import archive_path
from stockflow.commands.check import planned_jobs
from stockflow.errors import InputError, listed
from stockflow.jobs.archives import RUN_FIRST, store_results
from stockflow.runner.job_settings import for_archive
from stockflow.runner.plan import Plan
from stockflow.settings.loading import load_assessment
from stockflow.writing import refuse_if_read_only


def archive(file: Path, label: str) -> Path:
    """Archive the working folder's results of this assessment, if a run would change none."""
    plan = Plan(load_assessment(file))
    for folder in (archive_path(Path(), plan.name, label).parent, Path(".snakemake")):
        refuse_if_read_only(folder)
    if jobs := planned_jobs(file):
        raise InputError(
            f"{plan.folder} is not up to date: a run would start {listed(jobs, 3)}.\n{RUN_FIRST}"
        )
    return store_results(json.loads(for_archive(plan)), Path(plan.folder), label)
