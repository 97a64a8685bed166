import numpy as np
import pandas as pd
import pytest

from stockflow.archives.steps import plan_steps
from stockflow.errors import InputError
from tests import stocks
from tests.archives.years import state

DATA = stocks.data()
SURVEY = stocks.SETTINGS["indices"]["survey"]
TWO_INDICES = {"index": pd.concat([DATA["index"], DATA["index"].assign(series="other")])}
TWO_CATCHES = {"catch": pd.concat([DATA["catch"], DATA["catch"].assign(series="pot", catch=5.0)])}
SETTINGS, CATCH, INDEX = "This year's settings", "Catch to 2010", 'Index "survey": new years'
# This year's patch and tables, and the steps to them from the plain stock of 2009.
CASES = {
    "a year more": ({}, {}, [CATCH, INDEX]),
    "a setting": ({"natural_mortality": 0.4}, {}, [SETTINGS, CATCH, INDEX]),
    "a setting that names the new year": (
        {"recruitment": {"deviations": {"last": 2011, "sd": 0.2}}},
        {},
        [CATCH, SETTINGS, INDEX],
    ),
    "the new year left out": (
        {"indices": {"survey": {"exclude_years": [2010]}}},
        {},
        [SETTINGS, CATCH, INDEX],
    ),
    "revised catch": (
        {},
        {"catch": DATA["catch"].assign(catch=lambda x: x["catch"] + (x["year"] == 2000))},
        ['Catch "net": revised', CATCH, INDEX],
    ),
    "revised weights": (
        {},
        {"at_age": stocks.at_age(stocks.AGES, weight=2 * stocks.WEIGHT, maturity=stocks.MATURITY)},
        ['Values at age "weight": revised', CATCH, INDEX],
    ),
    "a new index": (
        {"indices": {"other": SURVEY | {"series": "other"}}},
        TWO_INDICES,
        [CATCH, INDEX, 'Index "other": added'],
    ),
    "ages that were there but unused": (
        {"age_compositions": {"net": {"series": "net", "fleet": "net"}}},
        {},
        [CATCH, INDEX, 'Ages "net": added'],
    ),
    "one index for another": (
        {"indices": {"survey": None, "other": SURVEY | {"series": "other"}}},
        TWO_INDICES,
        [CATCH, 'Index "other": added', 'Index "survey": removed'],
    ),
    "another series under the same name": (
        {"indices": {"survey": {"series": "other"}}},
        TWO_INDICES,
        [CATCH, 'Index "other": added'],
    ),
    "a renamed index": (
        {"indices": {"survey": None, "renamed": SURVEY}},
        {},
        [SETTINGS, CATCH, INDEX],
    ),
    "a new fleet": (
        {"fleets": {"pot": {"catch": "pot", "selectivity": "net"}}},
        TWO_CATCHES,
        [f'{SETTINGS}, with catch "pot"', CATCH, INDEX],
    ),
    "a new fleet with effort and observed catch": (
        {
            "fleets": {
                "line": {"effort": "line", "selectivity": "net", "catchability": 1e-4}
                | {"observed_catch": {"series": "pot", "sigma": 0.3}}
            }
        },
        TWO_CATCHES,
        [SETTINGS, "Catch and effort to 2010", INDEX, 'Catch "pot": added'],
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_every_step_can_be_built_and_the_last_is_this_years_model(case):
    patch, tables, expected = CASES[case]
    now, new = state(2009), state(2010, patch, tables)
    steps = plan_steps(now, new)
    assert [step.change for step in steps] == expected
    for step in steps:
        now = step.apply(now)
        reached = now.build()
    wanted = new.build()
    assert reached.settings == wanted.settings
    np.testing.assert_equal(reached.arrays.fishery, wanted.arrays.fishery)
    np.testing.assert_equal(reached.arrays.life_history, wanted.arrays.life_history)
    pd.testing.assert_frame_equal(reached.observations, wanted.observations)
    pd.testing.assert_frame_equal(reached.samples, wanted.samples)


def test_nothing_changed_gives_no_step():
    assert plan_steps(state(), state()) == []


def test_a_year_less_has_a_step_that_cannot_be_built_and_still_arrives():
    old, new = state(2010), state(2007)
    catch, index = plan_steps(old, new)
    with pytest.raises(InputError, match="outside the years"):
        catch.apply(old).build()
    assert index.apply(catch.apply(old)).build().years[-1] == 2007
