"""The shipped assessment's jobs, against the truth behind its simulated records."""

import json
import runpy
import sys

import numpy as np
import pandas as pd
import pytest

from stockflow.jobs import catch_rates, logbooks
from stockflow.jobs.catalogue import PUBLISHED
from stockflow.jobs.catch_curves import estimate_survival
from stockflow.jobs.quotas import set_quota
from stockflow.jobs.samples import find_spawning_season, weigh_lengths
from stockflow.jobs.tables import read_tables
from stockflow.report.results import Results
from stockflow.report.sections import gonads, lengths, quota, survival
from stockflow.runner import job_settings
from stockflow.runner.plan import Plan
from stockflow.settings.loading import load_assessment
from stockflow.tables.bundles import collect, stack, write_csv
from tests.conftest import REPOSITORY
from tests.settings_jobs import job_of

RESOURCES = REPOSITORY / "resources" / "stout_whiting"
TRUTH = pd.read_csv(RESOURCES / "truth.csv", index_col="year")


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    """Every stage, without the bootstraps."""
    plan = Plan(load_assessment(REPOSITORY / "config" / "stout_whiting.yaml"))
    folder = tmp_path_factory.mktemp("stout_whiting")
    made = {name: folder / f"{name}.zip" for name in ("tables", *plan.indices, "both_states")}
    read_tables(job_of(job_settings.for_table(plan)), made["tables"])
    for key in plan.indices:
        job, records = job_of(job_settings.for_logbook(plan, key)), folder / "records.zip"
        logbooks.groom_logbook(job, records, made[key])
        if plan.settings.logbooks[key].allocation:
            logbooks.allocate_species(job, records, records, made[key])
        job = job_of(job_settings.for_index(plan, key))
        catch_rates.standardise_catch_rates(job, records, made[key])
    job = job_of(job_settings.for_combined(plan, "both_states"))
    catch_rates.combine_catch_rates(job, [made[key] for key in plan.indices], made["both_states"])
    quick = json.loads(job_settings.for_survival(plan))
    for model in quick["survival"]["models"].values():
        model["bootstrap_samples"] = 0
    for function, settings in (
        (weigh_lengths, job_settings.for_length(plan)),
        (find_spawning_season, job_settings.for_gonad(plan)),
        (estimate_survival, json.dumps(quick)),
    ):
        made[function] = folder / f"{function.__name__}.zip"
        function(job_of(settings), {"results": made[function]})
    set_quota(job_of(job_settings.for_quota(plan)), made.values(), {"results": folder / "q.zip"})
    names = [name for stage in PUBLISHED.values() for name in stage]
    for name, parts in collect([*made.values(), folder / "q.zip"], names).items():
        if parts:
            write_csv(folder / f"{name}.csv", stack(parts))
    return Results.read(sorted(map(str, folder.glob("*.csv"))), [], {})


def errors(table, series, truth, column="value", scaled=False):
    values = table[table["series"] == series].set_index("year")[column]
    logs = np.log(values / TRUTH[truth][values.index])
    return float(np.sqrt(((logs - scaled * logs.mean()) ** 2).mean()))


@pytest.mark.parametrize("series", ["queensland", "new_south_wales", "both_states"])
def test_each_index_follows_true_abundance(results, series):
    error = errors(results["catch_rates"], series, "abundance", scaled=True)
    print(series, error)
    assert error < 0.06


def test_the_nominal_catch_rate_does_not(results):
    error = errors(results["catch_rates"], "queensland", "abundance", "nominal", scaled=True)
    print(error)
    assert error > 0.2


@pytest.mark.parametrize("series", ["model_2", "model_2_by_area", "model_2_by_catch", "model_3c"])
def test_survival_follows_the_true_ratio_of_cohorts(results, series):
    error = errors(results["survival"], series, "cohort_ratio")
    print(series, error)
    assert error < 0.15


def test_the_gonads_peak_when_they_were_simulated_to(results):
    assert results["gonad_season"]["peak_month"].tolist() == [9, 9]


def test_published_and_simulated_quotas_are_told_apart(results):
    sources = results["quota"].groupby("basis")["source"].unique().map(list)
    assert sources.pop("published") == ["given"]
    assert sources.tolist() == [["estimated"]] * 3
    assert quota.advice(results).startswith("The advised quota is 821 t")


def test_the_sections_are_drawn_and_no_table_names_a_vessel(results):
    sections = (lengths.blocks, gonads.blocks, survival.blocks, quota.blocks)
    assert [len(list(section(results))) for section in sections] == [3, 2, 3, 10]
    text = "".join(table.to_csv() for table in results.tables.values()).upper()
    marks = pd.read_csv(RESOURCES / "queensland_logbook.csv")["BoatMark"].unique()
    assert [mark for mark in marks if mark in text] == []


def test_the_seeded_script_makes_the_shipped_extracts(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "argv", ["simulate", "--folder", str(tmp_path)])
    runpy.run_path(str(REPOSITORY / "scripts" / "simulate_stout_whiting.py"), run_name="__main__")
    made, shipped = ({path.name for path in one.glob("*.csv")} for one in (tmp_path, RESOURCES))
    assert made ^ shipped == {"published_indicators.csv"}
    for name in made:
        pd.testing.assert_frame_equal(pd.read_csv(tmp_path / name), pd.read_csv(RESOURCES / name))
