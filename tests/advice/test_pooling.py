import re

import numpy as np
import pandas as pd
import pytest

from stockflow.advice.pooling import (
    draw_weights,
    pool_weights,
    spread_sample,
    status_events,
    weighted_quantiles,
)
from stockflow.advice.variance import variance_shares
from stockflow.errors import InputError
from stockflow.settings.advice import Pooling
from stockflow.settings.loading import load_assessment
from stockflow.settings.reference_points import ReferencePoints
from stockflow.settings.scenarios import level_combinations
from tests import stocks

AXES = {"m": {"low": {}, "high": {}}, "h": {"flat": {}, "steep": {}}}
LEVELS = level_combinations(AXES)
ALL_OK = dict.fromkeys(LEVELS, 2010)


def weighed(last_years=ALL_OK, failed=None, **settings):
    return pool_weights(LEVELS, last_years, failed or {}, Pooling(**settings))


def test_weights_are_equal_or_the_product_of_the_levels():
    assert weighed()["weight"].tolist() == [0.25] * 4
    table = weighed(weights={"m": {"low": 3, "high": 1}, "h": {"flat": 0.2, "steep": 0.8}})
    assert table["weight"].tolist() == pytest.approx([0.15, 0.6, 0.05, 0.2])


def test_those_left_out_say_why_and_the_rest_share_their_weight():
    failed = {"low+flat": ["mase"], "low+steep": ["mohns_rho", "mase"]}
    ok = {name: 2010 for name in LEVELS if name != "high+flat"}
    table = weighed(ok, failed, must_pass="mohns_rho", weights={"m": {"low": 3, "high": 1}})
    assert table["weight"].tolist() == [0.75, 0, 0, 0.25]
    assert table["left_out"].tolist() == ["", "it fails mohns_rho", "its status is not ok", ""]


def test_an_axis_that_is_kept_apart_makes_a_pool_a_level_even_if_one_is_empty():
    table = weighed({"low+flat": 2010, "low+steep": 2010}, apart="m")
    assert table["pool"].tolist() == ["low", "low", "high", "high"]
    assert table["weight"].tolist() == [0.5, 0.5, 0, 0]


def test_the_status_of_different_years_is_not_pooled():
    ends = ALL_OK | {"high+flat": 2008, "high+steep": 2008}
    assert weighed(ends)["weight"].tolist() == [0.5, 0.5, 0, 0]
    assert weighed(ends, apart="m")["weight"].tolist() == [0.5] * 4


def test_a_longer_chain_counts_for_no_more():
    weights = draw_weights([0.6, 0.4], [2, 8])
    values = np.array([1.0, 2.0, *range(11, 19)])
    assert weighted_quantiles(values, weights, [0.25, 0.5, 0.62, 0.99]).tolist() == [1, 2, 11, 18]


def test_a_sample_takes_one_draw_from_each_part_of_the_posterior():
    key = np.random.default_rng(0).permutation(100).astype(float)
    assert (key[spread_sample(key, 10, np.random.default_rng(1))] // 10).tolist() == [*range(10)]
    assert np.bincount(spread_sample(key[:4], 12, np.random.default_rng(1))).tolist() == [3] * 4


def test_each_reference_point_is_judged_on_its_own_basis():
    draws = {
        "depletion": np.array([0.1, 0.19, 0.2, 0.7]),
        "exploitable_depletion": np.array([0.3, 0.5, 0.5, 0.6]),
        "biomass_over_msy": np.array([0.5, 0.9, 0.9, 1.5]),
        "harvest_rate_over_msy": np.array([2.0, 0.5, 0.5, 1.2]),
    }
    events = status_events(
        draws, ReferencePoints(target={"depletion": 0.5, "basis": "exploitable"})
    )
    assert {name: happened.mean() for name, happened in events.items()} == {
        **{"below_limit": 0.5, "above_target": 0.75},
        **{"biomass_below_msy": 0.75, "rate_above_msy": 0.5},
        **{"kobe_green": 0, "kobe_yellow": 0.5, "kobe_orange": 0.25, "kobe_red": 0.25},
    }


def shares(weights, means, variance, rows=slice(None)):
    """Those of m, h, interactions and within."""
    levels, within = pd.DataFrame(LEVELS.values()).iloc[rows], np.full(len(means), variance)
    return variance_shares(levels, np.array(weights), np.array(means), within)["share"].tolist()


def test_a_whole_grid_gives_the_usual_analysis_of_variance():
    # 10, with 3 for m, 2 for h and 1 for both, each added or taken away: 9 + 4 + 1, and 6 within.
    assert shares([0.25] * 4, [6, 8, 10, 16], 6) == pytest.approx([0.45, 0.2, 0.05, 0.3])


def test_weights_shrink_the_share_of_an_axis_whose_level_is_nearly_known():
    # m adds 10 with probability 0.1, a variance of 9. h adds 4 with probability 0.5, one of 4.
    found = shares([0.45, 0.45, 0.05, 0.05], [0, 4, 10, 14], 7)
    assert found == pytest.approx([0.45, 0.2, 0, 0.35])


def test_axes_that_overlap_in_a_broken_grid_split_the_overlap():
    # The variance of 0, 3 and 6 is 6. Alone, m explains 4.5 and h none. Together they explain all.
    found = shares([1 / 3] * 3, [0, 3, 6], 2, rows=slice(3))
    assert found == pytest.approx([(4.5 + 6) / 2 / 8, (0 + 1.5) / 2 / 8, 0, 2 / 8])
    assert shares([0.5, 0.5], [0, 2], 0, rows=[0, 3]) == pytest.approx([0.5, 0.5, 0, 0])


def test_an_axis_with_one_level_left_explains_nothing_and_no_spread_has_no_shares():
    assert shares([0.5, 0.5], [0, 2], 3, rows=[0, 1]) == pytest.approx([0, 0.25, 0, 0.75])
    assert shares([0.25] * 4, [0.1] * 4, 0) == []


@pytest.mark.parametrize(
    ("extra", "message"),
    [
        ({"pooling": {"apart": "mm"}}, 'no axis "mm". Did you mean "m"?'),
        ({"pooling": {"weights": {"m": {"lo": 0}}}}, 'no level "lo". Did you mean "low"?'),
        ({"pooling": {"weights": {"m": {"low": 0.7}}}}, 'Give the weight of "high" too'),
        ({"pooling": {"weights": {"m": {"low": 0, "high": 0}}}}, "Every level has weight 0"),
        ({"pooling": {"apart": "m", "weights": {"m": {"low": 0}}}}, "kept apart"),
        ({"pooling": {"must_pass": ["mohn_rho"]}}, 'Did you mean "mohns_rho"?'),
        ({"advice": {"harvest_rate": "fmsy"}}, 'Did you mean "msy"?'),
        ({"advice": {"harvest_rate": 20}}, "Give a share from 0 to 0.95"),
        ({"advice": {"rules": [{"lower": 0.5, "upper": 0.4}]}}, "must be above lower"),
        ({"advice": {"rules": [{"lower": 0.7}]}}, "would rise from 0.7 to 0.6"),
        ({"advice": {"until": 2020, "target_year": 2021}}, "This is after until"),
        ({"advice": {"scenarios": ["low"]}}, 'no scenario "low"'),
    ],
)
def test_a_faulty_setting_is_named_with_its_cure(tmp_path, extra, message):
    file = stocks.write_assessment(tmp_path, {"scenarios": AXES} | extra)
    with pytest.raises(InputError, match=f"{next(iter(extra))}.*{re.escape(message)}"):
        load_assessment(file)
