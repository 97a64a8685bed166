"""Every kind of model gets its checks and their figures, or is told why not."""

import numpy as np
import pandas as pd
import pytest

from stockflow.diagnostics.retrospectives import fit_peels, peel_check
from stockflow.jobs.fits import fit_model
from stockflow.report.blocks import Picture
from stockflow.report.results import Results
from stockflow.report.sections import checks, examinations
from stockflow.settings.diagnostics import Diagnostics
from stockflow.settings.runs import Sampling
from stockflow.tables.bundles import stack, write_csv
from tests import stocks
from tests.diagnostics import faults
from tests.model.random_stocks import CHANGING, RandomStock

FREE = {"recruitment": {"r0": stocks.R0_PRIOR}}
AGES = {"age_compositions": {"net": {"series": "net", "fleet": "net"}}}
QUICK = Sampling(starts=1, draws=100, max_draws=100, attempts=1)


def verdict_of(tables):
    return tables["scenarios"]["verdict"][0]


def result(tables, check):
    return tables["diagnostics"].query("check == @check").set_index("subject")


def figures(folder, *scenarios):
    """The names of the pictures that are made from the published files."""
    for name in {name for tables in scenarios for name in tables}:
        parts = [t[name].assign(scenario=f"s{i}") for i, t in enumerate(scenarios) if name in t]
        write_csv(folder / f"{name}.csv", stack(parts))
    results = Results.read(list(folder.glob("*.csv")), [], {})
    blocks = [*checks.blocks(results), *examinations.blocks(results)]
    return {block.name for block in blocks if isinstance(block, Picture)}


def test_with_nothing_estimated_rho_is_not_judged_but_forecasts_are(tmp_path):
    tables = faults.examined(stocks.build())
    assert "Mohn's rho of spawning biomass (nothing is estimated)" in verdict_of(tables)
    assert result(tables, "mase")["passed"].notna().all()
    assert figures(tmp_path, tables, tables) == {
        *("retrospectives", "hindcasts", "checks_by_scenario", "profiles", "profiles_s1")
    }


def test_with_no_data_nothing_about_data_passes(tmp_path):
    tables = faults.examined(stocks.build(FREE | {"indices": {"survey": None}}))
    assert "too few data" in verdict_of(tables)
    assert result(tables, "mohns_rho")["passed"].isna().all()
    assert not result(tables, "profile")["passed"]["r0"]
    assert figures(tmp_path, tables) == {"priors", "profiles"}


def test_ages_alone_give_rho_and_no_forecast(tmp_path):
    tables = faults.examined(stocks.build(FREE | AGES | {"indices": {"survey": None}}))
    assert result(tables, "mohns_rho")["passed"].notna().all()
    assert "forecasts (no index is fitted)" in verdict_of(tables)
    expected = {"retrospectives", "priors", "profiles", "composition_residuals", "self_test"}
    assert figures(tmp_path, tables) == expected


def test_a_series_shorter_than_the_peels_is_not_passed(tmp_path):
    short = {k: t[t["year"] < 1995] for k, t in stocks.data().items() if "year" in t}
    patch = {"indices": {"survey": {"sigma": 0.15, "catchability": 0.5}}}
    tables = faults.examined(stocks.build(FREE | AGES | patch, short))
    assert result(tables, "peels")["value"].tolist() == [3]
    assert "Mohn's rho of spawning biomass (3 of 5 peels)" in verdict_of(tables)
    assert "runs in survey (too few points: 4)" in verdict_of(tables)
    assert "refits" in figures(tmp_path, tables)


@pytest.mark.parametrize(("last_year", "removing"), [(2005, 0), (2008, 3)])
def test_peels_that_remove_no_observation_cannot_pass_rho(last_year, removing):
    index = stocks.data()["index"].query("year <= @last_year")
    fit = fit_model(stocks.build(FREE, {"index": index}), Sampling(), np.random.default_rng(0))
    rows = result(fit.tables, "mohns_rho")
    assert not rows["passed"].any()
    assert rows["value"].notna().all() == bool(removing)
    assert f"({removing} of 5 peels, since no observation is removed by" in fit.summary["verdict"]


def test_a_closed_fishery_has_no_rho_of_its_harvest_rate():
    catch = stocks.data()["catch"].assign(catch=stocks.CATCH * (stocks.YEARS < 2004))
    fit = fit_model(stocks.build(FREE, {"catch": catch}), Sampling(), np.random.default_rng(0))
    assert "Mohn's rho of the harvest rate (it is 0 in those years)" in fit.summary["verdict"]


@pytest.mark.slow
def test_lengths_two_sexes_and_baranov_catch_get_every_check():
    stock = RandomStock(12, method="baranov")
    assert stock.two_sexes
    assert stock.settings["length_compositions"]
    tables = faults.examined(stock.model, QUICK, Diagnostics(peels=2))
    for check in ("runs_test", "composition_residuals", "predictive_mean", "leave_one_out"):
        assert np.isfinite(result(tables, check)["value"]["lengths_measured"])
    for check in ("mohns_rho", "mase", "self_test"):
        assert np.isfinite(result(tables, check)["value"]).sum() >= 2


@pytest.mark.slow
def test_a_stock_that_changes_through_time_gets_every_check():
    tables = faults.examined(RandomStock(CHANGING + 15).model, QUICK, Diagnostics(peels=2))
    for check in ("mohns_rho", "mase", "self_test", "leave_one_out"):
        assert np.isfinite(result(tables, check)["value"]).sum() >= 2


def test_a_peel_that_fits_a_series_exactly_says_so():
    """Twenty loose deviations can follow five values, at infinite likelihood."""
    loose = {"recruitment": {"r0": stocks.R0_PRIOR, "deviations": {"sd": 1.0}}}
    check = peel_check(
        fit_peels(stocks.build(loose, {"index": stocks.data()["index"][3::3]}), 1, 1)
    )
    assert check.passed is False
    assert "by fitting survey exactly (give its sigma a min)" in check.problem


def test_peels_move_no_estimate_and_can_be_turned_off():
    model = stocks.build(FREE | AGES)
    none, five = (
        fit_model(model, Sampling(), np.random.default_rng(0), Diagnostics(peels=n)) for n in (0, 5)
    )
    pd.testing.assert_frame_equal(none.tables["quantities"], five.tables["quantities"])
    assert "retrospectives" not in none.tables
    assert "(diagnostics.peels is 0)" in none.summary["verdict"]
    rows = five.tables["diagnostics"].query("check == 'likelihood'")
    assert rows["value"].sum() == pytest.approx(five.summary["objective"])
