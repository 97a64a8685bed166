"""The job that writes the report, and the record of the run."""

import json
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from stockflow.archives.listing import public_record
from stockflow.archives.provenance import WHOLE_RECORD, describe_run
from stockflow.jobs.catalogue import PUBLISHED
from stockflow.jobs.clearing import clear_stale
from stockflow.jobs.jobs import Job
from stockflow.report.answers import first_answers
from stockflow.report.page import write_page
from stockflow.report.results import Results
from stockflow.report.whole_figures import draw_withheld_indices
from stockflow.writing import replacing


def write_report(
    job: Job,
    tables: Sequence[str],
    figures: str,
    page: str,
    provenance: str | None = None,
    workbook: Path | None = None,
    answers: str | None = None,
) -> None:
    """Draw the figures and the page. With `provenance`, record the run and clear what is stale.

    `answers` keeps the page's first screen for the index.
    """
    settings = job.settings
    results = Results.read(tables, settings["axes"], settings["bases"], settings["levels"])
    results = replace(results, models=settings.get("models", {}))
    if provenance:
        results = replace(results, provenance=describe_run(settings))
        record = results.provenance
        whole = Path(provenance).parent / WHOLE_RECORD
        for path, content in ((whole, record), (Path(provenance), public_record(record))):
            with replacing(path) as partial:
                partial.write_text(json.dumps(content, indent=1) + "\n", encoding="utf-8")
        removed = clear_stale(Path(provenance).parent, settings["current"])
        job.log.extend(f"removed {name}" for name in removed)
        draw_withheld_indices(results, PUBLISHED["catch_rates"], Path(provenance).parent)
    title, about = settings["title"], settings["about"]
    drawn = write_page(results, title, about, Path(figures), Path(page), workbook)
    if answers:
        with replacing(answers) as partial:
            partial.write_text(json.dumps(first_answers(results, title, about)), encoding="utf-8")
    job.log.extend(f"drew {name}" for name in drawn)
