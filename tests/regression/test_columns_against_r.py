"""The columns of R's model.matrix, which r_columns.R stores as one weighted sum each."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from stockflow.errors import InputError
from stockflow.regression.design import build_design
from stockflow.settings.syntax import split_formula

ROW = np.arange(1, 121)
RECORDS = pd.DataFrame(
    {
        "a": np.array(["p", "q", "r"])[ROW % 3],
        "b": np.array(["s", "t"])[ROW // 7 % 2],
        "g": np.array(["u", "v", "w"])[ROW // 11 % 3],
        "k": np.array([1, 2, 5, 9])[ROW // 5 % 4],
        "x": 2 + np.sin(ROW),
        "z": np.sqrt(ROW),
    }
)
FROM_R = pd.read_csv(Path(__file__).with_name("r_columns.csv"), index_col="terms")["sums"]


def design_of(terms, records=RECORDS, factors=()):
    return build_design(split_formula(f"z ~ {terms}"), records, factors, "formula")


@pytest.mark.parametrize("terms", FROM_R.index)
def test_a_formula_gives_the_columns_of_r_and_the_same_again_for_a_few_of_its_rows(terms):
    design = design_of(terms)
    expected = sorted(map(float, FROM_R[terms].split()))
    assert sorted(np.cos(ROW) @ design.matrix) == pytest.approx(expected, rel=1e-7, abs=1e-9)
    again = design.rows_for(RECORDS[2:3]).toarray()
    assert again == pytest.approx(design.matrix[2:3].toarray())


def test_columns_are_named_by_their_levels():
    names = design_of("factor(k) + b:x + I(x^2) + I(x > 2) + poly(z, 2)").names
    assert names == [
        *("Intercept", "k[T.2]", "k[T.5]", "k[T.9]", "I(x ** 2)", "I(x > 2)"),
        *("poly(z, 2)[1]", "poly(z, 2)[2]", "b[s]:x", "b[t]:x"),
    ]


def test_a_natural_spline_goes_on_straight_beyond_its_records():
    rows = design_of("ns(x, 4)").rows_for(pd.DataFrame({"x": [4.0, 5.0, 6.0]})).toarray()
    assert rows[2] - rows[1] == pytest.approx(rows[1] - rows[0])
    assert np.abs(rows[2] - rows[1]).max() > 0.1


def test_a_column_that_is_always_a_factor_is_a_number_inside_a_function():
    design = design_of("k + a:I(k)", factors=["k"])
    assert design.matrix[:, -3:].sum(axis=1) == pytest.approx(RECORDS["k"].to_numpy())


@pytest.mark.parametrize(
    ("terms", "cure"),
    [
        ("factor(k) + k:x", r"I\(k\) for the number"),
        ('I(a == "pp")', 'no record has a "pp"'),
        ('x:I(a in ["p", "s"])', 'no record has a "s"'),
        ("log(a)", "cannot be computed"),
        ("poly(a, 2)", "needs numbers"),
        ("poly(k, 4)", "more distinct values"),
        ("ns(k, 12)", "knots must differ"),
        ("0", "no column to fit"),
        ("poly(x, 20):poly(z, 20):ns(x, 5)", "1000 numbers for one record"),
    ],
)
def test_a_term_that_cannot_have_the_columns_of_r_is_refused(terms, cure):
    with pytest.raises(InputError, match=cure):
        design_of(terms, factors=["k"])


@pytest.mark.parametrize(
    "term", ["C(depth)", "factor(depth)", "C(depth * 2)", "factor(abs(depth))"]
)
def test_a_factor_of_38000_values_is_refused_before_its_columns_are_made(term):
    with pytest.raises(InputError, match="more than 10000 levels"):
        design_of(term, pd.DataFrame({"depth": np.arange(38_000) / 100}))
