"""The job that writes the report."""

from collections.abc import Sequence
from pathlib import Path

from stockflow.report.page import write_page
from stockflow.report.results import Results
from stockflow.stages.catalogue import PUBLISHED
from stockflow.stages.jobs import Job


def write_report(job: Job, tables: Sequence[str], figures: str, page: str) -> None:
    """Draw the figures and the page, and clear the tables of sections that no longer exist."""
    current = {Path(table).stem for table in tables}
    for name in {name for names in PUBLISHED.values() for name in names} - current:
        Path(tables[0]).with_name(f"{name}.csv").unlink(missing_ok=True)
    settings = job.settings
    results = Results.read(tables, settings["axes"], settings["bases"], settings["levels"])
    drawn = write_page(results, settings["title"], settings["about"], Path(figures), Path(page))
    job.log.extend(f"drew {name}" for name in drawn)
