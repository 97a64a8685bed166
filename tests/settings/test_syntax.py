import pytest

from stockflow.settings.syntax import (
    FormulaParts,
    expression_columns,
    joint_conditions,
    parse_expression,
    split_formula,
)


def test_a_formula_splits_into_response_terms_offsets_and_groups():
    text = "log(catch + 1) ~ year + I(depth^2) + offset(log(a + b)) + (1 | boat) + (1|boat:book)"
    assert split_formula(text) == FormulaParts(
        "log(catch + 1)", "year + I(depth**2)", ("(log(a + b))",), (("boat",), ("boat", "book"))
    )


@pytest.mark.parametrize(
    "text", ["year + month", "y ~", "y ~ log(x", "y ~ (x | boat)", "y ~ a +", "y ~ a * offset(b)"]
)
def test_a_formula_that_cannot_be_fitted_as_written_is_refused(text):
    with pytest.raises(ValueError, match=r"not a formula|not understood"):
        split_formula(text)


@pytest.mark.parametrize(
    ("text", "cure"),
    [
        ("a > 1 & b < 2", "write `and`"),
        ("gear = 1", "not an expression"),
        ("a.mean", "only columns"),
        ("ln(a)", "no function"),
    ],
)
def test_an_expression_in_another_language_is_refused_with_the_cure(text, cure):
    with pytest.raises(ValueError, match=cure):
        parse_expression(text)


def test_functions_are_not_taken_for_columns():
    assert sorted(expression_columns("log(catch / hours) + catch")) == ["catch", "hours"]


def test_only_and_separates_conditions():
    assert joint_conditions("a > 1 and (b or c) and (d and e)") == ["a > 1", "b or c", "d", "e"]
