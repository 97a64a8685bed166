import pandas as pd
import pytest

from stockflow.errors import InputError
from stockflow.tables.expressions import derived, evaluate, select

TABLE = pd.DataFrame(
    {
        "gear": ["line", "net", "ring net"],
        "vessel": ["007", "7", "8"],
        "depth": [10, 100, float("nan")],
        "date": pd.to_datetime(["2017-01-02", "2017-02-01", "2017-03-01"]),
    }
)


@pytest.mark.parametrize(
    ("condition", "rows"),
    [
        ('gear == "LINE"', [0]),
        ('gear in ["Net", "ring  net"]', [1, 2]),
        ('gear not in ["net"] and depth < 50', [0]),
        ('not gear == "net" or depth > 50', [0, 1, 2]),
        ("10 < depth <= 100", [1]),
        ("vessel == 7", [1]),
        ('vessel == "007"', [0]),
        ('date >= "2017-02-01"', [1, 2]),
    ],
)
def test_a_condition_selects_the_rows_that_it_describes(condition, rows):
    assert TABLE.index[select(condition, TABLE, "where")].tolist() == rows


@pytest.mark.parametrize(
    ("condition", "cure"),
    [
        ('gear != "lime"', 'Did you mean "line"'),
        ("dept > 1", 'Did you mean "depth"'),
        ("vessel > 7", "no order"),
        ('depth == "10"', "Remove the quotes"),
        ('date >= "01/02/2017"', "2017-03-25"),
        ("depth + 1", "not a condition"),
        ("gear / 2 > 1", "cannot be computed"),
    ],
)
def test_a_condition_that_would_mislead_is_refused(condition, cure):
    with pytest.raises(InputError, match=cure):
        select(condition, TABLE, "where")


def test_a_caret_is_a_power_with_the_precedence_of_one():
    assert evaluate("1 + 2 * log10(depth)^2", TABLE, "x")[:2].tolist() == pytest.approx([3, 9])


def test_a_derived_comparison_is_blank_where_its_input_is():
    table = TABLE.assign(deep=derived("depth > 50", TABLE, "derive"))
    assert table["deep"].isna().tolist() == [False, False, True]
    assert select('deep and gear == "net"', table, "where").tolist() == [False, True, False]
    assert select("not deep", table, "where").tolist() == [True, False, False]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("(depth > 5) + (depth > 50)", [1, 2, 0]),
        ('(gear == "NET") - (vessel == 8)', [0, 1, -1]),
        ('(depth > 5) & (gear != "line")', [False, True, False]),
        ('gear %in% c("Line", "net")', [True, True, False]),
        ('date == "2017-02-01"', [False, True, False]),
        ('gear + " " + vessel', ["line 007", "net 7", "ring net 8"]),
        ("-2^2 + 7 // 2 + 7 % 4", [2, 2, 2]),
    ],
)
def test_an_expression_has_the_value_that_r_would_give(text, expected):
    assert evaluate(text, TABLE, "derive").tolist() == expected


def test_any_name_may_be_a_column_and_any_text_a_label():
    table = pd.DataFrame({"yield": [1, 2], "net µ-size": [3, 4], "log": ["a^2 | (#", "TRUE"]})
    assert evaluate("yield * `net µ-size`", table, "derive").tolist() == [3, 8]
    assert select('log == "A^2 | (#"', table, "where").tolist() == [True, False]


def test_whole_numbers_do_not_wrap_round():
    table = pd.DataFrame({"year": [2000]})
    assert evaluate(" * ".join(["year"] * 7), table, "derive").item() == pytest.approx(1.28e23)
