"""Each kind of change is found again in noisy data from the plain simulator.

Priors are wide, and centred away from the truth.
"""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from stockflow.advice.outcomes import outcomes_at
from stockflow.advice.quantities import parameter_values
from stockflow.inference.fitting import find_mode
from stockflow.jobs.fits import fit_model
from stockflow.settings.runs import Sampling
from stockflow.simulate import population
from tests import stocks
from tests.model.changing import lognormal, normal
from tests.model.plain_stock import double_normal, through_levels

pytestmark = pytest.mark.slow

YEARS = np.arange(1971, 2011)
CATCH, ONES = np.tile(stocks.CATCH, 2), np.ones(YEARS.size + 1)
WARMTH = np.sin(np.arange(YEARS.size + 1) / 1.5)
CV, SIZE = 0.05, lognormal(2e6, 1)
REPLICATES = 6
SEEN = population.logistic_curve(stocks.AGES, 1.5, 2.5)
SAMPLES = {"likelihood": "multinomial"}
SETTINGS = stocks.changed(
    stocks.SETTINGS,
    {
        "catch_method": "baranov",
        "spawning_time": 0.25,
        "recruitment": {"r0": SIZE},
        "selectivity": {"survey": {"form": "logistic", "age_50": 1.5, "width": 1}},
        "indices": {"survey": {"selectivity": "survey", "timing": 0.7}},
        "age_compositions": {
            "net": SAMPLES | {"series": "net", "fleet": "net"},
            "survey": SAMPLES | {"series": "survey", "selectivity": "survey", "timing": 0.7},
        },
    },
)
PLAIN = {
    "mortality": 0.3,
    "r0": 1.2e6,
    "selectivity": stocks.SELECTIVITY,
    "reported": 1.0,
    "deviations": 0.0,
    "initial": 0.0,
    "catchability": 1.0,
    "power": 1.0,
    "extra_sd": 0.0,
}


def simulated(patch, seed=1, sample_size=1000, **given):
    """The model of data whose truth is given, by year where it changes."""
    truth, random = PLAIN | given, np.random.default_rng(seed)
    mortality = truth["mortality"] * ONES
    biologies = [
        replace(stocks.TRUTH, natural_mortality=m, r0=r0, spawning_time=0.25)
        for m, r0 in zip(mortality, truth["r0"] * ONES, strict=True)
    ]
    fleets, deviations = {"net": population.Fleet(truth["selectivity"], CATCH)}, truth["deviations"]
    run = population.simulate(biologies, fleets, deviations * ONES, "baranov", 1, truth["initial"])
    seen = run.numbers[:-1] * (np.exp(-mortality[:-1, None]) * run.fishing_survival) ** 0.7 * SEEN
    error = random.normal(0, CV + truth["extra_sd"], YEARS.size)
    index = truth["catchability"] * (seen @ stocks.WEIGHT / 1000) ** truth["power"] * np.exp(error)
    ages = [
        stocks.by_age(
            name, random.multinomial(sample_size, fish / fish.sum(axis=1)[:, None]), YEARS
        )
        for name, fish in (("net", run.catch_at_age["net"]), ("survey", seen))
    ]
    tables = {
        "catch": pd.DataFrame({"series": "net", "year": YEARS, "catch": CATCH * truth["reported"]}),
        "index": pd.DataFrame({"series": "survey", "year": YEARS, "value": index, "cv": CV}),
        "ages": pd.concat(ages),
        "covariates": pd.DataFrame({"series": "warmth", "year": YEARS, "value": WARMTH[:-1]}),
    }
    return stocks.build(patch, tables, settings=SETTINGS)


def around_mode(model):
    """Outcomes at the mode, and then a thousandth of a standard error along each axis."""
    mode = find_mode(model, 1, np.random.default_rng(0))
    assert mode.converged
    assert not mode.undetermined
    return outcomes_at(model, np.vstack([mode.position, mode.position + 1e-3 * mode.steps.T]))


def assert_found(rows, truth, precision):
    """The truth is within 3.5 standard errors, and those are within `precision`."""
    error = 1e3 * np.linalg.norm(rows[1:] - rows[0], axis=0)
    np.testing.assert_array_less(abs(rows[0] - truth), 3.5 * error + 1e-9)
    np.testing.assert_array_less(error, precision)


def since(year, before, after):
    return np.where(np.append(YEARS, 2011) < year, before, after)


def autoregressive(sd, r, seed):
    factor = np.linalg.cholesky(r ** abs(np.subtract.outer(*[np.arange(ONES.size)] * 2)))
    return sd * factor @ np.random.default_rng(seed).standard_normal(ONES.size)


def fleet(**curve):
    return {"selectivity": {"net": curve}}


LEVEL, WARMER = lognormal(0.5, 1.5), {"series": "warmth", "effect": normal(1)}
DOME = {"plateau": 1.0, "rise_sd": 1.2, "decline_sd": 1.5, "final": 0.3}
STEPS, KNOTS = {1: 0.05, 2: 0.3, 3: 1, 6: 0.6}, {1: 0.05, 3: 1, 5: 0.7, 8: 0.4}
CASES = {
    "M in blocks, with a covariate": (
        {"natural_mortality": {"base": LEVEL, "blocks": {1995: LEVEL}, "covariate": WARMER}},
        {"mortality": since(1995, 0.25, 0.35) * np.exp(0.3 * WARMTH)},
        {"natural_mortality": 0.25, "natural_mortality_from_1995": 0.35}
        | {"natural_mortality_effect": 0.3},
    ),
    "a regime of r0, with a covariate": (
        {"recruitment": {"r0": {"base": SIZE, "blocks": {1990: SIZE}, "covariate": WARMER}}},
        {"r0": since(1990, 1.1e6, 1.5e6) * np.exp(-0.4 * WARMTH)},
        {"r0": 1.1e6, "r0_from_1990": 1.5e6, "r0_effect": -0.4},
    ),
    "unreported catch": (
        {
            "fleets": {
                "net": {"catch_multiplier": {"base": 1, "blocks": {1995: LEVEL, 2005: "base"}}}
            }
        },
        {"reported": np.where((YEARS >= 1995) & (YEARS < 2005), 1 / 1.6, 1)},
        {"catch_multiplier_net_from_1995": 1.6, "r0": 1.2e6},
    ),
    "a hyperstable index with extra variance": (
        {"indices": {"survey": {"power": lognormal(1, 1), "extra_sd": LEVEL}}},
        {"power": 0.6, "extra_sd": 0.05, "r0": 0.95e6},
        {"power_survey": 0.6, "extra_sd_survey": 0.05},
    ),
    "a double normal": (
        fleet(
            form="double_normal",
            peak_age=lognormal(4),
            rise_sd=LEVEL,
            final=LEVEL,
            plateau=1,
            decline_sd=1.5,
        ),
        {"selectivity": double_normal(stocks.AGES, 3.3, DOME)},
        {"peak_age_net": 3.3, "rise_sd_net": 1.2, "final_net": 0.3},
    ),
    "free levels": (
        fleet(form="free", at=dict.fromkeys(STEPS, LEVEL) | {3: 1}),
        {"selectivity": through_levels("free", stocks.AGES, STEPS)},
        {f"selectivity_at_{age}_net": level for age, level in STEPS.items()},
    ),
    "a spline": (
        fleet(form="spline", at=dict.fromkeys(KNOTS, LEVEL) | {3: 1}),
        {"selectivity": through_levels("spline", stocks.AGES, KNOTS)},
        {f"selectivity_at_{age}_net": level for age, level in KNOTS.items()},
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_the_mode_recovers(case):
    patch, truth, expected = CASES[case]
    models = [simulated(patch, seed, **truth) for seed in range(REPLICATES)]
    fits = [parameter_values(model, around_mode(model)) for model in models]
    for name, value in expected.items():
        # The mean of the replicates, and how each one's error moves it.
        mean = np.mean([fit[name][0] for fit in fits])
        moves = [(fit[name][1:] - fit[name][0]) / REPLICATES for fit in fits]
        assert_found(mean + np.concatenate([[0], *moves]), value, 0.1 * abs(value))


def test_the_mode_follows_a_random_walk_in_selectivity():
    age_50 = 2.5 * np.exp(np.cumsum(np.append(0, autoregressive(0.06, 0, seed=2)[:39])))
    walk = {"base": lognormal(3), "deviations": {"form": "random_walk", "sd": 0.06}}
    curves = population.logistic_curve(stocks.AGES, age_50[:, None], age_50[:, None] + 1.2)
    found = around_mode(simulated(fleet(age_50=walk), selectivity=curves))
    assert_found(found.changes["age_50_net"][:, :-1], age_50, age_50.std() / 2)


def test_the_mode_finds_the_cohorts_before_the_first_year_and_after_the_main_ones():
    deviations, initial = autoregressive(0.4, 0.5, seed=3), autoregressive(0.4, 0, seed=4)[:8]
    deviations[5:36] -= deviations[5:36].mean()
    own = {"sd": 0.4, "autocorrelation": 0.5, "initial_ages": True}
    patch = {"recruitment": {"deviations": own | {"sum_to_zero": {"first": 1976, "last": 2006}}}}
    model = simulated(patch, deviations=deviations, initial=initial, r0=1.6e6)
    found = around_mode(model)
    assert_found(found.deviation[:, :-1], deviations[:-1], 0.15)
    named = parameter_values(model, found)
    for age in stocks.AGES[1:]:
        assert_found(0.4 * named[f"initial_innovation_at_age_{age}"], initial[age - 1], 0.2)


def test_the_posterior_holds_the_sd_and_correlation_of_recruitment_and_of_catchability():
    deviations, errors = autoregressive(0.3, 0.6, seed=5), autoregressive(0.15, 0, seed=6)[:-1]
    flat = {"prior": "uniform", "low": -1, "high": 1}
    own = {"sd": lognormal(0.8, 1), "autocorrelation": flat, "sum_to_zero": False}
    catchability = {"base": LEVEL, "deviations": {"sd": lognormal(0.5, 1)}}
    patch = {
        "recruitment": {"deviations": own},
        "indices": {"survey": {"catchability": catchability}},
    }
    model = simulated(patch, 1, 60, deviations=deviations, catchability=np.exp(errors), r0=1.5e6)
    result = fit_model(model, Sampling(starts=1), np.random.default_rng(0))
    assert result.summary["status"] == "ok"
    expected = {"recruitment_sd": 0.3, "recruitment_autocorrelation": 0.6, "q_survey_sd": 0.15}
    for name, truth in expected.items():
        low, quartile, upper_quartile, high = np.quantile(
            result.draws[name], [0.01, 0.25, 0.75, 0.99]
        )
        assert low < truth < high, name
        assert upper_quartile - quartile < truth / 2, name
