import math

import numpy as np
import pytest

from stockflow.advice.decisions import (
    decision,
    largest_catches,
    largest_passing,
    risk_table,
)
from stockflow.advice.forecast_start import start_of
from stockflow.advice.options import options_of
from stockflow.advice.outcomes import outcomes_at
from stockflow.errors import InputError
from stockflow.jobs.advice import forecast_years
from stockflow.settings.advice import Advice
from stockflow.simulate import population
from tests import stocks

WEIGHTS = np.array([0.2, 0.35, 0.45])
DEPLETION = np.array([[0.1, 0.3, 0.7], [0.3, 0.15, 0.25], [0.3, 0.3, 0.1]])
PATHS = {
    "catch": np.array([[9.0, 10, 20], [9, 30, 50], [9, 60, 0]]),
    "depletion": DEPLETION,
    "exploitable_depletion": DEPLETION / 2,
    "below_limit": DEPLETION < 0.2,
    "above_target": DEPLETION >= 0.6,
    "catch_not_taken": np.array([[1, 0, 0], [0, 0, 0], [0, 0, 1]], dtype=bool),
}


def test_a_decision_table_worked_by_hand():
    assert risk_table(PATHS, WEIGHTS, 2011)["below_limit"].tolist() == [0.2, 0.35, 0.45]
    # The first draw is below the limit only before any option can act.
    assert decision(PATHS, WEIGHTS, interim=0)["ever_below_limit"] == pytest.approx(0.8)
    # But the interim catch that it cannot give counts.
    assert decision(PATHS, WEIGHTS, interim=1) == pytest.approx(
        {
            **{"first_catch": 30, "mean_catch": 30, "depletion": 0.25},
            **{"exploitable_depletion": 0.125, "above_target": 0.2, "below_limit": 0.45},
            **{"ever_below_limit": 0.45, "catch_not_taken": 0.65, "limit_risk": 0.45},
        }
    )


@pytest.mark.parametrize("most", [0.012345, 99.99, 100.0, 100.9, 999.5, 1004.0, 4567.8])
def test_the_search_gives_the_last_catch_of_three_digits_that_passes(most):
    step = 10.0 ** (math.floor(math.log10(most)) - 2)
    found = largest_passing(lambda catch: float(catch <= most), 0.5, 9000)
    assert found == pytest.approx(math.floor(most / step) * step)


def test_the_search_copes_where_a_small_catch_fails_or_every_catch_does():
    assert largest_passing(lambda catch: float(100 < catch <= 450), 0.5, 9000) == 450
    assert largest_passing(lambda catch: float(catch == 0), 0.5, 9000) == 0
    assert math.isnan(largest_passing(lambda _: 0.4, 0.5, 9000))


def toy(multipliers, patch=None):
    model = stocks.build(patch)
    return start_of(model, outcomes_at(model, np.zeros((len(multipliers), 0))), multipliers, 1.0)


def test_the_largest_catch_reaches_the_target_in_the_plain_simulator_and_one_more_does_not():
    logs = np.random.default_rng(3).normal(0, 0.3, (10, 8))
    row = largest_catches([toy(np.exp(logs))], Advice(probability=0.7), 2011, [2018]).iloc[0]

    def reached(catch):
        fleets = {"net": population.Fleet(stocks.SELECTIVITY, np.append(stocks.CATCH, [catch] * 7))}
        runs = [population.simulate(stocks.TRUTH, fleets, np.pad(one, (20, 0))) for one in logs]
        return sum(run.spawning[-1] >= 0.6 * run.spawning[0] for run in runs)

    assert 100 < row["catch"] < 1000
    assert (reached(row["catch"]), reached(row["catch"] + 1)) == (7, 6)
    assert row[["achieved", "above_target", "limit_risk"]].tolist() == pytest.approx([0.7, 0.7, 0])


def test_it_says_when_no_catch_reaches_the_target():
    start = toy(np.ones((1, 30)), {"reference_points": {"target": spawning_level(0.95)}})
    table = largest_catches([start], Advice(probability=0.5), 2011, [2012, 2040])
    assert table["outcome"].tolist() == ["no catch reaches the target", "found"]
    assert table["catch"].isna().tolist() == [True, False]
    assert table["with_no_catch"].tolist() == [0, 1]


def spawning_level(depletion):
    return {"depletion": depletion, "basis": "spawning"}


def test_a_catch_that_cannot_be_taken_is_never_advised():
    """Only old fish are caught, so no catch at all could bring this stock below its target."""
    patch = {
        "selectivity": {"net": {"age_50": 7.5, "width": 0.1}},
        "reference_points": {"target": spawning_level(0.3)},
    }
    start = toy(np.ones((1, 2)), patch)
    catch = largest_catches([start], Advice(probability=0.5), 2011, [2012])["catch"][0]
    oldest = start.state.survivors[0, 0, -2:].sum() * np.exp(-0.15) * stocks.WEIGHT[-1] / 1000
    assert 0.85 * oldest < catch < oldest


def test_default_options_come_from_the_assessment_and_given_ones_replace_them():
    starts = [toy(np.ones((1, 2)))]
    assert list(options_of(Advice(), 1001.0, {"MSY": 1234.5}, starts)) == [
        *("0 t", "500 t (0.5 x last catch)", "751 t (0.75 x last catch)", "1,000 t (last catch)"),
        *("1,230 t (MSY)", "1,250 t (1.25 x last catch)", "1,500 t (1.5 x last catch)"),
        *("the current rate", "the target rate", "the MSY rate"),
        "20:60 rule, up to the target rate",
    ]
    given = Advice(catch=1234.5, harvest_rate=0.1, rules=[{"upper": 0.4, "harvest_rate": "msy"}])
    names = ["1,234.5 t", "a rate of 0.1", "20:40 rule, up to the MSY rate"]
    assert list(options_of(given, 1001.0, {"MSY": 5}, starts)) == names


def test_the_years_reach_the_last_goal_and_one_that_no_catch_can_move_is_refused():
    assert forecast_years(Advice(), 2010) == range(2011, 2021)
    assert forecast_years(Advice(target_year=[2015, 2030]), 2010) == range(2011, 2031)
    with pytest.raises(InputError, match=r"advice\.target_year(.|\n)*from 2013 to"):
        forecast_years(Advice(target_year=2012, interim_catch=5), 2010)
