"""Catches that the settings ask for, and that the stock cannot give."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from stockflow.advice.outcomes import outcomes_at
from stockflow.advice.quantities import quantities
from stockflow.commands.check import examine
from stockflow.jobs.projections import project_scenario
from stockflow.runner import job_settings
from stockflow.runner.plan import Plan
from stockflow.settings.loading import load_assessment
from stockflow.tables.bundles import read_bundle, write_bundle
from stockflow.tables.posteriors import write_posterior
from stockflow.tables.series import made_series
from tests import stocks
from tests.settings_jobs import job_of, notes_of

CASE = Path(__file__).parents[1] / "cases" / "interim_too_large"


@pytest.mark.parametrize(
    ("given", "said"),
    [
        ("interim_catch: [2600]", ["advice.interim_catch: 2,600 t is"]),
        ("interim_catch: [260]", []),
        ("\nprojections: {until: 2030, catch: {trawl: [1, 9000]}}", ["projections.catch: 9,000 t"]),
    ],
)
def test_the_check_warns_of_a_catch_far_above_the_record(tmp_path, given, said):
    file = shutil.copytree(CASE, tmp_path / "case") / "interim_too_large.yaml"
    file.write_text(file.read_text().replace("interim_catch: [2600]\n  until: 2030", given))
    findings = examine(file)
    warnings = [text for _, _, text in findings.notes.rows if "on record" in text]
    assert not findings.problems
    assert len(warnings) == len(said)
    assert all(map(str.startswith, warnings, said))


def test_a_projected_catch_that_the_stock_cannot_give_is_warned_of(tmp_path):
    extra = {"projections": {"until": 2015, "catch": {"net": [50, 2000]}}}
    file = stocks.write_assessment(tmp_path, extra, {"recruitment": {"r0": 1e6}})
    plan, (model,) = Plan(load_assessment(file)), stocks.models_of(file).values()
    named = quantities(model, outcomes_at(model, np.zeros((4, 0))))
    write_posterior(tmp_path / "posterior", named, 4)
    modes = pd.DataFrame({"quantity": list(named), "mode": [x[0] for x in named.values()]})
    scenarios = pd.DataFrame({"status": ["ok"]})
    write_bundle(tmp_path / "fit", {"scenarios": scenarios, "quantities": modes})
    data = {
        f"series_{kind}": pd.concat(made_series(x, kind, own) for x, own in rows.groupby("series"))
        for kind, rows in stocks.data().items()
    }
    write_bundle(tmp_path / "data", data)
    job = job_of(job_settings.for_projection(plan, next(iter(plan.scenarios))))
    files = (tmp_path / name for name in ("fit", "posterior", "out"))
    project_scenario(job, [tmp_path / "data"], *files)
    said = notes_of(read_bundle(tmp_path / "out"))
    assert 'may not give projections.catch in 1 of 2 futures: "net 2000"' in said
