"""Each diagnostic, on a case small enough to work without it."""

from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

from stockflow.diagnostics.composition_residuals import (
    one_step_residuals,
    residual_checks,
    whole_fish,
)
from stockflow.diagnostics.hindcasts import hindcasts, mase
from stockflow.diagnostics.omissions import production_model, without_each_source
from stockflow.diagnostics.predictive import predictive_checks
from stockflow.diagnostics.priors import moments, prior_checks
from stockflow.diagnostics.profiles import profile
from stockflow.diagnostics.replicates import replicate
from stockflow.diagnostics.residuals import francis_checks, runs_check, runs_probability
from stockflow.diagnostics.retrospectives import Peel, fit_peels, mohns_rho, peel_of, rho_checks
from stockflow.diagnostics.self_tests import bias_check, self_tests
from stockflow.model.building.parameters import R0
from stockflow.model.parameters import NamedScale
from stockflow.simulate import population
from tests import stocks
from tests.diagnostics import faults

FREE = {"recruitment": {"r0": stocks.R0_PRIOR}}
SIGMA = 0.15
KNOWN_ERROR = {"indices": {"survey": {"sigma": SIGMA}}}
LOG_INDEX = np.log(stocks.data()["index"]["value"].to_numpy())


def log_seen(r0):
    """What the survey sees of the plain simulator's stock."""
    biology = population.Biology(**vars(stocks.TRUTH) | {"r0": r0})
    fleets = {"net": population.Fleet(stocks.SELECTIVITY, stocks.CATCH)}
    numbers = population.simulate(biology, fleets, np.zeros(21)).numbers[:-1]
    return np.log(numbers @ (stocks.SELECTIVITY * stocks.WEIGHT) / 1000)


def index_objective(r0, years=20):
    """Less constants, with catchability at its best."""
    return years * (LOG_INDEX - log_seen(r0))[:years].var() / (2 * SIGMA**2)


def best_r0(years):
    bounds, options = (0.6, 20), {"xatol": 1e-6}
    found = optimize.minimize_scalar(
        lambda millions: index_objective(1e6 * millions, years), bounds=bounds, options=options
    )
    return 1e6 * found.x


def test_mohns_rho_is_the_mean_relative_error_in_each_peels_last_year():
    full = np.array([100, 200, 400, 500.0])
    peels = [np.array([1, 1, 480.0]), np.array([1, 180.0])]
    assert mohns_rho(full, peels) == pytest.approx((0.2 - 0.1) / 2)


@pytest.mark.parametrize(
    ("rho", "long_lived", "short_lived"),
    [
        *((-0.23, False, False), (-0.21, False, True), (-0.16, False, True), (-0.14, True, True)),
        *((0.19, True, True), (0.21, False, True), (0.29, False, True), (0.31, False, False)),
    ],
)
def test_the_limits_of_rho_depend_on_the_lifespan(rho, long_lived, short_lived):
    full = peel_of(0, faults.mode_of(stocks.build(FREE), starts=1))
    paths = {name: (1 + rho) * path[:-1] for name, path in full.paths.items()}
    for flag, expected in ((False, long_lived), (True, short_lived)):
        for check in rho_checks(full, [Peel(1, 2009, full.fit, paths, {})], flag):
            assert (check.value, check.passed) == (pytest.approx(rho), expected)


def test_peels_and_forecasts_are_those_of_the_plain_simulator():
    model = stocks.build(FREE | KNOWN_ERROR)
    peels = fit_peels(model, 2, 2)
    for peel, found, years in zip(peels, hindcasts(model, peels), (19, 18), strict=True):
        r0 = best_r0(years)
        assert peel.fit.outcomes().values[0, R0] == pytest.approx(r0, rel=1e-3)
        seen = log_seen(r0)
        forecast = seen[years] + (LOG_INDEX - seen)[:years].mean()
        expected = np.exp([LOG_INDEX[years], forecast, LOG_INDEX[years - 1]])
        assert found.year == stocks.YEARS[years]
        assert [found.observed, found.forecast, found.naive] == pytest.approx(expected, rel=1e-3)


def test_a_forecast_of_an_observed_catch_uses_that_years_effort():
    """With nothing to estimate, the forecast is the simulator's catch."""
    effort = stocks.YEARS - 1980.0
    fleets = {
        "net": population.Fleet(stocks.SELECTIVITY, stocks.CATCH),
        "line": population.Fleet(stocks.SELECTIVITY, None, 0.002 * effort),
    }
    fish = population.simulate(stocks.TRUTH, fleets, np.zeros(21)).catch_at_age["line"]
    seen = pd.DataFrame({"series": "seen", "year": stocks.YEARS, "catch": 50.0})
    line = {"effort": "line", "selectivity": "net", "catchability": 0.002}
    line["observed_catch"] = {"series": "seen", "measure": "weight", "sigma": 0.2}
    catch = pd.concat([stocks.data()["catch"], seen])
    model = stocks.build({"fleets": {"line": line}}, {"catch": catch})
    found = {one.series: one.forecast for one in hindcasts(model, fit_peels(model, 1, 1))}
    assert found["line_catch"] == pytest.approx(fish[-1] @ stocks.WEIGHT / 1000)


def test_mase_is_a_ratio_of_mean_absolute_log_errors():
    # In doublings, the forecasts miss by 1 and 0, and the last values by 2 and 1.
    assert mase(np.array([4, 8]), np.array([2, 8]), np.array([16, 4])) == pytest.approx(1 / 3)


def test_the_chance_of_so_few_runs_is_a_count_of_orders():
    orders = np.array(sorted(set(permutations([1, 1, 1, -1, -1, -1, -1, -1]))))
    runs = 1 + (np.diff(orders) != 0).sum(axis=1)
    for order, own in zip(orders, runs, strict=True):
        assert runs_probability(order) == pytest.approx((runs <= own).mean())


def test_the_runs_test_is_one_sided_and_needs_eight_points():
    blocks = np.repeat([1.0, -1], 4)
    assert runs_check("a", "a", blocks)[2:4] == (pytest.approx(2 / 70), False)
    assert runs_check("a", "a", np.tile([1.0, -1], 4))[2:4] == (1, True)
    assert runs_check("a", "a", np.ones(8)).passed is False
    short = runs_check("a", "a", blocks[:7])
    assert short.passed is None
    assert "too few" in short.problem


def test_the_francis_weight_is_one_over_the_variance_of_standardised_mean_ages():
    ages = {"net": {"series": "net", "fleet": "net", "likelihood": "multinomial"}}
    (check,) = francis_checks(faults.mode_of(stocks.build({"age_compositions": ages})))
    caught = stocks.true_history().catch_at_age["net"]
    shares = caught / caught.sum(axis=1, keepdims=True)
    observed = stocks.data()["ages"]["count"].to_numpy().reshape(20, 8) @ stocks.AGES / 150
    mean = shares @ stocks.AGES
    errors = (observed - mean) / np.sqrt((shares @ stocks.AGES**2 - mean**2) / 150)
    assert (check.value, check.passed) == (pytest.approx(1 / errors.var(ddof=1)), True)


@pytest.mark.parametrize(
    ("prior", "peer"),
    [
        (NamedScale("flat", 2, 8), stats.uniform(2, 6)),
        (NamedScale("beta", 0.2, 1, 5, 2), stats.beta(5, 2, 0.2, 0.8)),
        (NamedScale("normal", -np.inf, np.inf, 3, 2), stats.norm(3, 2)),
        (NamedScale("normal", 2, np.inf, 3, 2), stats.truncnorm(-0.5, np.inf, 3, 2)),
    ],
)
def test_the_moments_of_priors_are_scipys(prior, peer):
    assert moments(prior) == pytest.approx(peer.stats(), rel=1e-4)


def test_a_prior_is_compared_on_the_scale_that_it_names():
    model = stocks.build({"recruitment": {"r0": {"prior": "lognormal", "median": 1, "log_sd": 2}}})
    # Logs with a mean of 3 and a variance of 1.
    shift, contraction = prior_checks(model, np.exp([[2], [3], [4.0]]))
    assert [shift.value, contraction.value] == pytest.approx([3 / 2, 1 - 1 / 4], rel=1e-4)


def test_a_profile_is_the_plain_simulators_negative_log_likelihood():
    mode, values = faults.mode_of(stocks.build(FREE | KNOWN_ERROR)), np.array([8e5, 1e6, 2e6])
    table = profile(mode, faults.hessian_of(mode), R0, [values])
    objectives = np.array(list(map(index_objective, values)))
    for component in ("index", "total"):
        changes = table.loc[table["component"] == component, "change"]
        np.testing.assert_allclose(changes, objectives - objectives.min(), atol=1e-7)


def test_a_refit_without_a_source_is_the_fit_of_a_model_that_never_had_it():
    tables = faults.disagreeing_indices()
    mode = faults.mode_of(stocks.build(faults.MODEL, tables))
    refits = without_each_source(mode, faults.hessian_of(mode))
    removals = {
        "without_survey": {"indices": {"survey": None}},
        "without_catch_rate": {"indices": {"catch_rate": None}},
        "without_ages_net": {"age_compositions": {"net": None}},
    }
    assert list(refits) == list(removals)
    for name, removal in removals.items():
        settings = stocks.changed(stocks.SETTINGS, faults.MODEL)
        other = faults.mode_of(stocks.build(removal, tables, settings=settings))
        np.testing.assert_allclose(refits[name].position, other.position, atol=0.01)


def test_the_production_model_is_the_plain_simulator_fitted_to_the_index():
    patch = {
        "recruitment": {"r0": stocks.R0_PRIOR, "deviations": {"sd": 0.4, "bias_correction": True}},
        "age_compositions": {"net": {"series": "net", "fleet": "net"}},
    }
    (found,) = production_model(faults.mode_of(stocks.build(patch | KNOWN_ERROR))).values()
    assert found.outcomes().values[0, R0] == pytest.approx(best_r0(20), rel=1e-3)


def test_one_step_residuals_are_quantiles_of_each_bin_given_those_before():
    # 1 of 3 fish at a chance of 1/2, and then both of the other 2 at 1/2.
    found = one_step_residuals(np.array([1, 2, 0.0]), np.array([2, 1, 1]) / 4, np.inf, 0.5)
    np.testing.assert_allclose(found, stats.norm.ppf([(1 / 8 + 4 / 8) / 2, (3 / 4 + 1) / 2]))
    # With shapes of 1 and 1, every count from 0 to 3 is as likely.
    found = one_step_residuals(np.array([2, 1.0]), np.array([0.5, 0.5]), 2, 0.5)
    np.testing.assert_allclose(found, stats.norm.ppf([5 / 8]))
    assert whole_fish(np.array([1, 1, 1]) / 3, 10).tolist() == [3, 4, 3]


@pytest.mark.parametrize("concentration", [np.inf, 8])
def test_one_step_residuals_of_a_right_model_are_independent_and_normal(concentration):
    random, shares, rows = np.random.default_rng(0), np.array([0.05, 0.5, 0.3, 0.15]), []
    for _ in range(500):
        own = random.dirichlet(concentration * shares) if concentration < np.inf else shares
        counts = random.multinomial(30, own).astype(float)
        rows.append(one_step_residuals(counts, shares, concentration, random.random(3)))
    assert stats.kstest(np.ravel(rows), "norm").pvalue > 0.01
    np.testing.assert_allclose(np.corrcoef(np.transpose(rows)), np.eye(3), atol=0.15)


@pytest.mark.parametrize(("squares", "passed"), [(18.2, True), (18.4, False)])
def test_ten_composition_residuals_fail_past_the_tabled_chi_squared_of_18_31(squares, passed):
    table = pd.DataFrame({"residual": [np.sqrt(squares / 10)] * 10})
    assert residual_checks(table.assign(kind="ages", composition="a"))[0].passed is passed


def test_predictive_chances_of_a_known_stock_are_chi_squared_and_normal():
    mode = faults.mode_of(stocks.build(KNOWN_ERROR))
    checks = predictive_checks(mode.model, mode.outcomes(), np.random.default_rng(0))
    errors, years = (LOG_INDEX - log_seen(1e6)) / SIGMA, stocks.YEARS - stocks.YEARS.mean()
    expected = {
        "predictive_spread": stats.chi2.sf(20 * errors.var(), 19),
        "predictive_trend": 2 * stats.norm.sf(abs(years @ errors) / np.sqrt(years @ years)),
    }
    # Three standard errors of a share of 300.
    assert {one.check: one.value for one in checks} == pytest.approx(expected, abs=0.085)


def test_replicates_have_the_stated_errors():
    ages = {"net": {"series": "net", "fleet": "net", "likelihood": "multinomial"}}
    patch = {"indices": {"survey": {"sigma": SIGMA, "catchability": 0.5}}}
    mode = faults.mode_of(stocks.build(patch | {"age_compositions": ages}))
    fit, random = mode.run(), np.random.default_rng(0)
    made = [replicate(mode.model, fit, random).arrays for _ in range(200)]
    errors = np.array([one.indices["survey"].log_value for one in made]) - np.log(
        stocks.true_index()
    )
    assert stats.kstest(errors.ravel() / SIGMA, "norm").pvalue > 0.01
    caught = stocks.true_history().catch_at_age["net"]
    shares = caught / caught.sum(axis=1, keepdims=True)
    misses = np.array([one.compositions["ages_net"].proportion for one in made]) - shares
    assert (misses**2 / (shares * (1 - shares) / 150)).mean() == pytest.approx(1, abs=0.05)


def test_the_self_test_finds_the_bias_that_a_prior_makes():
    """At the mode the prior and the data pull against each other. New data pull no more."""
    tight = {"prior": "lognormal", "median": 3e6, "log_sd": 0.05}
    patch = {"recruitment": {"r0": tight}, "indices": {"survey": {"catchability": 0.5}}}
    for sigma, passed in ((0.25, False), (0.01, True)):
        patch["indices"]["survey"]["sigma"] = sigma
        mode = faults.mode_of(stocks.build(patch))
        _, checks = self_tests(mode, faults.hessian_of(mode), 10, np.random.default_rng(0))
        assert {one.subject: one.passed for one in checks}["ssb0"] is passed


def test_a_bias_is_a_median_and_is_not_judged_within_its_noise():
    assert bias_check("a", np.array([0.19, 0.2, 0.9]) + 0.5)[2:4] == (pytest.approx(0.7), False)
    assert bias_check("a", np.array([-0.5, 0.05, 0.9]))[2:4] == (pytest.approx(0.05), True)
    assert bias_check("a", np.array([-0.5, 0.2, 0.9])).passed is None
    # log(1.2) is 0.18.
    assert [bias_check("a", np.full(3, 0.2), sd).remark for sd in (0.08, 0.1)] == [False, True]
