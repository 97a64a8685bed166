import numpy as np
import pytest
from scipy import stats

from stockflow.errors import InputError
from tests.data.logbooks.cases import changes, small_case, warnings_of

ROWS = """\
year,vessel,catch,hours
2000,a,1,2
2000,a,2,3
2000,a,3,10
2000,b,4,9
2000,b,900,100
2000,a,5,
2000,b,6,0
2000,c,7,
"""


def imputed(folder, rule, name="hours"):
    return small_case(folder, ROWS, impute={name: rule}, exclude={"bulk": "catch > 500"})


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        ({"method": "mean"}, [6, 6, 6]),
        ({"method": "median", "by": ["vessel"]}, [3, 9, np.nan]),
        ({"method": "normal", "mean": 7, "sd": 0}, [7, 7, 7]),
        # With one factor, a Poisson model's predictions are the groups' means.
        ({"method": "regression", "formula": "hours ~ vessel"}, [5, 9, np.nan]),
    ],
)
def test_blank_and_zero_hours_are_filled_from_records_that_are_not_excluded(
    tmp_path, rule, expected
):
    case, found = imputed(tmp_path, rule), np.isfinite(expected)
    np.testing.assert_allclose(case.records["hours"], [2, 3, 10, 9, 100, *expected], rtol=1e-6)
    assert case.records["hours_imputed"].tolist() == [False] * 5 + found.tolist()
    assert changes(case)[f"hours imputed by {rule['method']}"] == found.sum()
    assert ("1 records still lack hours" in warnings_of(case.tables)) != found.all()


def test_a_regression_recovers_true_hours_and_leaves_what_it_cannot_predict(tmp_path):
    catch = np.array([0, 1, 4, 9, 16, 25, 0])
    rows = {"year": 2000, "catch": catch, "hours": [1, 2, 4, 6, 8, None, None]}
    rule = {"method": "regression", "formula": "hours ~ log(catch)"}
    hours = small_case(tmp_path, rows, impute={"hours": rule}).records["hours"]
    np.testing.assert_allclose(hours[5:], [10, np.nan], rtol=1e-6)


@pytest.mark.parametrize(("mean", "sd"), [(10.46, 1.33), (1, 2)])
def test_drawn_hours_are_normal_above_zero_and_the_same_each_run(tmp_path, mean, sd):
    rows = {"year": 2000, "catch": range(1000), "hours": 0}
    rule = {"method": "normal", "mean": mean, "sd": sd}
    first, again, other = (
        small_case(tmp_path, rows, impute={"hours": rule | more}).records["hours"]
        for more in ({}, {}, {"seed": 2})
    )
    assert first.tolist() == again.tolist() != other.tolist()
    assert stats.kstest(first, stats.truncnorm(-mean / sd, np.inf, mean, sd).cdf).pvalue > 0.01


def test_missing_wind_takes_the_mean_of_each_component_and_not_of_the_angles(tmp_path):
    rows = "year,catch,wind_speed,wind_direction\n2000,1,10,300\n2000,1,10,60\n2000,1,,\n"
    last = small_case(tmp_path, rows, impute={"wind": {"method": "mean"}}).records.iloc[-1]
    assert [last["wind_east"], last["wind_north"]] == pytest.approx([0, 5])


@pytest.mark.parametrize(
    ("name", "rule", "expected"),
    [
        ("catch", {"method": "mean"}, "The catch cannot be imputed"),
        ("hours", {"method": "mean", "sd": 1}, "has no use for it"),
        ("hours", {"method": "normal", "mean": 1}, "needs sd"),
        ("hours", {"method": "regression", "formula": "log(hours) ~ vessel"}, "`hours ~`"),
        ("vessel", {"method": "mean"}, "does not hold numbers"),
    ],
)
def test_an_imputation_that_cannot_work_is_refused(tmp_path, name, rule, expected):
    with pytest.raises(InputError, match=expected):
        imputed(tmp_path, rule, name)
