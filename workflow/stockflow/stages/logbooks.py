"""The jobs that groom a logbook and allocate its unspecified catch."""

from stockflow.logbooks.allocation import allocate, allocation_table
from stockflow.logbooks.grooming import groom
from stockflow.logbooks.ledger import Ledger
from stockflow.logbooks.ranges import mended
from stockflow.logbooks.reading import read_joins, read_links, read_logbook
from stockflow.settings.logbooks import Logbook
from stockflow.settings.sources import FishingYear
from stockflow.stages.jobs import Job
from stockflow.tables.bundles import read_bundle, write_bundle


def groom_logbook(job: Job, groomed: str, results: str) -> None:
    """Write clean records, and the count of what each step did."""
    name, logbook = job.settings["name"], Logbook(**job.settings["logbook"])
    year = FishingYear(**job.settings["fishing_year"])
    raw = read_logbook(name, logbook, year, job.notes)
    joins = read_joins(name, logbook, year, job.notes)
    links = read_links(name, logbook, year, job.notes)
    ledger = Ledger(name, "all uses", logbook.catch_unit)
    records = groom(raw, joins, logbook, year, ledger, job.notes, links)
    # Days without a record take their covariates from these tables.
    pairs = zip(joins, logbook.join, strict=True)
    joins = [mended(table, join.added, logbook) for table, join in pairs]
    write_bundle(
        groomed, {"records": records} | {f"join_{i}": table for i, table in enumerate(joins)}
    )
    job.save(results, {"grooming": ledger.table()})


def allocate_species(job: Job, groomed: str, allocated: str, results: str) -> None:
    """Write the records with their allocated catch, and the yearly totals."""
    name, logbook = job.settings["name"], Logbook(**job.settings["logbook"])
    assert logbook.allocation is not None, "only a logbook with an allocation has this job"
    tables = read_bundle(groomed)
    records = tables["records"]
    records["allocated_catch"] = allocate(
        records, logbook.allocation, f"logbooks.{name}", job.notes
    )
    write_bundle(allocated, tables)
    job.save(results, {"allocation": allocation_table(records, name, logbook.catch_unit)})
