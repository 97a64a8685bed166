"""Running the stages of proportions and tracks on small tables, without Snakemake."""

import json

import pandas as pd
import yaml

from stockflow.jobs.jobs import Job
from stockflow.jobs.logbooks import groom_logbook
from stockflow.jobs.proportions import estimate_proportions, share_catch
from stockflow.jobs.tables import read_tables
from stockflow.jobs.tracks import locate_fishing
from stockflow.runner import job_settings
from stockflow.runner.plan import Plan
from stockflow.settings.loading import load_assessment
from stockflow.tables.bundles import read_bundle
from stockflow.tables.notes import Notes


def written(folder, name, rows):
    """The settings of a file of these rows (text or a table), whose headers are our names."""
    text = rows if isinstance(rows, str) else rows.to_csv(index=False)
    (folder / name).write_text(text)
    return {"file": name, "columns": {name: name for name in text.splitlines()[0].split(",")}}


def planned(folder, settings):
    (folder / "a.yaml").write_text(yaml.safe_dump(settings, sort_keys=False))
    plan = Plan(load_assessment(folder / "a.yaml"))
    plan.folder = str(folder)
    return plan


def job(settings):
    return Job(json.loads(settings), Notes("test"), [])


def groomed(folder, settings):
    plan = planned(folder, settings)
    for key, results in zip(plan.logbooks, plan.bundles("grooming"), strict=True):
        groom_logbook(job(job_settings.for_logbook(plan, key)), plan.records(key), results)
    for results in plan.bundles("tables"):
        read_tables(job(job_settings.for_table(plan)), results)
    return plan


def proportions(folder, split, **sections):
    """The tables of one split, and the records of each share under its name."""
    plan = groomed(folder, sections | {"species_proportions": {"mix": split}})
    (results,) = plan.bundles("species_proportions")
    estimate_proportions(
        job(job_settings.for_proportion(plan, "mix")), plan.mixed_catches("mix"), results
    )
    tables = read_bundle(results)
    for key in plan.settings.shared_logbooks():
        inputs = plan.mixed_records(key), plan.share_proportions(key)
        share_catch(job(job_settings.for_share(plan, key)), *inputs, plan.records(key))
        tables[key] = read_bundle(plan.records(key))["records"]
    return tables


def tracks(folder, polls, logbook, **settings):
    """The published and the confidential tables of some polls."""
    polls = polls if isinstance(polls, str) else polls.drop(columns="fishing")
    section = written(folder, "polls.csv", polls) | {"logbook": "log"} | settings
    logbooks = {"log": written(folder, "log.csv", logbook)}
    plan = groomed(folder, {"logbooks": logbooks, "vessel_tracks": {"vms": section}})
    private = {name: folder / f"private_{name}.csv" for name in ("polls", "days", "mixtures")}
    (results,) = plan.bundles("vessel_tracks")
    locate_fishing(
        job(job_settings.for_track(plan, "vms")), plan.track_records("vms"), private, results
    )
    return read_bundle(results) | {name: pd.read_csv(path) for name, path in private.items()}


def notes_of(tables, level="warning"):
    return "\n".join(tables["notes"].query("level == @level")["text"])
