import numpy as np
import pandas as pd
import pytest

from stockflow.errors import InputError
from stockflow.tables.notes import Notes
from tests import stocks

AGED = {"age_compositions": {"net": {"series": "net", "fleet": "net"}}}


def edited(kind, year, /, **values):
    table = stocks.data()[kind]
    table.loc[table["year"] == year, list(values)] = list(values.values())
    return {kind: table}


def without(kind, year):
    table = stocks.data()[kind]
    return {kind: table[table["year"] != year]}


@pytest.mark.parametrize(
    ("patch", "tables", "message"),
    [
        (
            {},
            edited("catch", 1995, catch=np.nan),
            r'(?s)catch.csv.*"net" in 1995 is blank.*Write 0',
        ),
        ({}, without("catch", 1995), r'catch.csv: "net" has no catch for 1995'),
        ({}, edited("index", 1995, value=0.0), r"(?s)is 0 in 1995.*indices.survey.exclude_years"),
        ({}, edited("index", 1991, year=1980), r"data for 1980, outside the years 1991 to 2011"),
        (AGED, edited("ages", 2010, year=2011), r"data for 2011, outside the years 1991 to 2010"),
        ({"fleets": {"net": {"catch": "nett"}}}, {}, r'(?s)fleets.net.catch.*Did you mean "net"'),
        ({"ages": {"last": 10}}, {}, r"no value for age 9, 10"),
        ({"maturity": {"column": "weight"}}, {}, r"(?s)weight at age 3 is.*from 0 to 1"),
        ({"indices": {"survey": {"exclude_years": [1890]}}}, {}, r"no data for 1890"),
        ({"recruitment": {"deviations": {"first": 1980, "sd": 0.3}}}, {}, r"between 1991 and 2011"),
        ({}, {"index": stocks.data()["index"][:3]}, r"3 years are too few to estimate sigma"),
        (AGED, {"ages": stocks.data()["ages"].eval("count = count / 150")}, r"like proportions"),
    ],
)
def test_data_that_do_not_fit_the_model_are_refused_with_place_and_cure(patch, tables, message):
    with pytest.raises(InputError, match=message):
        stocks.build(patch, tables)


def test_only_an_index_seen_before_the_catch_reaches_a_year_further():
    tables = edited("index", 2010, year=2011)
    assert stocks.build({}, tables).observations["year"].max() == 2011
    with pytest.raises(InputError, match="data for 2011"):
        stocks.build({"indices": {"survey": {"timing": "mid_catch"}}}, tables)


def test_a_year_with_no_fish_adds_nothing_and_is_noted():
    notes = Notes("test")
    empty = stocks.build(AGED, edited("ages", 1995, count=0.0), notes)
    absent = stocks.build(AGED, without("ages", 1995))
    assert stocks.evaluate(empty)[0] == stocks.evaluate(absent)[0]
    assert '"net" has no fish in 1995.' in notes.table()["text"].tolist()


def test_the_order_of_rows_does_not_matter():
    shuffled = {kind: table.sample(frac=1, random_state=0) for kind, table in stocks.data().items()}
    assert (
        stocks.evaluate(stocks.build(AGED, shuffled))[0] == stocks.evaluate(stocks.build(AGED))[0]
    )


def test_a_gap_in_an_index_is_noted():
    notes = Notes("test")
    stocks.build({}, without("index", 1995), notes)
    assert notes.table()["text"].tolist() == ['"survey" has no data to fit in 1995.']


def test_old_fish_join_the_last_age_and_are_counted():
    notes, ages = Notes("test"), stocks.data()["ages"]
    old = pd.DataFrame({"series": ["net"], "year": 2000, "age": 15, "count": 6.0})
    apart = stocks.build(AGED, {"ages": pd.concat([ages, old], ignore_index=True)}, notes)
    ages.loc[(ages["year"] == 2000) & (ages["age"] == 8), "count"] += 6
    assert stocks.evaluate(apart)[0] == stocks.evaluate(stocks.build(AGED, {"ages": ages}))[0]
    assert '6 fish of "net" older than 8 join that age.' in notes.table()["text"].tolist()


def test_a_model_that_fits_no_data_is_warned_of():
    notes = Notes("test")
    stocks.build({"indices": {"survey": None}, "recruitment": {"r0": stocks.R0_PRIOR}}, {}, notes)
    assert notes.table()["level"].tolist() == ["warning"]
