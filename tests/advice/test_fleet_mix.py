"""A survey that goes on in a closure must not become the fishery of the reference points."""

import shutil

import numpy as np
import pandas as pd
import pytest

from stockflow.advice.fleet_mix import note_fleet_mix
from stockflow.advice.outcomes import median_catches, outcomes_at
from stockflow.commands.check import examine
from stockflow.tables.notes import Notes
from tests import stocks
from tests.conftest import REPOSITORY

CASE = REPOSITORY / "tests" / "cases" / "closure_research_catch"
# From an independent NumPy model. It is that of the last open year's mix.
MSY = 218.6


def closed(folder, survey=0.2, years=1, settings=""):
    """The case, with a closure of some years in which the survey takes some tonnes."""
    shutil.copytree(CASE, folder, dirs_exist_ok=True)
    closure = pd.DataFrame({"year": range(2020, 2020 + years), "trawl": 0.0, "research": survey})
    catch = pd.concat([pd.read_csv(CASE / "catch.csv").query("year < 2020"), closure])
    catch.to_csv(folder / "catch.csv", index=False)
    file = folder / f"{CASE.name}.yaml"
    file.write_text(file.read_text().replace("model:\n", f"model:\n{settings}"))
    return file


def msy_and_notes(model):
    notes, outcomes = Notes("test"), outcomes_at(model, np.zeros((1, 0)))
    note_fleet_mix(model.settings, model.years, median_catches(model, outcomes), notes)
    return stocks.named_at(model)["msy"], dict(notes.table()[["level", "text"]].to_numpy())


def of_case(file):
    (model,) = stocks.models_of(file).values()
    return msy_and_notes(model)


@pytest.mark.parametrize(("survey", "years"), [(0.2, 1), (0, 1), (6, 1), (0.2, 5), (4, 40)])
def test_a_trifling_catch_is_passed_over_with_a_note(tmp_path, survey, years):
    msy, notes = of_case(closed(tmp_path, survey, years))
    assert msy == pytest.approx(MSY, abs=0.05)
    assert list(notes) == ["note"]
    assert "from 2019, since the catch of 2020" in notes["note"]


def test_a_chosen_mix_holds_whatever_the_survey_takes_and_needs_no_note(tmp_path):
    chosen = "  reference_points: {fleet_mix: {trawl: 1}}\n"
    msy, notes = of_case(closed(tmp_path, survey=20, settings=chosen))
    # Without the survey's 0.2 t of young fish, the trawl's MSY is a little higher.
    assert MSY < msy < 1.01 * MSY
    assert notes == {}


def test_a_survey_too_large_to_pass_over_is_warned_of_before_any_fit(tmp_path):
    findings = examine(closed(tmp_path, survey=15))
    (warnings,) = findings.notes.table().query("level == 'warning'")["text"]
    assert not findings.problems
    assert "research took more than trawl" in warnings
    assert "reference_points.fleet_mix" in warnings


def test_an_open_fishery_needs_no_note(tmp_path):
    assert of_case(closed(tmp_path, years=0))[1] == {}


def test_a_closed_fishery_that_effort_drives_is_still_the_fishery():
    fleets = {
        "net": {"catch": None, "effort": "line", "catchability": 0.01},
        "research": {"catch": "net", "selectivity": "young"},
    }
    young = {"young": {"form": "logistic", "age_50": 0.5, "width": 0.5}}
    effort = stocks.data()["effort"].assign(effort=np.where(stocks.YEARS < 2008, 20.0, 0.0))
    tables = {"effort": effort, "catch": stocks.data()["catch"].assign(catch=0.01)}
    msy, notes = msy_and_notes(stocks.build({"fleets": fleets, "selectivity": young}, tables))
    assert msy == pytest.approx(stocks.named_at(stocks.build())["msy"], rel=1e-3)
    assert "from 2007, since the catch of 2008, 2009, 2010" in notes["note"]
