"""The simulated stock of NOAA's comparison of age-structured models (Li and others, 2021)."""

import numpy as np
import pandas as pd
import pytest

from stockflow.advice.outcomes import Draws, outcomes_of, run_draw
from stockflow.advice.reference_points import policy_of, reference_fishery, steady_state
from stockflow.jobs.fits import fit_model
from stockflow.settings.runs import Sampling
from tests import stocks

YEARS, AGES, LOG_19 = np.arange(1991, 2021), np.arange(1, 13), float(np.log(19))
SETTINGS = {
    "ages": {"first": 1, "last": 12, "plus_group": True},
    "natural_mortality": 0.2,
    "weight": {"column": "weight_kg"},
    "maturity": {"column": "maturity"},
    "female_share": 0.5,
    "recruitment": {"r0": 1e6, "steepness": 0.75, "lag": 1},
    "selectivity": {
        "fishery": {"form": "logistic", "age_50": 2, "width": LOG_19},
        "survey": {"form": "logistic", "age_50": 1.5, "width": LOG_19 / 2},
    },
    "catch_method": "baranov",
    "fleets": {"fishery": {"catch": "fishery", "selectivity": "fishery"}},
    "indices": {
        "survey": {
            "series": "survey",
            "of": "numbers",
            "selectivity": "survey",
            "timing": "start_of_year",
        }
    },
}
WIDE = {"prior": "uniform", "low": 0.1, "high": 8}
MULTINOMIAL = {"likelihood": "multinomial"}
ESTIMATED = {
    "recruitment": {
        "r0": {"prior": "log_uniform", "low": 1e5, "high": 1e8},
        "deviations": {"first": 1992, "sd": {"prior": "lognormal", "median": 0.6, "log_sd": 0.5}},
    },
    "selectivity": {name: {"age_50": WIDE, "width": WIDE} for name in ("fishery", "survey")},
    "initial_state": {
        "fishing_mortality": {"prior": "uniform", "low": 0, "high": 0.3},
        "fleet": "fishery",
    },
    "age_compositions": {
        "fishery": {"series": "fishery", "fleet": "fishery"} | MULTINOMIAL,
        "survey": {"series": "survey", "selectivity": "survey", "timing": "start_of_year"}
        | MULTINOMIAL,
    },
}


@pytest.fixture(scope="module")
def files(shared):
    folder = shared / "data" / "noaa_simulated_stock"
    return {file.stem: pd.read_csv(file) for file in folder.glob("*.csv")}


def build(files, patch=None, series="observed_series"):
    given, counts = files[series], []
    for name in ("fishery", "survey"):
        shares = files[f"observed_{name}_agecomp"].drop(columns="year").to_numpy()
        counts.append(stocks.by_age(name, 200 * shares, YEARS, AGES))
    tables = {
        "catch": pd.DataFrame({"series": "fishery", "year": YEARS, "catch": given["landings_t"]}),
        "index": pd.DataFrame(
            {"series": "survey", "year": YEARS, "value": given["survey_index"], "cv": 0.2}
        ),
        "ages": pd.concat(counts),
        "at_age": files["true_at_age"].melt("age", var_name="series"),
    }
    return stocks.build(patch, tables, settings=SETTINGS)


def test_reference_points_at_the_true_parameters(files):
    truth, model = files["true_parameters"].set_index("name")["value"], build(files)
    found, fit = stocks.named_at(model), stocks.evaluate(model)[2]
    assert found["ssb0"] == pytest.approx(1e6 * float(truth["Phi.0"]), rel=1e-9)
    pairs = {
        "msy": "msy",
        "fishing_mortality_msy": "Fmsy",
        "ssb_msy": "SSBmsy",
        "spawning_potential_ratio_msy": "SPRmsy",
    }
    for ours, theirs in pairs.items():
        assert found[ours] == pytest.approx(float(truth[f"msy.{theirs}"]), rel=1e-3)
    # Their F lies on a grid of 0.001. At that very F, the rest agree to rounding.
    fishery = reference_fishery(model.arrays, policy_of(model), fit)
    # Ours is the hardest-fished age's, and their logistic curve is just short of 1 at age 12.
    hardest = float(truth["msy.Fmsy"]) / (1 + np.exp(2 - 12))
    ssb, _, _, ratio, taken, _ = steady_state(fishery, -np.expm1(-hardest))
    expected = truth[["msy.SSBmsy", "msy.SPRmsy", "msy.msy"]].astype(float)
    np.testing.assert_allclose([ssb, ratio, taken], expected, rtol=1e-9)


def test_the_true_catches_and_recruits_give_the_true_history(files):
    truth = files["true_series"]
    initial = {"fishing_mortality": float(truth["F_full"][0]), "fleet": "fishery"}
    model = build(files, {"initial_state": initial}, "true_series")
    # Their first year's recruits are those of the equilibrium.
    draw = Draws(np.array(model.parameters.fixed), np.r_[0, truth["log_rec_dev"][1:], 0])
    outcomes = outcomes_of(model, Draws(*(part[None] for part in draw)))
    population = run_draw(model.arrays, draw).population
    numbers = files["true_numbers_at_age"].drop(columns="year")
    np.testing.assert_allclose(population.years.numbers[:30, 0], numbers, rtol=1e-8)
    np.testing.assert_allclose(population.rates["fishery"][:30], truth["F_full"], rtol=1e-8)
    np.testing.assert_allclose(outcomes.spawning[0, :30], truth["ssb_t"], rtol=1e-8)
    assert outcomes.catchability[0, 0] == pytest.approx(3.31514302189771e-07, rel=1e-8)


def test_a_fit_finds_the_spawning_biomass_and_the_recruitment_sd(files):
    result = fit_model(build(files, ESTIMATED), Sampling(), np.random.default_rng(0))
    assert result.summary["status"] == "ok"
    ssb = result.tables["trajectories"].query("quantity == 'ssb'")[:30]
    for column in ("mode", "median"):
        errors = ssb[column].to_numpy() / files["true_series"]["ssb_t"] - 1
        assert errors.abs().median() < 0.1
    sd = result.tables["quantities"].set_index("quantity").loc["recruitment_sd"]
    assert sd["lower"] < 0.4 < sd["upper"] < 0.6
