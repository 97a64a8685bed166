"""The toy stock as it was known in 2009, and as it is in 2010."""

import json
from pathlib import Path

from stockflow.archives.revisions import by_name
from stockflow.archives.steps import State
from stockflow.jobs.jobs import Job
from stockflow.runner import job_settings
from stockflow.runner.plan import Plan
from stockflow.settings.loading import load_assessment
from stockflow.settings.model import Model
from stockflow.tables.notes import Notes
from tests import stocks

# Of the simulated toy stock to 2009, less its report, its draws and most of its tables.
# Later releases must open this very file: never make it again.
FORMAT_1 = Path(__file__).with_name("format_1.zip")


def until(year, tables=None):
    whole = stocks.data() | (tables or {})
    return {kind: x[x["year"] <= year] if "year" in x else x for kind, x in whole.items()}


def state(year=2010, patch=None, tables=None):
    settings = stocks.changed(stocks.SETTINGS, {"recruitment": {"r0": stocks.R0_PRIOR}})
    model = Model.model_validate(stocks.changed(settings, patch or {}))
    origin = {"source_file": "test", "source_row": float("nan")}
    sources = {kind: [table.assign(**origin)] for kind, table in until(year, tables).items()}
    return State(model.model_dump(mode="json"), by_name(sources))


def plan_of(file):
    return Plan(load_assessment(file))


def job_of(plan, name, *key):
    return Job(json.loads(getattr(job_settings, f"for_{name}")(plan, *key)), Notes("test"), [])
