"""Settings never run code, and text past a limit is refused."""

import contextlib
import random
import re
import sys

import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError

from stockflow.digests import LIBRARY
from stockflow.errors import InputError
from stockflow.regression.design import build_design, formula_columns, offset_of
from stockflow.regression.fitting import response_of
from stockflow.settings.catch_rates import CatchRate
from stockflow.settings.grammar import parse_expression
from stockflow.settings.syntax import split_formula
from stockflow.tables.expressions import evaluate, require_columns

TABLE = pd.DataFrame(
    {
        "x": np.linspace(1, 2, 8),
        "k": [0, 1, 2, 3] * 2,
        "g": ["a", "b"] * 4,
        "date": pd.date_range("2017-01-01", periods=8),
        "flag": pd.array([True, False, None, True] * 2),
    }
)
# Python that the grammar lacks.
OUTSIDE = [
    *("open('made', 'w')", "__import__('os')", "eval('1')", "x.sum()", "x.T", "x[0]", "np.load(x)"),
    *("(lambda: 1)()", "[y for y in x]", "(y := 1)", "f'{x}'", "(1 if x else 2)", "{1: 2}", "b'a'"),
    *("log(*x)", "log(x, out=x)", "log(**x)", "(x @ x)", "(x << 2)", "(1j)", "...", "log(x)(x)"),
    *("`open`('made')", "ｏｐｅｎ('made')", "Q('x')", "(x is x)", "(x; x)", "print(x)"),  # noqa: RUF001
]
AROUND = ["log({})", "({}) + 1", "2 ^ ({})", "-({})", "({}) > x", "x > 1 and ({})", "k in [{}]"]
PLACES = [
    *("x ~ I({})", "{} ~ k", "x ~ offset({})", "x ~ k:poly({}, 2)", "x ~ ns(x, df={})", "x ~ {}"),
    *("x ~ C({})", "x ~ C(k, {})", "x ~ {{{}}}", "x ~ (1 | {})", "x ~ bs(x, knots=[{}])"),
    *("x ~ k - I({})", "x ~ (k + scale({}))^2", "x ~ C(k, Treatment({}))", "x ~ pow(x, {})"),
    *("x ~ C(k, levels=[{}])", "x ~ C(k, Helmert(scale={}))"),
]
WORDS = [*TABLE, "0", "2", "1.5", "'a'", "'2017-01-02'", "True", "[1, 2]", "['a']", "[]", "no"]
CALLS = ["log", "round", "I", "factor", "poly", "ns", "bs", "cc", "scale", "offset", "c", ""]
CALLS += ["C", "Sum", "Treatment", "pow", "standardize"]
SIGNS = [*"+-*/^:%<&|,~=", "//", "==", "!=", ">=", "in", "%in%", "and", "or", "not"]


def compute(formula):
    parts = split_formula(formula)
    require_columns(TABLE, formula_columns(parts, "f"), "f")
    return (
        response_of(parts, TABLE, "f"),
        offset_of(parts, TABLE, "f"),
        build_design(parts, TABLE, [], "f"),
    )


@pytest.mark.parametrize("fragment", OUTSIDE)
def test_python_outside_the_grammar_is_refused_wherever_it_stands_before_data_are_read(fragment):
    chance = random.Random(fragment)
    for depth in (0, 1, 1, 2, 3, 4):
        text = fragment
        for _ in range(depth):
            text = chance.choice(AROUND).format(text)
        with pytest.raises(ValueError, match=r"."):
            parse_expression(text)
        for place in PLACES:
            with pytest.raises(ValueError, match=r"."):
                split_formula(place.format(text))


def made_up(chance, depth):
    """Text that is often in the grammar, and often just outside it."""
    kind = chance.random()
    if depth == 0 or kind < 0.25:
        return chance.choice(OUTSIDE if chance.random() < 0.03 else WORDS)
    if kind < 0.55:
        return f"{chance.choice(CALLS)}({made_up(chance, depth - 1)})"
    return f"{made_up(chance, depth - 1)} {chance.choice(SIGNS)} {made_up(chance, depth - 1)}"


def test_any_text_gives_values_or_a_message_and_is_never_run():
    def outcomes(seed, count):
        chance, computed = random.Random(seed), 0
        for text in (made_up(chance, 3) for _ in range(count)):
            for check, run, whole in (
                (parse_expression, lambda one: evaluate(one, TABLE, "where"), text),
                (split_formula, compute, f"x ~ {text}"),
                (split_formula, compute, chance.choice(PLACES).format(text)),
            ):
                try:
                    check(whole)
                except ValueError:
                    continue
                with contextlib.suppress(InputError):
                    run(whole)
                    computed += 1
        return computed

    # Python reports each piece of code that it runs, and each file that it opens. A first pass
    # over the same texts lets the libraries finish importing.
    outcomes(1, 300)
    events, watched = [], {"exec", "open", "os.system", "subprocess.Popen"}
    sys.addaudithook(lambda event, details: event in watched and events.append((event, details)))
    try:
        computed = outcomes(1, 300)
    finally:
        watched.clear()
    assert events == []
    assert computed > 100


def test_the_library_has_no_way_to_run_text():
    runs = re.compile(r"\b(eval|exec|query|\w*model_matrix)\(")
    files = [file for file in LIBRARY.rglob("*.py") if runs.search(file.read_text("utf-8"))]
    assert files == []


@pytest.mark.parametrize(
    ("text", "limit"),
    [
        ("(" * 1000 + "x" + ")" * 1000, "30 brackets"),
        ("log(" * 1000 + "x" + ")" * 1000, "30 brackets"),
        ("9^9^9^9", "1e308"),
        ("x > 9**9**9**9", "1e308"),
        ("9" * 400, "1e308"),
        ("1 / 0", "no value"),
        ("-" * 4000 + "x", "100 operations"),
        ("+".join("x" * 2000), "100 operations"),
        ("x" + " " * 100_000 + "y" * 100_000, "100,000 characters"),
    ],
    ids=lambda text: text[:15],
)
def test_an_expression_past_a_limit_is_refused_and_the_limit_is_stated(text, limit):
    for check, whole in ((parse_expression, text), (split_formula, f"x ~ I({text})")):
        with pytest.raises(ValueError, match=limit) as refusal:
            check(whole)
        assert len(str(refusal.value)) < 400


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        ("(" * 1000 + "x" + ")" * 1000, "30 brackets"),
        ("(a + b)^9^9^9", r"limit of \^9"),
        ("depth^2", r"I\(depth\^2\)"),
        ("*".join("abcdefghijklmnopqrstuvwxyz"), "500 terms"),
        ("poly(x, 1000000)", "limit of 100"),
        ("ns(x, df = 9^9^9^9)", "plain values for df, knots"),
        ("I(2 * poly(x, 2))", "a term of its own"),
        ("s(depth)", 'no function "s". The functions are log, .*, poly, ns, bs'),
    ],
    ids=lambda text: text[:15],
)
@pytest.mark.parametrize("key", ["formula", "dispersion", "stepwise"])
def test_terms_past_a_limit_are_refused_in_every_setting_that_takes_terms(key, terms, message):
    values = {"formula": f"y ~ {terms}", "dispersion": terms, "stepwise": {"candidates": [terms]}}
    index = {"logbook": "a", "family": "gaussian", "formula": "y ~ year", key: values[key]}
    with pytest.raises(ValidationError, match=message):
        CatchRate(**index)
