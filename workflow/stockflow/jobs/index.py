"""The job that writes the page over a run's reports."""

import json
from collections.abc import Sequence
from pathlib import Path

from stockflow.jobs.jobs import Job
from stockflow.report.index import index_page
from stockflow.writing import replacing


def write_index(job: Job, answers: Sequence[str], page: str) -> None:
    """From each report's first screen, in the order of the run's list."""
    each = (json.loads(Path(file).read_bytes()) for file in answers)
    with replacing(page) as partial:
        text = index_page(dict(zip(job.settings["assessments"], each, strict=True)))
        partial.write_text(text, encoding="utf-8")
