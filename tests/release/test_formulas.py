"""Formulas that the first release took, or that are other spellings of those."""

import numpy as np
import pandas as pd
import pytest

import stockflow
from stockflow.data.catch_rates.conditions import published_expression

random = np.random.default_rng(0)
RECORDS = pd.DataFrame(
    {
        "year": np.repeat([2000, 2001, 2002], 40),
        "g": random.choice(["a", "b", "c"], 120),
        "k": random.integers(1, 4, 120),
        "x": random.uniform(1, 3, 120),
        "catch": random.lognormal(size=120),
    }
)
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def fitted(terms):
    return stockflow.standardise(RECORDS, f"log(catch) ~ year + {terms}", diagnostics=False)


@pytest.mark.parametrize(
    ("terms", "plain"),
    [
        ('C(g, Treatment("b")) + C(k, Treatment(reference=2)):x', "g + factor(k):x"),
        ('C(g, contr.treatment("B")) + C(k, levels=[3, 2, 1, 0])', "g + factor(k)"),
        ("C(g, Sum()) * x + C(k, contrasts=Helmert(reverse=False))", "g * x + factor(k)"),
        ("C(g, Diff) * C(k, contr.poly)", "g * factor(k)"),
        ("exp2(x) + np.log(x) + pow(x, 2)", "I(2^x) + log(x) + I(x * x)"),
        ("standardize(x) + scale(k, ddof=0) + round(x, 1)", "x + k + round(10 * x)"),
        ("factor(year) + factor(year):x", "year:x"),
    ],
)
def test_the_index_is_that_of_the_plain_formula(terms, plain):
    found, expected = (fitted(one).table[["value", "cv"]].to_numpy() for one in (terms, plain))
    assert found == pytest.approx(expected, rel=1e-8)


def test_coefficients_are_the_contrasts_that_were_asked_for():
    def estimates(terms):
        return fitted(terms).tables["catch_rate_coefficients"]["estimate"].to_numpy()[-2:]

    effects = np.append(0, estimates("g"))
    assert estimates('C(g, Treatment("b"))') == pytest.approx(effects[[0, 2]] - effects[1])
    assert estimates('C(g, levels=["c", "b", "a"])') == pytest.approx(effects[[1, 0]] - effects[2])
    assert estimates("C(g, Sum)") == pytest.approx(effects[:2] - effects.mean())


@pytest.mark.parametrize(
    ("terms", "cure"),
    [
        ('C(g, Treatment("bb"))', '(?s)no record has the reference level.*Did you mean "b"'),
        ('C(g, levels=["c", "b"])', "lack a"),
        ("C(g, Summ)", "The contrasts are Treatment, Sum"),
        ("round(x, 0.5)", "cannot be computed"),
        ("pow(x, 'a')", "must be a number"),
        ("factor(year) + year:x", r"I\(year\) for the number"),
    ],
)
def test_a_term_that_could_mislead_is_refused(terms, cure):
    with pytest.raises(stockflow.InputError, match=cure):
        fitted(terms)


def test_a_level_that_may_be_a_vessels_code_is_not_published():
    assert published_expression("C(boat, Treatment(417))") == "C(boat, Treatment(...))"
    assert published_expression("C(boat, levels=[417, 'Ann'])") == "C(boat, levels=[..., ...])"
    assert published_expression("C(month, Treatment(7))") == "C(month, Treatment(7))"
