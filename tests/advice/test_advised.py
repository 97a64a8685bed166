"""The advised catch, against the plain simulator."""

import numpy as np
import pytest

from stockflow.advice.advised import followed, held_to_risk, largest_share
from stockflow.advice.decisions import decision
from stockflow.advice.forecast_start import start_of
from stockflow.advice.forecasts import ConstantCatch, ConstantRate, forecast
from stockflow.advice.options import advised_name, advised_option, in_words, options_of
from stockflow.advice.outcomes import outcomes_at
from stockflow.settings.advice import Advice, HockeyStick
from stockflow.simulate import population
from tests import stocks

LOGS = np.random.default_rng(3).normal(0, 0.3, (10, 6))
WEIGHTS = np.full(10, 0.1)


def toy(logs=LOGS, weight=1.0, limit=0.2, r0=1e6):
    points = {"limit": {"depletion": limit, "basis": "spawning"}}
    model = stocks.build({"reference_points": points, "recruitment": {"r0": r0}})
    return start_of(model, outcomes_at(model, np.zeros((len(logs), 0))), np.exp(logs), weight)


def plain_risk(catches, limit):
    """The highest share of draws below the limit from 2012, given each draw's catches."""
    below = []
    for logs, own in zip(LOGS, catches, strict=True):
        fleets = {"net": population.Fleet(stocks.SELECTIVITY, np.append(stocks.CATCH, own[:-1]))}
        spawning = population.simulate(stocks.TRUTH, fleets, np.pad(logs, (20, 0))).spawning
        below.append(spawning[21:] < limit * spawning[0])
    return np.mean(below, axis=0).max()


@pytest.mark.parametrize(
    "option",
    [
        HockeyStick(lower=0.1, harvest_rate=0.6),
        ConstantRate(harvest_rate=0.6),
        ConstantCatch(catch=600),
    ],
    ids=["rule", "rate", "catch"],
)
def test_an_option_is_lowered_until_it_meets_the_risk_and_no_further(option):
    starts = [toy(limit=0.4)]
    advised = held_to_risk(starts, option, [], 0.1)
    assert advised.is_safe
    assert 0 < advised.share < 1
    more = followed(starts, option, [], advised.share + 0.01)
    risk = plain_risk(advised.paths["catch"], 0.4)
    assert risk <= 0.1 < plain_risk(more["catch"], 0.4)
    assert decision(advised.paths, WEIGHTS, 0)["limit_risk"] == pytest.approx(risk)


def test_a_safe_rule_is_not_lowered_and_its_catch_is_that_of_the_first_open_year():
    rule = HockeyStick(lower=0.1, upper=0.2, harvest_rate=0.1)
    advised = held_to_risk([toy(np.zeros((1, 6)))], rule, [70.0], 0.1)
    fleets = {"net": population.Fleet(stocks.SELECTIVITY, np.append(stocks.CATCH, 70.0))}
    numbers = population.simulate(stocks.TRUTH, fleets, np.zeros(22)).numbers[-1]
    selected = stocks.SELECTIVITY / stocks.SELECTIVITY.max()
    at_mid_year = np.exp(-0.15) * numbers @ (selected * stocks.WEIGHT) / 1000
    assert advised.share == 1
    assert advised.paths["catch"][0, :2] == pytest.approx([70, 0.1 * at_mid_year])


def test_the_risk_is_that_of_one_tonnage_and_not_of_each_draws_own_catch():
    """The rule would spare the small stock, but the large one sets the tonnage."""
    calm, weights = np.zeros((1, 6)), np.array([0.3, 0.7])
    starts, rule = [toy(calm, 0.3), toy(calm, 0.7, r0=2e7)], HockeyStick()
    assert decision(forecast(starts, rule), weights, 0)["limit_risk"] == 0
    assert decision(followed(starts, rule, [], 1.0), weights, 0)["limit_risk"] == 0.3
    advised = held_to_risk(starts, rule, [], 0.1)
    small, large = advised.paths["catch"][:, 0]
    assert 0 < advised.share < 0.5
    assert small == pytest.approx(large, rel=0.01)
    assert not advised.paths["below_limit"].any()


def test_a_stock_below_the_limit_may_be_fished_only_if_it_recovers_in_a_year():
    calm, rate = np.zeros((1, 6)), ConstantRate(harvest_rate=0.3)
    now, then = forecast([toy(calm)], ConstantCatch(catch=0))["depletion"][0, :2]
    recovers = held_to_risk([toy(calm, limit=(now + then) / 2)], rate, [], 0.1)
    assert recovers.paths["below_limit"][0].tolist() == [True] + [False] * 5
    assert recovers.share > 0
    stays = held_to_risk([toy(calm, limit=then + 0.001)], rate, [], 0.1)
    assert (stays.share, stays.is_safe) == (0, False)
    assert not stays.paths["catch"].any()


@pytest.mark.parametrize("most", [0, 0.01, 0.57, 0.99, 1])
def test_the_search_finds_the_last_percent_that_passes(most):
    assert largest_share(lambda share: share <= most) == most


def test_the_first_rule_is_advised_unless_another_option_is_named():
    starts = [toy()]
    rules = [{"lower": 0.1, "upper": 0.4}, {}]
    for given, name in (
        ({}, "20:60 rule, up to the target rate"),
        ({"rules": []}, "20:60 rule, up to the target rate"),
        ({"rules": rules}, "10:40 rule, up to the target rate"),
        ({"rules": rules, "advised": {"catch": 0}}, "0 t"),
        ({"advised": {"harvest_rate": "f01"}}, "the F0.1 rate"),
        ({"advised": {"rule": {"upper": 0.5}}}, "20:50 rule, up to the target rate"),
    ):
        settings = Advice(**given)
        assert options_of(settings, 100.0, {}, starts)[name] == advised_option(settings)
        assert advised_name(advised_option(settings), starts, 1) == f"advised: {name}"


@pytest.mark.parametrize("advised", [{}, {"catch": 5, "harvest_rate": "msy"}])
def test_just_one_option_can_be_advised(advised):
    with pytest.raises(ValueError, match="exactly one of catch, harvest_rate and rule"):
        Advice(advised=advised)


def test_the_words_give_the_whole_rule():
    rule = HockeyStick(lower=0.1, upper=0.4, harvest_rate="msy")
    assert in_words(rule, [toy()], 0.57, "spawning biomass") == (
        "Fish at 57 % of the harvest rate that gives MSY while spawning biomass is at or above "
        "40 % of unfished. Below that, the rate falls in a line to 0 at 10 %."
    )
