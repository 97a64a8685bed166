import numpy as np
import pytest

from stockflow.jobs.fits import fit_model
from stockflow.settings.runs import Sampling
from tests import stocks

FREE = {"recruitment": {"r0": stocks.R0_PRIOR}}


def fit(patch, tables=None, **sampling):
    return fit_model(stocks.build(patch, tables), Sampling(**sampling), np.random.default_rng(0))


def test_a_sound_model_is_ok_with_no_warning():
    summary = fit(FREE).summary
    assert (summary["status"], summary["warnings"]) == ("ok", "")
    assert summary["rhat_max"] <= 1.01
    assert summary["ess_min"] >= 400


@pytest.mark.parametrize("patch", [FREE, {}])
def test_a_catch_far_beyond_the_stock_is_the_status_and_nothing_goes_negative(patch):
    catch = stocks.data()["catch"]
    catch.loc[catch["year"] == 2000, "catch"] = 1e7
    result = fit(patch, {"catch": catch})
    assert "the stock is too small to give the catch" in result.summary["status"]
    paths = result.tables["trajectories"][["mode", "median", "lower", "upper"]].to_numpy()
    assert (np.isfinite(paths) & (paths >= 0)).all()


def test_an_estimate_on_a_bound_is_named_and_still_sampled():
    summary = fit({"recruitment": {"r0": {"prior": "uniform", "low": 2e6, "high": 4e6}}}).summary
    assert summary["status"] == "ok"
    assert "the mode is on a bound of r0" in summary["warnings"]


def test_a_parameter_that_nothing_informs_is_named_and_gets_its_prior():
    idle = {"form": "logistic", "age_50": {"prior": "uniform", "low": 1, "high": 5}, "width": 1}
    result = fit(
        FREE
        | {"selectivity": {"idle": idle}, "fleets": {"idle": {"catch": 0, "selectivity": "idle"}}}
    )
    assert "not positive definite, along age_50_idle" in result.summary["warnings"]
    row = result.tables["quantities"].set_index("quantity").loc["age_50_idle"]
    assert row[["lower", "median", "upper"]].tolist() == pytest.approx([1.1, 3, 4.9], abs=0.2)


def test_chains_too_short_to_converge_are_not_ok():
    patch = {"recruitment": {"r0": stocks.R0_PRIOR, "deviations": {"sd": 0.3}}}
    summary = fit(patch, draws=100, max_draws=100).summary
    assert "the chains mix too slowly" in summary["status"]


@pytest.mark.parametrize(("catchability", "warned"), [(0.5, False), (2.5, True)])
def test_a_series_whose_level_the_model_misses_is_warned_of(catchability, warned):
    summary = fit({"indices": {"survey": {"catchability": catchability}}}).summary
    assert ("misses the level of survey" in summary["warnings"]) == warned


def test_msy_beyond_the_cap_is_warned_of():
    late = {"selectivity": {"net": {"age_50": 7}}, "recruitment": {"r0": 1e8}}
    assert "the harvest rate for MSY is held at the cap" in fit(late).summary["warnings"]


@pytest.mark.parametrize(("sigma", "verdict"), [(0.01, "Passes"), (5.0, "Use with care")])
def test_a_stock_high_in_its_prior_is_undetermined_only_if_the_data_do_not_bound_it(sigma, verdict):
    """The true r0 lies at the prior's 94th percentile."""
    prior = {"prior": "lognormal", "median": 5.4e5, "log_sd": 0.4}
    patch = {"recruitment": {"r0": prior}, "indices": {"survey": {"sigma": sigma}}}
    summary = fit(patch, {"index": stocks.data(noise=0.005)["index"]}).summary
    assert summary["verdict"].startswith(verdict)
    assert ("do not determine stock size" in summary["verdict"]) == (verdict != "Passes")
