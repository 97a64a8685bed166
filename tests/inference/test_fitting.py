import dataclasses

import numpy as np
import pytest

from stockflow.advice.outcomes import outcomes_at
from stockflow.inference.fitting import confirm_mode, find_mode, sample_posterior
from stockflow.jobs.fits import fit_model
from stockflow.settings.runs import Sampling
from tests import stocks
from tests.stocks import at_mode

FREE = {"recruitment": {"r0": stocks.R0_PRIOR}}


def test_data_without_noise_give_back_the_true_parameters():
    wide = {"prior": "uniform", "low": 0.1, "high": 6}
    patch = {
        "recruitment": {"r0": stocks.R0_PRIOR},
        "natural_mortality": {"prior": "uniform", "low": 0.1, "high": 0.9},
        "selectivity": {"net": {"age_50": wide, "width": wide}},
        "indices": {"survey": {"sigma": 0.1}},
        "age_compositions": {"net": {"series": "net", "fleet": "net", "likelihood": "multinomial"}},
    }
    ages = stocks.by_age("net", stocks.true_history().catch_at_age["net"] / 100)
    found = at_mode(stocks.build(patch, stocks.data(noise=0) | {"ages": ages}))
    truth = {"r0": 1e6, "natural_mortality": 0.3, "age_50_net": 2.5, "width_net": 1.2}
    assert {name: found[name] for name in truth} == pytest.approx(truth, rel=1e-5)
    assert found["q_survey"] == pytest.approx(0.5, rel=1e-5)


def test_the_mode_does_not_depend_on_the_scale_of_a_flat_prior():
    flat = {"recruitment": {"r0": stocks.R0_PRIOR | {"prior": "uniform"}}}
    assert at_mode(stocks.build(flat))["r0"] == pytest.approx(at_mode(stocks.build(FREE))["r0"])


def test_a_search_that_stopped_short_is_finished_from_the_posterior():
    model, random = stocks.build(FREE, stocks.data(noise=0.01)), np.random.default_rng(0)
    mode = find_mode(model, 4, random)
    posterior = sample_posterior(model, mode, lambda x: x, Sampling(), random)
    elsewhere = mode.position + 1
    short = dataclasses.replace(
        mode, position=elsewhere, objective=stocks.evaluate(model, elsewhere)[0]
    )
    confirmed = confirm_mode(model, short, posterior)
    assert outcomes_at(model, confirmed.position[None]).values[0, 0] == pytest.approx(1e6, rel=0.02)
    assert confirmed.max_gradient < 1e-3


def test_standard_error_and_aic_of_a_catchability_are_those_of_a_mean():
    prior = {"prior": "log_uniform", "low": 0.01, "high": 10}
    model = stocks.build({"indices": {"survey": {"catchability": prior, "sigma": 0.2}}})
    result = fit_model(model, Sampling(), np.random.default_rng(0))
    row = result.tables["quantities"].set_index("quantity").loc["q_survey"]
    logs = np.log(stocks.data()["index"]["value"].to_numpy() / stocks.true_index() * 0.5)
    assert row["mode"] == pytest.approx(np.exp(logs.mean()))
    assert row["standard_error"] == pytest.approx(row["mode"] * 0.2 / np.sqrt(20), rel=1e-4)
    deviance = 20 * (np.log(2 * np.pi * 0.2**2) + logs.var() / 0.2**2)
    assert result.summary["aic"] == pytest.approx(deviance + 2)
    reach = np.exp(1.96 * 0.2 / np.sqrt(20))
    assert row["upper"] == pytest.approx(row["mode"] * reach, rel=0.015)
    assert row["lower"] == pytest.approx(row["mode"] / reach, rel=0.015)


def test_a_recruitment_sd_with_a_prior_is_held_at_the_mode_and_free_in_the_chains():
    sd = {"prior": "lognormal", "median": 0.4, "log_sd": 0.5}
    recruitment = {"r0": 1e9, "deviations": {"sd": sd}}
    model = stocks.build({"recruitment": recruitment, "indices": {"survey": None}})
    result = fit_model(model, Sampling(draws=3000), np.random.default_rng(0))
    row = result.tables["quantities"].set_index("quantity").loc["recruitment_sd"]
    assert result.summary["status"] == "ok"
    assert row["mode"] == pytest.approx(0.4)
    prior = 0.4 * np.exp(0.5 * np.array([-1.96, 0, 1.96]))
    assert row[["lower", "median", "upper"]].tolist() == pytest.approx(prior, rel=0.05)


@pytest.mark.parametrize(
    ("variant", "kilotonnes", "depletion"),
    [
        ("model_1", 1347, 0.698),
        ("model_2", 965, 0.431),
        ("model_3", 1228, 0.768),
        ("model_4", 759, 0.526),
    ],
)
def test_horse_mackerel_matches_an_independent_implementation(
    repository, variant, kilotonnes, depletion
):
    found = at_mode(stocks.models_of(repository / "config" / "horse_mackerel.yaml")[variant])
    assert found["ssb0"] == pytest.approx(1000 * kilotonnes, rel=0.02)
    assert found["depletion"] == pytest.approx(depletion, rel=0.02)
