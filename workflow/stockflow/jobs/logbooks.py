"""The jobs that groom a logbook and allocate its unspecified catch."""

import pandas as pd

from stockflow.data.logbooks.allocation import allocate, allocation_table
from stockflow.data.logbooks.grooming import groom
from stockflow.data.logbooks.ledger import ALL_USES, Ledger
from stockflow.data.logbooks.ranges import mended
from stockflow.data.logbooks.reading import read_joins, read_links, read_logbook
from stockflow.data.logbooks.vessels import VESSEL_COLUMNS, catching
from stockflow.jobs.jobs import Job
from stockflow.settings.logbooks import Logbook
from stockflow.settings.sources import FishingYear
from stockflow.tables.bundles import read_bundle, write_bundle


def groom_logbook(job: Job, groomed: str, results: str) -> None:
    """Write clean records, and the count of what each step did."""
    name, logbook = job.settings["name"], Logbook(**job.settings["logbook"])
    year = FishingYear(**job.settings["fishing_year"])
    raw = read_logbook(name, logbook, year, job.notes)
    joins = read_joins(name, logbook, year, job.notes)
    links = read_links(name, logbook, year, job.notes)
    columns = {
        *logbook.row_columns,
        *logbook.derive,
        *(n for one in logbook.join for n in one.added),
    }
    named = not columns.isdisjoint(VESSEL_COLUMNS)
    ledger = Ledger(name, ALL_USES, logbook.catch_unit, names_vessels=named)
    records = groom(raw, joins, logbook, year, ledger, job.notes, links)
    # Days without a record take their covariates from these tables.
    pairs = zip(joins, logbook.join, strict=True)
    joins = [mended(table, join.added, logbook) for table, join in pairs]
    write_bundle(
        groomed, {"records": records} | {f"join_{i}": table for i, table in enumerate(joins)}
    )
    job.save(results, {"grooming": ledger.table().assign(vessels_in_year=_thinnest_year(records))})


def _thinnest_year(records: pd.DataFrame) -> float:
    """The logbook's total, less the published years, would give away a year of few vessels."""
    counts = catching(records, records["catch"], records["year"])
    return float(counts[counts > 0].min())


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
