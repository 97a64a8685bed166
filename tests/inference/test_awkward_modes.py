"""What is reported of a mode that is on a bound, in a crease, flat one way, or not there."""

import dataclasses

import numpy as np
import pandas as pd
import pytest

from stockflow.advice.outcomes import outcomes_at
from stockflow.diagnostics.checks import mode_checks
from stockflow.diagnostics.refitting import require_peak
from stockflow.inference.fitting import FitError, find_mode
from stockflow.jobs import fits
from stockflow.report.results import Results
from stockflow.report.sections import sampling
from stockflow.settings.diagnostics import Diagnostics
from stockflow.settings.runs import Sampling
from tests import stocks

FREE = {"recruitment": {"r0": stocks.R0_PRIOR}}


def mode_of(model):
    return find_mode(model, 4, np.random.default_rng(0))


def fitted(model):
    return fits.fit_model(model, Sampling(), np.random.default_rng(0), Diagnostics(peels=0))


def bounds_check(patch):
    model = stocks.build(stocks.changed(FREE, patch))
    mode = mode_of(model)
    checks = mode_checks(model, mode, outcomes_at(model, mode.position[None]))
    return next(one for one in checks if one.check == "bounds")


def index_sigma(**sigma):
    return {"indices": {"survey": {"sigma": sigma}}}


# The index has a noise of 0.15, and the true recruits have none.
@pytest.mark.parametrize(
    ("patch", "named"),
    [
        (index_sigma(max=0.05), "sigma_survey (its max of 0.05)"),
        (index_sigma(min=0.5), "sigma_survey (its min of 0.5)"),
        (
            index_sigma(min=0.01) | {"recruitment": {"deviations": {"sd": {"min": 0.3, "max": 1}}}},
            "recruitment_sd (its min of 0.3)",
        ),
    ],
)
def test_a_closed_form_sigma_on_its_bound_is_named(patch, named):
    check = bounds_check(patch)
    assert not check.passed
    assert named in check.problem


def test_a_closed_form_sigma_between_its_bounds_passes():
    assert bounds_check(index_sigma(min=0.05, max=0.5)).passed


def test_in_a_crease_each_gradient_has_its_own_name():
    # With this noise, the mode lies where the median catchability changes years.
    patch = FREE | {
        "natural_mortality": {"prior": "lognormal", "median": 0.3, "log_sd": 0.3},
        "indices": {"survey": {"catchability": "median", "sigma": 0.15}},
    }
    noises = (np.random.default_rng(seed).lognormal(0, 0.15, 20) for seed in range(12))
    indices = (stocks.data()["index"].assign(value=stocks.true_index() * x) for x in noises)
    models = (stocks.build(patch, {"index": index}) for index in indices)
    model = next(one for one in models if mode_of(one).max_gradient > 0.01)
    result = fitted(model)
    true = np.abs(stocks.evaluate(model, result.tables["position"]["coordinate"])[1]).max()
    checks = result.tables["diagnostics"].assign(scenario="base")
    values = checks.set_index("check")["value"]
    assert result.summary["status"] == "ok"
    assert result.summary["max_gradient"] == values["gradient"] == pytest.approx(true)
    assert values["crease_gradient"] < 0.001 < 0.01 < true
    scenarios = pd.DataFrame([result.summary | {"scenario": "base"}])
    results = Results({"scenarios": scenarios, "diagnostics": checks}, [], {"base": "spawning"}, {})
    *_, shown = sampling.blocks(results)
    assert shown.rows["Largest gradient"][0] == f"{true:.1g}"
    assert float(shown.rows["Gradient along a crease"][0]) < 0.001


def test_deviations_that_fit_a_short_index_exactly_stop_the_fit_before_sampling(monkeypatch):
    monkeypatch.setattr(fits, "sample_posterior", lambda *_: pytest.fail("it was sampled"))
    patch = stocks.changed(FREE, {"recruitment": {"deviations": {"sd": 0.6}}})
    short = {"index": stocks.data()["index"].tail(5)}
    with pytest.raises(FitError, match=r"no mode was found.*give a min to sigma_survey"):
        fitted(stocks.build(patch, short))
    cured = stocks.build(stocks.changed(patch, index_sigma(min=0.1)), short)
    assert mode_of(cured).converged


def test_a_search_that_stalls_names_the_steepest_parameter():
    catchability = {"prior": "log_uniform", "low": 0.01, "high": 10}
    patch = {
        "selectivity": {"net": {"width": {"prior": "lognormal", "median": 1.2, "log_sd": 0.01}}},
        "indices": {"survey": {"catchability": catchability, "sigma": 0.2}},
    }
    model = stocks.build(patch)
    mode = mode_of(model)
    require_peak(model, mode)
    aside = mode.position + (np.array(model.estimated_names) == "q_survey")
    stalled = dataclasses.replace(mode, position=aside, max_gradient=9.0, gradient_left=9.0)
    with pytest.raises(FitError, match=r"at a gradient of 9 in q_survey \("):
        require_peak(model, stalled)


def test_a_flat_parameter_blanks_only_the_standard_errors_that_depend_on_it():
    # A fleet that has never fished: the data say nothing of its selectivity, but MSY uses it.
    late = {"form": "logistic", "age_50": {"prior": "uniform", "low": 2, "high": 6}, "width": 1}
    patch = FREE | {
        "selectivity": {"late": late},
        "fleets": {"new": {"catch": 0, "selectivity": "late"}},
        "reference_points": {"fleet_mix": {"new": 1}},
    }
    flat, plain = (fitted(stocks.build(one)) for one in (patch, FREE))
    errors, expected = (
        one.tables["quantities"].set_index("quantity")["standard_error"] for one in (flat, plain)
    )
    assert "not positive definite, along age_50_late" in flat.summary["warnings"]
    assert errors[["age_50_late", "msy"]].isna().all()
    kept = ["r0", "ssb0", "depletion", "q_survey"]
    assert errors[kept].tolist() == pytest.approx(expected[kept].tolist(), rel=1e-3)
    assert flat.tables["trajectories"].query("quantity == 'ssb'")["standard_error"].gt(0).all()
