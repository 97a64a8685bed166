"""The checks fire on planted faults, and not on the same stock without them."""

from functools import cache

import pytest

from stockflow.report.results import Results
from stockflow.report.sections.checks import blocks
from stockflow.tables.bundles import write_csv
from tests import stocks
from tests.diagnostics import faults

FIRING = {
    "unreported_catch": {
        *("mohns_rho", "mase", "francis_weight", "production_model"),
        *("predictive_mean", "composition_residuals"),
    },
    "drifting_catchability": {"mase", "runs_test", "index_drift", "predictive_trend"},
    "disagreeing_indices": {"runs_test", "data_conflict", "leave_one_out", "predictive_spread"},
}


@cache
def tables_of(fault):
    return faults.examined(stocks.build(faults.MODEL, getattr(faults, fault)()))


def failed(fault):
    checks = tables_of(fault)["diagnostics"]
    return set(checks.loc[~checks["passed"].fillna(True), "check"])


def test_clean_data_fail_no_check_of_the_fit():
    """This stock is fished so hard that the cap acts in some draws, which is only a remark."""
    assert failed("clean") == {"harvest_cap"}
    assert tables_of("clean")["scenarios"]["verdict"][0].startswith("Passes. Note: the harvest cap")
    judged = tables_of("clean")["diagnostics"].dropna(subset="passed")["check"]
    assert set(judged) >= set().union(*FIRING.values()) - {"production_model"}


@pytest.mark.parametrize("fault", FIRING)
def test_a_fault_fails_its_checks_and_the_verdict_but_not_the_status(fault):
    assert failed(fault) >= {*FIRING[fault], "verdict", "examination"}
    summary = tables_of(fault)["scenarios"].iloc[0]
    assert (summary["status"], summary["verdict"][:13]) == ("ok", "Use with care")


def test_the_examination_weighs_the_usual_tests_but_counts_its_own_failures():
    checks = tables_of("unreported_catch")["diagnostics"].reset_index(drop=True)
    verdict, examination = checks.index[checks["check"].isin(["verdict", "examination"])]
    assert "Mohn's rho" in checks["subject"][examination]
    assert checks["value"][examination] == (~checks["passed"][verdict + 1 : examination]).sum()


def test_unreported_catch_makes_earlier_fits_too_hopeful():
    checks = tables_of("unreported_catch")["diagnostics"].set_index(["check", "subject"])["value"]
    assert checks["mohns_rho", "ssb"] > 0.2
    assert checks["mohns_rho", "harvest_rate"] < -0.15


def test_the_stock_looks_worse_without_the_index_that_drifts_up():
    tables = tables_of("disagreeing_indices")
    changes = tables["diagnostics"].query("check == 'leave_one_out'").set_index("subject")["value"]
    assert changes["catch_rate"] < 0 < changes["survey"]


def test_shifted_ages_fail_the_checks_of_residuals_under_the_default_likelihood():
    checks = faults.examined(stocks.build(faults.DEFAULT_MODEL, faults.shifted_ages()))[
        "diagnostics"
    ]
    assert set(checks.loc[~checks["passed"].fillna(True), "check"]) >= {
        *("composition_residuals", "francis_weight", "predictive_mean", "verdict", "examination")
    }


def test_the_report_gives_a_chance_beside_each_failure_that_has_one(tmp_path):
    checks = tables_of("unreported_catch")["diagnostics"].assign(scenario="base")
    write_csv(tmp_path / "diagnostics.csv", checks)
    write_csv(
        tmp_path / "scenarios.csv",
        tables_of("unreported_catch")["scenarios"].assign(scenario="base"),
    )
    _, listed = blocks(Results.read(list(tmp_path.glob("*.csv")), [], {}))
    table = listed.rows.set_index("Check")
    assert set(table.loc["Mohn's rho", "Chance"]) == {"under 0.001"}
    assert set(table.loc[table["Result"] != "FAILS", "Chance"]) == {""}
