import json

import pandas as pd

from stockflow.jobs.models import check_models
from stockflow.tables.bundles import read_bundle, write_bundle
from stockflow.tables.series import made_series
from tests.settings_jobs import job_of

MODEL = {
    "ages": {"first": 1, "last": 3, "plus_group": True},
    "natural_mortality": 0.2,
    "growth": {"asymptotic_length": 50, "rate": 0.5},
    "weight": {"coefficient": 1e-5, "exponent": 3},
    "maturity": {"intercept": -3, "slope": 0.1},
    "recruitment": {"r0": 1e6, "steepness": 0.7, "lag": 1},
    "selectivity": {"all": {"form": "logistic", "age_50": 1, "width": 1}},
    "fleets": {"net": {"catch": "Net", "selectivity": "all"}},
}


def test_a_run_warns_of_catch_that_no_fleet_takes(tmp_path):
    rows = pd.DataFrame({"year": [2000, 2001], "catch": 100.0})
    catch = pd.concat(made_series(name, "catch.csv", rows) for name in ("net", "line"))
    write_bundle(tmp_path / "tables.zip", {"series_catch": catch})
    settings = {"models": {"base": MODEL}, "projections": None, "catch_is_for_fleets": True}
    check_models(job_of(json.dumps(settings)), [tmp_path / "tables.zip"], tmp_path / "checks.zip")
    (warning,) = read_bundle(tmp_path / "checks.zip")["notes"].query("level == 'warning'")["text"]
    assert warning.startswith("No fleet takes the catch of line.")


def test_a_run_warns_of_wrong_units_and_contradictory_settings(tmp_path):
    catch = made_series("net", "catch.csv", pd.DataFrame({"year": [2000, 2001], "catch": 1e5}))
    write_bundle(tmp_path / "tables.zip", {"series_catch": catch})
    settings = {"models": {"base": MODEL}, "projections": None, "contradictions": ["Too few."]}
    check_models(job_of(json.dumps(settings)), [tmp_path / "tables.zip"], tmp_path / "checks.zip")
    units, runs = read_bundle(tmp_path / "checks.zip")["notes"].query("level == 'warning'")["text"]
    assert "not kilograms" in units
    assert runs == "Too few."
