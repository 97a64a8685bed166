"""The default run's own results. Name this file to pytest after the run, as .ci/run does."""

import pandas as pd
import pytest

import stockflow
from tests.advice.quotas.test_published_tables import TABLES
from tests.conftest import REPOSITORY
from tests.interface.test_assessments import assert_rows_of_run
from tests.published.test_spanish_mackerel_model import MSY
from tests.release.interface import lost_columns

RESULTS = REPOSITORY / "results"
SCENARIOS = {
    "spotted_mackerel": 252,
    "horse_mackerel": 12,
    "spanish_mackerel": 8,
    "jack_mackerel": 4,
}


def table(assessment, name):
    return pd.read_csv(RESULTS / assessment / "tables" / f"{name}.csv")


@pytest.mark.parametrize("assessment", SCENARIOS)
def test_every_scenario_is_ok(assessment):
    statuses = table(assessment, "scenarios").set_index("scenario")["status"]
    assert statuses[statuses != "ok"].to_dict() == {}
    assert len(statuses) == SCENARIOS[assessment]


@pytest.mark.parametrize("assessment", ["spotted_mackerel", "horse_mackerel", "spanish_mackerel"])
def test_the_advice_meets_its_risk(assessment):
    (row,) = table(assessment, "advice").itertuples()
    decisions, risks = (
        table(assessment, name).loc[lambda rows: rows["option"] == row.option]
        for name in ("decisions", "risks")
    )
    assert decisions["first_catch"].tolist() == [row.catch]
    assert row.catch > 0
    assert row.limit_risk == risks.loc[risks["year"] > row.year, "below_limit"].max()
    assert row.limit_risk <= 0.1


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("assessment", SCENARIOS)
def test_a_fit_from_python_has_the_rows_of_the_run(assessment):
    loaded = stockflow.load(REPOSITORY / "config" / f"{assessment}.yaml")
    assert_rows_of_run(loaded.fit(loaded.scenarios[-1]), RESULTS / assessment)


def test_no_tonnage_is_advised_where_stock_size_is_not_determined():
    advice = table("jack_mackerel", "advice")
    assert advice["outcome"].tolist() == ["stock size is not determined"] * 2
    assert advice["catch"].isna().all()


@pytest.mark.parametrize("assessment", [*SCENARIOS, "stout_whiting"])
def test_every_released_table_and_column_is_there(assessment):
    assert lost_columns(RESULTS / assessment, assessment) == {}


@pytest.mark.parametrize("name", TABLES)
def test_the_quota_table_holds_a_published_table(name):
    rule, root, quotas = TABLES[name]
    rows = table("stout_whiting", "quota").query(
        f"basis == 'published' and rule == '{rule}' and root == {root}"
    )
    assert rows["quota"].tolist() == pytest.approx(quotas, abs=1)


def test_the_quantities_hold_the_published_msy():
    rows = table("spanish_mackerel", "quantities").query("quantity == 'msy'").set_index("scenario")
    assert rows["median"][list(MSY)].to_dict() == pytest.approx(MSY, abs=0.5)


@pytest.mark.parametrize("assessment", ["jack_mackerel", "horse_mackerel", "spanish_mackerel"])
def test_a_report_opens_by_saying_so_if_stock_size_is_not_determined(assessment):
    page = (RESULTS / assessment / "report.html").read_text(encoding="utf-8")
    opening = page.partition("<img")[0]
    assert ("do not determine stock size" in opening) == (assessment == "jack_mackerel")


def test_a_report_draws_the_whole_chain_and_opens_by_naming_simulated_data():
    results = RESULTS / "spotted_mackerel"
    drawn = {path.stem for path in (results / "figures").iterdir()}
    assert drawn >= {"allocation", "harvest", "catch_rates", "age_compositions", "growth"}
    assert drawn >= {"index_fits", "age_fits_commercial", "trajectories", "phase_plot", "traces"}
    page = (results / "report.html").read_text(encoding="utf-8")
    assert page.index("Simulated: logbook records") < page.index("<h2")
