"""The jobs that estimate species proportions, and give a logbook's records their share."""

from collections.abc import Sequence

import pandas as pd

from stockflow.data.logbooks.vessels import BEHIND
from stockflow.data.observers.periods import Periods
from stockflow.data.observers.proportions import species_proportions
from stockflow.data.observers.shares import (
    logbook_catch,
    logbook_vessels,
    series_catch,
    shared_records,
)
from stockflow.jobs.jobs import Job
from stockflow.settings.logbooks import Logbook
from stockflow.settings.proportions import SpeciesProportions
from stockflow.settings.sources import FishingYear
from stockflow.tables.bundles import collect, read_bundle, stack, write_bundle
from stockflow.tables.series import made_series


def estimate_proportions(job: Job, catches: Sequence[str], results: str) -> None:
    """Write the proportions. `catches` holds the logbook's records, the catch table, or nothing."""
    name, setting = job.settings["name"], SpeciesProportions(**job.settings["proportions"])
    periods = Periods(setting.period, FishingYear(**job.settings["fishing_year"]))
    place, mixed = f"species_proportions.{name}", pd.Series(index=pd.Index([], int), dtype=float)
    fleet = None
    if setting.logbook:
        records = read_bundle(catches[0], ["records"])["records"]
        mixed = logbook_catch(records, job.settings["unit"], periods, place)
        fleet = logbook_vessels(records, periods, place)
    elif setting.catch_series:
        given = collect(catches, ["series_catch"])["series_catch"]
        mixed = series_catch(given, setting.catch_series, place)
    tables = species_proportions(
        name, setting, periods, mixed, job.settings["seed"], job.notes, fleet
    )
    if setting.catch_series and setting.shares:
        tables["series_catch"] = stack(
            made_series(share, f"{place}.shares.{share}", rows[["year", "catch", BEHIND]])
            for share, rows in tables["species_catch"].groupby("series")
        )
    if setting.shares:
        job.notes.inform(
            f"{place}: harvests, catch rates and models take the proportions as exact, so their "
            "errors leave out that of the proportions."
        )
    job.save(results, tables)


def share_catch(job: Job, mixed: str, proportions: str, shared: str) -> None:
    """Write a logbook's records with one share of their catch."""
    settings, tables = job.settings, read_bundle(mixed)
    shares = read_bundle(proportions, ["shares"])["shares"].set_index("period")
    tables["records"] = shared_records(
        tables["records"],
        shares.loc[shares["share"] == settings["share"], "proportion"],
        Logbook(**settings["logbook"]),
        Periods(settings["period"], FishingYear(**settings["fishing_year"])),
        f"species_proportions.{settings['name']}",
    )
    write_bundle(shared, tables)
    job.log.append(f"wrote records: {len(tables['records'])} rows")
