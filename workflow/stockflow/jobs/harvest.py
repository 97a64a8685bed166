"""The job that builds series of harvest and effort."""

from collections.abc import Sequence

import pandas as pd
from pydantic import TypeAdapter

from stockflow.data.logbooks.harvest import PART_COLUMNS, logbook_harvest
from stockflow.data.logbooks.history import reconstructed_harvest
from stockflow.data.logbooks.inflation import inflated_harvest
from stockflow.data.logbooks.surveys import effort_series, survey_harvest
from stockflow.data.logbooks.vessels import BEHIND
from stockflow.jobs.jobs import Job
from stockflow.settings.harvest import (
    Effort,
    Harvest,
    InflatedHarvest,
    LogbookHarvest,
    SurveyHarvest,
)
from stockflow.settings.sources import FishingYear
from stockflow.tables.bundles import collect, read_bundle, stack
from stockflow.tables.files import fold
from stockflow.tables.series import made_series

COLUMNS = {
    "harvest": ["series", "year", "catch", "basis", "number", "kept", "released", BEHIND],
    "harvest_parts": ["series", *PART_COLUMNS],
    "effort": ["series", "year", "effort"],
}


def build_harvest(job: Job, tables: Sequence[str], records: Sequence[str], results: str) -> None:
    """Make each series in turn, so that one may extend another."""
    year, units = FishingYear(**job.settings["fishing_year"]), job.settings["units"]
    files = dict(zip(units, records, strict=True))
    catches = collect(tables, ["series_catch"])["series_catch"]
    given = len(catches)
    made: dict[str, list[pd.DataFrame]] = {name: [] for name in COLUMNS}
    for name, content in job.settings["harvest"].items():
        setting: Harvest = TypeAdapter(Harvest).validate_python(content)
        place = f"harvest.{name}"
        if isinstance(setting, LogbookHarvest):
            rows, unit = read_bundle(files[setting.logbook])["records"], units[setting.logbook]
            series, parts = logbook_harvest(rows, unit, setting, catches, place, job.notes)
            made["harvest_parts"].append(parts.assign(series=name))
        elif isinstance(setting, SurveyHarvest):
            series = survey_harvest(setting, year, place, job.notes)
        elif isinstance(setting, InflatedHarvest):
            series = inflated_harvest(setting, catches, place, job.notes)
        else:
            series = reconstructed_harvest(setting, catches, place)
        made["harvest"].append(series.assign(series=name))
        catches.append(made_series(name, place, series))
    efforts = []
    for name, content in job.settings["effort"].items():
        series = effort_series(Effort(**content), year, f"effort.{name}")
        made["effort"].append(series.assign(series=name))
        efforts.append(series.assign(series=fold(name)))
    published = {name: stack(made[name]).reindex(columns=COLUMNS[name]) for name in COLUMNS}
    for_model = {"series_catch": catches[given:], "series_effort": efforts}
    job.save(
        results, published | {name: stack(parts) for name, parts in for_model.items() if parts}
    )
