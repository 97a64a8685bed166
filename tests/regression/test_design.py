import numpy as np
import pandas as pd
import pytest

from stockflow.errors import InputError
from stockflow.regression.fitting import fit_formula


def test_an_aliased_column_is_dropped_and_named_and_changes_nothing(shots):
    table = shots.assign(both=0.1 * shots["depth"] - 1000.3 * shots["hours"] + 7)
    whole = fit_formula("size ~ depth + hours + both", "gaussian", table, "a")
    plain = fit_formula("size ~ depth + hours", "gaussian", table, "a")
    assert whole.aliased == ["both"]
    assert whole.estimates.coefficients == pytest.approx(plain.estimates.coefficients)


def test_the_favoured_term_stays_even_when_it_is_written_last(shots):
    table = shots.assign(power=1.03 ** (shots["year"] - 2000))
    model = fit_formula("size ~ power + year", "gaussian", table, "a", ["year"], keep_first="year")
    assert model.aliased == ["power"]


def test_a_covariate_far_from_zero_is_not_taken_for_aliased(shots):
    table = shots.assign(longitude=150 + shots["depth"])
    far = fit_formula("size ~ longitude + I(longitude^2)", "gaussian", table, "a")
    curvature = np.polyfit(table["depth"], table["size"], 2)[0]
    assert far.estimates.coefficients[2] == pytest.approx(curvature, rel=1e-3)


def test_only_the_empty_cell_of_an_interaction_cannot_be_estimated(shots):
    table = shots[(shots["year"] != 2000) | (shots["gear"] != "line")]
    model = fit_formula("size ~ year * gear", "gaussian", table, "a", ["year"])
    cells = pd.DataFrame({"year": [2000, 2000, 2003, 2003], "gear": ["line", "net"] * 2})
    rows = model.design.rows_for(cells)
    assert model.can_estimate(rows).tolist() == [False, True, True, True]
    means = table.groupby(["year", "gear"])["size"].mean()
    assert model.predictor(rows)[1:] == pytest.approx(means[[2000, 2003]].to_numpy())


def test_a_term_may_use_any_function_that_an_expression_may(shots):
    model = fit_formula("size ~ floor(depth)", "gaussian", shots, "a")
    expected = np.polyfit(np.floor(shots["depth"]), shots["size"], 1)[::-1]
    assert model.estimates.coefficients == pytest.approx(expected)


def test_an_interaction_with_too_many_levels_is_refused_before_it_is_built():
    table = pd.DataFrame({"a": np.arange(200), "b": np.arange(200), "size": 1.0})
    with pytest.raises(InputError, match='"a:b" has more than 10000 levels'):
        fit_formula("size ~ a * b", "gaussian", table, "a", ["a", "b"])
