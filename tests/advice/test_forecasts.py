import numpy as np
import pandas as pd
import pytest

from stockflow.advice.forecast_start import future_multipliers, joined, start_of
from stockflow.advice.forecasts import ConstantCatch, ConstantRate, forecast, hockey_stick
from stockflow.advice.outcomes import outcomes_at, outcomes_of
from stockflow.advice.projections import extended, stored_parameters
from stockflow.advice.quantities import parameter_values, quantities, trajectories
from stockflow.advice.reference_points import policy_of
from stockflow.settings.advice import Advice, HockeyStick
from tests import stocks
from tests.model.random_stocks import CHANGING, RandomStock, seeds

METHODS = ("mid_year", "start_of_year", "baranov")
COMPARED = ("ssb", "depletion", "exploitable_depletion", "recruitment", "harvest_rate")


def quiet(patch, years=250):
    """The toy stock's start with recruits on the curve, and its quantities."""
    model = stocks.build(patch)
    outcomes = outcomes_at(model, np.zeros((1, model.size)))
    named = {name: values[0] for name, values in quantities(model, outcomes).items()}
    return start_of(model, outcomes, np.ones((1, years)), 1.0), named


def by_engine(model, outcomes, amounts, multipliers):
    """The future years, by the run that fitted the past."""
    past = len(model.years)
    longer = extended(model, amounts, model.years[-1] + multipliers.shape[1])
    future = stored_parameters(longer, parameter_values(model, outcomes))
    future.deviation[:, past:-1] = np.log(multipliers)
    future = outcomes_of(longer, future, policy_of(model))
    paths = trajectories(future) | {"taken": np.exp(-future.shortfall)}
    return {name: path[:, past : len(longer.years)] for name, path in paths.items()}


def assert_same(ours, engine):
    for name in COMPARED:
        np.testing.assert_allclose(ours[name], engine[name], rtol=1e-6, err_msg=name)


@pytest.mark.parametrize("seed", seeds(24, quick=3) + seeds(6, quick=1, first=CHANGING))
def test_a_forecast_is_the_engine_run_on_whatever_the_settings(seed):
    stock = RandomStock(seed, method=METHODS[seed % 3], lasting=True)
    settings = stock.settings | {"reference_points": {"fleet_mix": {"fleet_0": 1}}}
    model = stocks.build(tables=stock.tables(), settings=settings)
    outcomes = outcomes_at(model, stock.random.normal(0, 0.5, (3, model.size)))
    multipliers = stock.random.lognormal(0, 0.5, (3, 6))
    start = start_of(model, outcomes, multipliers, 1.0)
    # The second is more than any of these stocks can give, so the cap acts.
    for catch in (60.0, 5000.0):
        amounts = dict.fromkeys(stock.amounts, 0.0) | {"fleet_0": catch}
        engine = by_engine(model, outcomes, amounts, multipliers)
        ours = forecast([start], ConstantCatch(catch=catch))
        assert_same(ours, engine)
        np.testing.assert_allclose(ours["catch"], catch * engine["taken"], rtol=1e-6)
    assert ours["catch_not_taken"][:, -1].all()


def test_the_current_rate_is_every_fleet_keeping_to_its_last_effort():
    fleets = {
        "net": {"catch": None, "effort": "line", "catchability": 0.004},
        "hook": {"effort": "line", "catchability": 0.007, "selectivity": "hook"},
    }
    hook = {"form": "kinked_dome", "kink_age": 2, "decline_age": 2, "decline": 0.5}
    model = stocks.build(
        {"catch_method": "baranov", "fleets": fleets, "selectivity": {"hook": hook}}
    )
    outcomes, multipliers = outcomes_at(model, np.zeros((1, 0))), np.array([[1.3, 0.6, 1.0, 2.0]])
    ours = forecast(
        [start_of(model, outcomes, multipliers, 1.0)], ConstantRate(harvest_rate="current")
    )
    assert_same(ours, by_engine(model, outcomes, {"net": 30.0, "hook": 30.0}, multipliers))


@pytest.mark.parametrize("curve", ["beverton_holt", "ricker"])
@pytest.mark.parametrize("plus_group", [True, False])
@pytest.mark.parametrize("method", METHODS)
def test_the_msy_rate_settles_at_msy_and_no_catch_at_unfished(method, plus_group, curve):
    start, named = quiet(
        {
            "catch_method": method,
            "ages": {"plus_group": plus_group},
            "recruitment": {"curve": curve},
        }
    )
    fished = forecast([start], ConstantRate(harvest_rate="msy"))
    assert fished["catch"][0, -1] == pytest.approx(named["msy"], rel=1e-6)
    assert fished["ssb"][0, -1] == pytest.approx(named["ssb_msy"], rel=1e-6)
    rested = forecast([start], ConstantCatch(catch=0))
    assert rested["exploitable_depletion"][0, 0] < 0.97
    assert rested["ssb"][0, -1] == pytest.approx(named["ssb0"], rel=1e-6)
    assert rested["exploitable_depletion"][0, -1] == pytest.approx(1, rel=1e-6)


def test_the_rule_rises_in_a_line_between_its_two_depletions():
    depletion = np.array([0.1, 0.2, 0.3, 0.5, 0.6, 0.9])
    np.testing.assert_allclose(hockey_stick(depletion, 0.2, 0.6), [0, 0, 0.25, 0.75, 1, 1])


@pytest.mark.parametrize("basis", ["spawning", "exploitable"])
def test_a_rule_reads_the_targets_basis_and_by_default_settles_there(basis):
    start, named = quiet({"reference_points": {"target": {"depletion": 0.85, "basis": basis}}})
    name = "depletion" if basis == "spawning" else "exploitable_depletion"
    paths = forecast([start], HockeyStick(lower=0.1, upper=0.9, harvest_rate=0.4), years=5)
    np.testing.assert_allclose(paths["harvest_rate"], 0.4 * (paths[name] - 0.1) / 0.8)
    paths = forecast([start], HockeyStick())
    lower = named[f"{name}_limit"]
    first = named["harvest_rate_target"] * (paths[name][0, 0] - lower) / (0.85 - lower)
    assert paths["harvest_rate"][0, 0] == pytest.approx(first, rel=1e-6)
    assert paths[name][0, -1] == pytest.approx(0.85, rel=1e-6)


def test_each_fleet_takes_its_part_of_the_catch():
    fleets = {"hook": {"catch": "net", "selectivity": "hook"}}
    hook = {"form": "kinked_dome", "kink_age": 2, "decline_age": 2, "decline": 0.5}
    mix = {"fleet_mix": {"net": 3, "hook": 1}}
    patch = {"fleets": fleets, "selectivity": {"hook": hook}, "reference_points": mix}
    model = stocks.build(patch, {"catch": stocks.data()["catch"].assign(catch=stocks.CATCH / 2)})
    start = start_of(model, outcomes_at(model, np.zeros((1, 0))), np.ones((1, 1)), 0.5)
    paths = forecast([start, quiet({}, years=1)[0]], ConstantCatch(catch=90))
    biomass = stocks.evaluate(model)[2].population.years.numbers[-1, 0] * stocks.WEIGHT
    by_hook = np.minimum(stocks.AGES / 2, 1) * np.exp(-0.5 * np.maximum(stocks.AGES - 2, 0))
    parts = np.array([3 * stocks.SELECTIVITY @ biomass, by_hook @ biomass])
    ours = [paths["catch_by_net"][0, 0], paths["catch_by_hook"][0, 0]]
    np.testing.assert_allclose(ours, 90 * parts / parts.sum())
    # The second stock has one fleet.
    assert (paths["catch_by_net"][1, 0], paths["catch_by_hook"][1, 0]) == pytest.approx((90, 0))


def test_interim_catches_come_first():
    paths = forecast([quiet({}, years=4)[0]], ConstantCatch(catch=10), interim=[70, 0])
    np.testing.assert_allclose(paths["catch"], [[70, 0, 10, 10]])


@pytest.mark.parametrize("method", METHODS)
def test_a_stock_that_crashes_stays_a_number(method):
    start = quiet({"catch_method": method, "recruitment": {"steepness": 0.5}}, years=200)[0]
    paths = forecast([start], ConstantCatch(catch=1e6))
    assert all(np.isfinite(path).all() and path.min() >= 0 for path in paths.values())
    assert paths["depletion"][0, -1] < 1e-9


def test_joining_scenarios_changes_no_draw():
    heavier = {"weight": {"column": "heavier"}, "natural_mortality": 0.25}
    starts = [quiet(patch, years=5)[0] for patch in ({}, heavier, {"catch_method": "baranov"})]
    assert len(joined(starts)) == 2
    apart, together = (forecast(x, ConstantCatch(catch=90)) for x in (starts, joined(starts)))
    np.testing.assert_allclose(together["ssb"], apart["ssb"], rtol=1e-12)


@pytest.mark.parametrize(
    ("deviations", "settings", "expected"),
    [
        ({"sd": 0.4}, {}, 0.4),
        ({"sd": 0.4, "bias_correction": True}, {}, 0.4 - 0.08),
        ({"sd": 0.4, "bias_correction": True}, {"recruitment_sd": 0.2}, 0.2 - 0.02),
        ({"sd": 0.4}, {"recruitment_sd": 0}, 0),
        (None, {}, 0.6 - 0.18),
        (None, {"assumed_recruitment_sd": 0.2}, 0.2 - 0.02),
    ],
)
def test_future_recruits_vary_and_are_centred_as_in_the_fit(deviations, settings, expected):
    model = stocks.build({"recruitment": {"deviations": deviations}} if deviations else {})
    outcomes = outcomes_at(model, np.zeros((1, model.size)))
    multipliers = future_multipliers(model, outcomes, Advice(**settings), np.ones((1, 2)))
    np.testing.assert_allclose(np.log(multipliers), expected, atol=1e-12)


def test_a_closed_form_sd_is_that_of_the_draws_own_deviations():
    model = stocks.build({"recruitment": {"deviations": {"sd": {"min": 0.1}}}})
    outcomes = outcomes_at(model, np.random.default_rng(0).normal(0, 3, (2, model.size)))
    multipliers = future_multipliers(model, outcomes, Advice(), np.ones((2, 1)))
    own = np.sqrt(np.mean(outcomes.deviation[:, :-1] ** 2, axis=1))
    np.testing.assert_allclose(np.log(multipliers[:, 0]), own)


def test_a_year_class_that_the_fit_estimated_is_not_drawn_again():
    deviations = {"sd": 0.3, "last": 2011, "bias_correction": True}
    model = stocks.build({"recruitment": {"deviations": deviations}})
    outcomes = outcomes_at(model, np.random.default_rng(0).standard_normal((2, model.size)))
    multipliers = future_multipliers(model, outcomes, Advice(), np.ones((2, 2)))
    paths = forecast([start_of(model, outcomes, multipliers, 1.0)], ConstantCatch(catch=0))
    np.testing.assert_allclose(paths["recruitment"][:, 0], outcomes.recruits[:, -1])


def test_a_lag_longer_than_the_history_reaches_back_to_the_first_equilibrium():
    catch = pd.DataFrame({"series": "net", "year": [2009, 2010], "catch": 300.0})
    model = stocks.build({"recruitment": {"lag": 4}, "indices": {"survey": None}}, {"catch": catch})
    outcomes, multipliers = outcomes_at(model, np.zeros((1, 0))), np.ones((1, 7))
    ours = forecast([start_of(model, outcomes, multipliers, 1.0)], ConstantCatch(catch=100))
    assert_same(ours, by_engine(model, outcomes, {"net": 100.0}, multipliers))
