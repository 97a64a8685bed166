"""Running the data stages on an assessment file, or on a small table, without Snakemake."""

import functools
import tempfile
from pathlib import Path

import pandas as pd
import yaml

from stockflow.jobs.catch_rates import standardise_catch_rates
from stockflow.jobs.harvest import build_harvest
from stockflow.jobs.jobs import Job
from stockflow.jobs.logbooks import allocate_species, groom_logbook
from stockflow.jobs.tables import read_tables
from stockflow.settings.loading import load_assessment
from stockflow.tables.bundles import read_bundle
from stockflow.tables.notes import Notes


def run_job(function, *inputs, **settings):
    """A job's result tables."""
    with tempfile.TemporaryDirectory() as folder:
        function(Job(settings, Notes("test"), []), *inputs, f"{folder}/results.zip")
        return read_bundle(f"{folder}/results.zip")


def warnings_of(tables):
    return "\n".join(tables["notes"].query("level == 'warning'")["text"])


class Case:
    """An assessment whose one logbook has been groomed, and allocated if its settings say so."""

    def __init__(self, file):
        self.settings = load_assessment(file).settings
        self.plain = self.settings.model_dump(exclude={"model"})
        self.folder = tempfile.TemporaryDirectory()
        self.file = f"{self.folder.name}/records.zip"
        ((self.name, self.logbook),) = self.plain["logbooks"].items()
        shared = {"name": self.name, "logbook": self.logbook}
        self.tables = self.run(groom_logbook, self.file, **shared)
        if self.logbook["allocation"]:
            allocated = self.run(allocate_species, self.file, self.file, **shared)
            self.tables["allocation"] = allocated["allocation"]
        self.records = read_bundle(self.file)["records"]

    def run(self, function, *inputs, **settings):
        return run_job(function, *inputs, fishing_year=self.plain["fishing_year"], **settings)

    def index(self, name):
        settings = {"name": name, "index": self.plain["catch_rates"][name], "logbook": self.logbook}
        return self.run(standardise_catch_rates, self.file, **settings)

    def harvest(self):
        given = f"{self.folder.name}/tables.zip"
        read_tables(Job(self.plain, Notes("test"), []), given)
        settings = {key: self.plain[key] for key in ("harvest", "effort")}
        units = {self.name: self.logbook["catch_unit"]}
        return self.run(build_harvest, [given], [self.file], units=units, **settings)


def small_case(folder, rows, sections=None, **logbook):
    """A logbook "log" of these rows (text or a table), whose headers are our column names."""
    text = rows if isinstance(rows, str) else pd.DataFrame(rows).to_csv(index=False)
    Path(folder, "log.csv").write_text(text)
    columns = {name: name for name in text.splitlines()[0].split(",")}
    settings = {"logbooks": {"log": {"file": "log.csv", "columns": columns} | logbook}}
    Path(folder, "a.yaml").write_text(yaml.safe_dump(settings | (sections or {}), sort_keys=False))
    return Case(Path(folder, "a.yaml"))


@functools.cache
def spotted_mackerel(repository):
    return Case(repository / "config" / "spotted_mackerel.yaml")


def spotted_mackerel_table(repository, name):
    return pd.read_csv(repository / "resources" / "spotted_mackerel" / name, index_col="year")


def changes(case):
    """The records that each step of grooming dropped or changed."""
    table = case.tables["grooming"].set_index("step")
    return (table["records_dropped"] + table["records_changed"]).to_dict()
