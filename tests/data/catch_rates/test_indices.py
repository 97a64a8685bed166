"""Indices small enough to work by hand."""

import numpy as np
import pandas as pd
import pytest

PRESENCE = {"formula": "catch > 0 ~ year", "family": "binomial"}


def cells(means, names=("year", "region")):
    """Two records a cell, whose geometric mean is the one given."""
    rows = [(*cell, mean * factor) for cell, mean in means.items() for factor in (0.5, 2)]
    return pd.DataFrame(rows, columns=[*names, "catch"])


def relative(values):
    return pytest.approx(np.array(values) / np.mean(values), rel=1e-5)


def column(tables, name="value"):
    return tables["catch_rates"][name].to_numpy()


def test_an_index_and_its_interval_follow_from_the_yearly_means_of_logs(standardise):
    tables = standardise(cells({(2000,): 10, (2001,): 30}, ["year"]), "log(catch) ~ year")
    # The residual variance is 2 log(2)^2, which is also that of the difference of two means of two.
    difference = np.sqrt(2) * np.log(2)
    errors = np.array([0.75, 0.25]) * difference
    assert column(tables) == pytest.approx([0.5, 1.5])
    assert column(tables, "se_of_log_ratio") == pytest.approx([0, difference])
    assert column(tables, "cv") == pytest.approx(np.sqrt(np.exp(errors**2) - 1))
    assert column(tables, "upper") == pytest.approx([0.5, 1.5] * np.exp(1.959964 * errors))
    assert column(tables, "lower") == pytest.approx([0.5, 1.5] * np.exp(-1.959964 * errors))
    assert tables["series_index"]["value"].tolist() == pytest.approx([0.5, 1.5])


def test_a_move_to_better_grounds_is_not_taken_for_more_fish(standardise):
    rows = cells({(2000, "poor"): 10, (2000, "rich"): 40, (2001, "rich"): 40})
    tables = standardise(rows, "log(catch) ~ year + region")
    assert column(tables) == relative([1, 1])
    assert column(tables, "nominal") == relative([25, 40])


@pytest.mark.parametrize(
    ("weights", "expected"),
    [
        ("equal", [10 + 20, 50 + 10]),
        ("harvest", [60 * 10 + 30 * 20, 60 * 50 + 30 * 10]),
        ({"1": 1, "2": 3}, [10 + 3 * 20, 50 + 3 * 10]),
        ({"1": 0, "2": 3}, [20, 10]),
    ],
)
@pytest.mark.parametrize("area", ["region", "stratum"])
def test_areas_add_with_weights_that_are_fixed_over_years(standardise, area, weights, expected):
    rows = cells({(2000, 1): 10, (2000, 2): 20, (2001, 1): 50, (2001, 2): 10}, ["year", area])
    areas = {"column": area, "weights": weights}
    assert column(standardise(rows, f"log(catch) ~ year * {area}", areas=areas)) == relative(
        expected
    )


def test_other_terms_that_interact_with_year_are_held_at_their_overall_mix(standardise):
    means = {(2000, "a"): 1, (2000, "b"): 1, (2001, "a"): 1, (2001, "b"): 8}
    rows = pd.concat([cells(means), cells({(2000, "a"): 1, (2001, "a"): 1})])
    assert column(standardise(rows, "log(catch) ~ year * region")) == relative([1, 8 ** (1 / 3)])


def test_fishing_power_lowers_late_years_and_leaves_the_nominal_rate_alone(standardise):
    rows = {"year": [2000, 2000, 2001, 2001], "hours": [1, 3, 2, 6], "power": [1, 1, 4, 4]}
    rows["catch"] = [10, 50, 50, 70]
    formula = "catch ~ year + offset(log(hours)) + offset(0.5 * log(power))"
    tables = standardise(rows, formula, "quasipoisson")
    assert column(tables) == relative([15, 15 / 2])
    assert column(tables, "nominal") == relative([15, 15])


def test_a_constant_added_before_the_log_is_taken_off_again(standardise):
    rows = {"year": [2000, 2000, 2001, 2001], "catch": [0, 3, 1, 7]}
    assert column(standardise(rows, "log(catch + 1) ~ year")) == relative([2 - 1, 4 - 1])


def test_a_two_part_index_is_the_product_and_carries_both_variances(standardise):
    rows = {"year": [2000] * 4 + [2001] * 8, "catch": [5, 20, 0, 0, 15, 60] + [0] * 6}
    tables = standardise(rows, "log(catch) ~ year", where="catch > 0", presence=PRESENCE)
    assert column(tables, "probability") == pytest.approx([1 / 2, 1 / 4])
    assert column(tables) == relative([10 / 2, 30 / 4])
    # The variance of the log of a share is (1 - p) / np.
    variance = 2 * np.log(2) ** 2 + (1 / 2) / 2 + (3 / 4) / 2
    assert column(tables, "se_of_log_ratio")[1] == pytest.approx(np.sqrt(variance), rel=1e-4)


def test_the_two_parts_multiply_within_each_area_before_areas_add(standardise):
    means = {(2000, "a"): 10, (2000, "b"): 40, (2001, "a"): 20, (2001, "b"): 20}
    zeros = dict(zip(means, [2, 6, 6, 2], strict=True))
    empty = [(*cell, 0) for cell, count in zeros.items() for _ in range(count)]
    rows = pd.concat([cells(means), pd.DataFrame(empty, columns=["year", "region", "catch"])])
    tables = standardise(
        rows,
        "log(catch) ~ year * region",
        where="catch > 0",
        presence=PRESENCE | {"formula": "catch > 0 ~ year * region"},
        areas={"column": "region", "weights": "equal"},
    )
    assert column(tables) == relative([10 / 2 + 40 / 4, 20 / 4 + 20 / 2])


DAYS = """\
date,fisher,region,catch
2001-01-05,a,north,1
2001-01-05,b,north,2
2001-01-09,a,north,3
2001-02-01,a,north,4
2001-12-09,a,south,5
2002-01-05,a,north,6
2002-01-06,a,north,7
2002-12-31,b,north,8
"""


@pytest.mark.parametrize(
    ("where", "expected"),
    [
        ("catch > 0", [4 / 365, 3 / 365]),
        ("catch > 0 and month <= 2", [3 / 59, 2 / 59]),
        ('date >= "2001-01-07"', [3 / 359, 3 / 365]),
    ],
)
def test_days_with_a_catch_are_counted_once_out_of_the_days_chosen(standardise, where, expected):
    presence = {"formula": "share_of_days ~ year", "family": "quasibinomial", "where": where}
    tables = standardise(DAYS, "log(catch) ~ year", presence=presence | {"unit": "days_in_month"})
    assert column(tables, "probability") == pytest.approx(expected)


def test_days_are_counted_only_in_the_areas_chosen(standardise):
    where = 'region != "south"'
    presence = {"formula": "share_of_days ~ year", "family": "binomial", "where": where}
    tables = standardise(
        DAYS,
        "log(catch) ~ year",
        where=where,
        presence=presence | {"unit": "days_in_month"},
        areas={"column": "region"},
    )
    assert column(tables, "probability") == pytest.approx([3 / 365, 3 / 365])


@pytest.mark.parametrize(
    ("formula", "family", "expected"),
    [
        ("catch ~ year", "quasipoisson", [10, 25]),
        ("log(catch) ~ year", "gaussian", [8, 20]),
        # The geometric mean day is 4 hours, and the years catch 2 and 5 an hour.
        ("catch ~ year + offset(log(hours))", "quasipoisson", [8, 20]),
    ],
)
def test_the_catch_rate_is_that_of_a_record_in_the_logbooks_units(
    standardise, formula, family, expected
):
    rows = {"year": [2000, 2000, 2001, 2001], "catch": [4, 16, 40, 10], "hours": [2, 8, 2, 8]}
    tables = standardise(rows, formula, family)
    assert column(tables, "catch_rate") == pytest.approx(expected)
    assert tables["series_index"]["catch_rate"].tolist() == pytest.approx(expected)
