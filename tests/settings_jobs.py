"""Running the jobs of a one-job stage from an assessment file, without Snakemake."""

import json
import tempfile
from pathlib import Path

import pandas as pd
import yaml

from stockflow.jobs.jobs import Job
from stockflow.runner.plan import Plan
from stockflow.settings.loading import load_assessment
from stockflow.tables.bundles import read_bundle
from stockflow.tables.notes import Notes


def plan_of(folder, settings):
    """The plan of an assessment with these settings."""
    file = Path(folder, "case.yaml")
    file.write_text(yaml.safe_dump(settings, sort_keys=False))
    return Plan(load_assessment(file))


def records(folder, name, rows):
    """The settings that read these rows (text or a table), whose headers are our column names."""
    text = rows if isinstance(rows, str) else pd.DataFrame(rows).to_csv(index=False)
    Path(folder, name).write_text(text)
    return {"file": name, "columns": {header: header for header in text.splitlines()[0].split(",")}}


def job_of(settings):
    return Job(json.loads(settings), Notes("test"), [])


def results_of(function, settings, *inputs):
    """A job's result tables, from its settings as the workflow passes them."""
    with tempfile.TemporaryDirectory() as folder:
        function(job_of(settings), *inputs, {"results": f"{folder}/results.zip"})
        return read_bundle(f"{folder}/results.zip")


def notes_of(tables):
    return "\n".join(tables["notes"]["text"])
