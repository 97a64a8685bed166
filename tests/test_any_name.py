"""Any name works wherever a name is taken, and changes no number."""

import json
from pathlib import Path

import numpy as np
import pytest

from stockflow.commands.check import examine
from stockflow.errors import InputError
from stockflow.jobs import catch_curves, catch_rates, harvest, logbooks, proportions, quotas, tracks
from stockflow.jobs.ages import analyse_ages
from stockflow.jobs.models import read_sources
from stockflow.jobs.tables import read_tables
from stockflow.model.building.assembly import build_model
from stockflow.runner import job_settings
from stockflow.runner.plan import Plan
from stockflow.settings.loading import load_assessment
from stockflow.tables.bundles import collect, stack
from stockflow.tables.notes import Notes
from stockflow.tables.results import read_table
from tests.any_names import PLAIN, awkward_names, write_named, write_settings
from tests.settings_jobs import job_of, plan_of, records
from tests.workflow.running import snakemake

# A stage, one of its tables, and a column of numbers that no seed enters.
COMPARED = (
    ("harvest", "harvest", "catch"),
    ("harvest", "effort", "effort"),
    ("combined_catch_rates", "catch_rates", "value"),
    ("vessel_tracks", "track_agreement", "tracked_days"),
    ("ages", "age_compositions", "count"),
    ("quota", "quota", "quota"),
)


def run_data_jobs(plan):
    """Each job before the model, with the files and settings that its rule would give it."""

    def run(function, settings, *files, key=None):
        function(job_of(settings(plan, *([] if key is None else [key]))), *files)

    def only(stage):
        return plan.bundles(stage)[0]

    run(read_tables, job_settings.for_table, only("tables"))
    ((key, name),) = plan.logbooks.items()
    files = plan.records(name), only("grooming")
    run(logbooks.groom_logbook, job_settings.for_logbook, *files, key=key)
    (key,) = plan.proportions
    files = plan.mixed_catches(key), only("species_proportions")
    run(proportions.estimate_proportions, job_settings.for_proportion, *files, key=key)
    ((key, (_, name)),) = plan.shares.items()
    files = plan.mixed_records(key), plan.share_proportions(key), plan.records(name)
    run(proportions.share_catch, job_settings.for_share, *files, key=key)
    (key,) = plan.tracks
    private = dict.fromkeys(["polls", "days", "mixtures"], f"{plan.folder}/private.csv")
    files = plan.track_records(key), private, only("vessel_tracks")
    run(tracks.locate_fishing, job_settings.for_track, *files, key=key)
    files = plan.given_series(), plan.harvest_records(), only("harvest")
    run(harvest.build_harvest, job_settings.for_harvest, *files)
    for key, results in zip(plan.indices, plan.bundles("catch_rates"), strict=True):
        files = plan.index_records(key), results
        run(catch_rates.standardise_catch_rates, job_settings.for_index, *files, key=key)
    (key,) = plan.combined
    files = plan.combined_parts(key), only("combined_catch_rates")
    run(catch_rates.combine_catch_rates, job_settings.for_combined, *files, key=key)
    run(analyse_ages, job_settings.for_age, only("ages"))
    run(catch_curves.estimate_survival, job_settings.for_survival, {"results": only("survival")})
    run(quotas.set_quota, job_settings.for_quota, plan.quota_data(), {"results": only("quota")})


def numbers_of(folder, names):
    """What the data stages give, and how many parameters each scenario then has."""
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        plan = Plan(load_assessment(write_named(Path(), names)))
        run_data_jobs(plan)
        found = [
            np.sort(stack(collect(plan.bundles(stage), [table])[table])[column].to_numpy(float))
            for stage, table, column in COMPARED
        ]
        for key, scenario in plan.scenarios.items():
            sources = read_sources(plan.scenario_data(key))
            found.append([build_model(scenario.model, sources, Notes("test")).size])
    return np.concatenate(found)


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    """A folder of the plainly named assessment, and its numbers."""
    folder = tmp_path_factory.mktemp("plain")
    return folder, numbers_of(folder, PLAIN)


@pytest.mark.parametrize("seed", range(20))
def test_every_job_has_its_settings_and_files_of_its_own(plain, seed):
    plan = Plan(load_assessment(write_settings(plain[0], awkward_names(seed))))
    kept = json.loads(job_settings.for_report(plan))["current"]
    usual = Plan(load_assessment(write_settings(plain[0], PLAIN)))
    assert len({file.casefold() for file in plan.current()}) == len(set(usual.current()))
    assert all(".." not in Path(file).parts and len(Path(file).name) < 200 for file in kept)
    assert {Path(file).parent for file in plan.current()} == {
        Path(file).parent for file in usual.current()
    }


@pytest.mark.parametrize("seed", [3, *(pytest.param(n, marks=pytest.mark.slow) for n in (0, 1, 2))])
def test_names_change_no_number(tmp_path, plain, seed):
    assert numbers_of(tmp_path, awkward_names(seed)) == pytest.approx(plain[1], rel=1e-6)
    assert examine(tmp_path / "toy.yaml").problems == []


@pytest.mark.slow
def test_a_whole_run_keeps_awkward_names_as_they_were_typed(tmp_path):
    name = awkward_names(4) | {"logbook": "Trawl", "share": "line & net"}
    snakemake(tmp_path, write_named(tmp_path, name).name)

    def column(table, header):
        path = tmp_path / "results" / "toy" / "tables" / f"{table}.csv"
        return set(read_table(path, table == "scenarios")[header])

    assert column("scenarios", "status") == {"ok"}
    assert column("scenarios", name["axis"]) == {name["usual"], name["low"]}
    assert column("grooming", "logbook") == {"Trawl", "line & net"}
    assert column("harvest", "series") == {name["harvest"], name["raised"]}
    assert column("removals", "fleet") == {name["fleet"], name["sport"]}
    assert column("decisions", "pool") == {name["pool"]}
    assert "Nothing to be done" in snakemake(tmp_path, "toy.yaml", dry_run=True)


@pytest.mark.parametrize("name", ["0.50", "1e5", "+1", "1_000", "2020", "007", "no"])
def test_a_name_that_looks_like_a_number_needs_no_quotes(tmp_path, name):
    logbook = json.dumps(records(tmp_path, "log.csv", "year,catch\n2020,5\n"))
    file = tmp_path / "case.yaml"
    file.write_text(f"logbooks: {{{name}: {logbook}}}\nharvest: {{all: {{logbook: {name}}}}}")
    assert load_assessment(file).settings.harvest["all"].logbook == name


def test_two_series_that_differ_only_in_case_are_refused(tmp_path):
    logbooks = {"log": records(tmp_path, "log.csv", "year,catch\n2020,5\n")}
    series = {name: {"logbook": "log"} for name in ("Trawl", "trawl")}
    with pytest.raises(
        InputError, match=r'harvest\.trawl: As a series this is the same as "Trawl"'
    ):
        plan_of(tmp_path, {"logbooks": logbooks, "harvest": series})
