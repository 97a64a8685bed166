"""Results of a stage that has one job, which needs no other to gather them."""

from collections.abc import Mapping

from stockflow.jobs.jobs import Job
from stockflow.tables.bundles import TableSet, write_csv


def publish(job: Job, outputs: Mapping[str, str], tables: TableSet) -> None:
    """Write the bundle to the output `results`, and each other output's table of its name."""
    job.save(outputs["results"], tables)
    for name in outputs.keys() - {"results"}:
        write_csv(outputs[name], tables[name])
