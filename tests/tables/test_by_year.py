"""Values at age by year, and covariates."""

import pandas as pd
import pytest

from stockflow.archives.revisions import by_name, compare_series
from stockflow.archives.steps import State, difference, plan_steps
from stockflow.commands.check import examine
from stockflow.errors import InputError
from stockflow.model.building.plausibility import warn_of_implausible
from stockflow.report.sections.changes import _series_table
from stockflow.settings.model import Model
from stockflow.settings.sources import FishingYear, Tables
from stockflow.tables.notes import Notes
from stockflow.tables.series import read_table
from tests import stocks
from tests.archives.years import state
from tests.checked import checked_files

WEIGHTS = "year,age,weight\n2020,1,0.5\n2020,2,1\n2021,1,0.6\n2021,2,1.1\n"
HEAT = {"base": 1, "covariate": {"series": "Heat", "effect": 0.1}}
FOLLOWS_HEAT = {"fleets": {"net": {"catch_multiplier": HEAT}}}


@pytest.fixture
def table(write):
    def table(kind, *texts, named_by=None, **settings):
        files = [write(text, f"{number}.csv") for number, text in enumerate(texts)]
        tables = Tables(**{kind: files}, **settings)
        return read_table(kind, tables, FishingYear(named_by=named_by), Notes("test"))

    return table


def rows(table):
    return table.filter(["series", "year", "age", "value"]).fillna(0).to_numpy().tolist()


def test_files_with_and_without_years_are_mixed(table):
    assert rows(table("at_age", WEIGHTS, "age,maturity\n1,0.2\n")) == [
        ["maturity", 0, 1, 0.2],
        ["weight", 2020, 1, 0.5],
        ["weight", 2020, 2, 1],
        ["weight", 2021, 1, 0.6],
        ["weight", 2021, 2, 1.1],
    ]


def test_each_fishing_year_may_have_a_file(table):
    files = ("Year,age,m\n2019-20,1,0.2\n", "Year,age,m\n2020/21,1,0.3\n")
    read = table("at_age", *files, named_by="second_year")
    assert rows(read) == [["m", 2020, 1, 0.2], ["m", 2021, 1, 0.3]]


@pytest.mark.parametrize("year", ["2016", "2010 to 2015", ""])
def test_one_value_an_age_is_not_by_year(table, year):
    assert rows(table("at_age", f"year,age,m\n{year},1,0.2\n{year},2,0.1\n")) == [
        ["m", 1, 0.2],
        ["m", 2, 0.1],
    ]


def test_a_later_file_revises_only_its_own_year(table):
    read = table("at_age", WEIGHTS, "year,age,weight\n2021,2,1.3\n", extracts="overlapping")
    assert read["value"].tolist() == [0.5, 1, 0.6, 1.3]


@pytest.mark.parametrize(
    ("texts", "said"),
    [
        ([WEIGHTS + ",1,0.7\n"], "row 6.*year"),
        ([WEIGHTS + "2021,2,1.2\n"], "year 2021, age 2 appears more than once"),
        ([WEIGHTS, "age,weight\n1,0.5\n"], '1.csv, row 2: "weight" has no year here'),
        (["sex,age,weight\nf,1,0.5\nm,1,0.4\n"], 'differ in "sex".*each sex or area columns'),
    ],
)
def test_rows_that_years_do_not_tell_apart_are_refused(table, texts, said):
    with pytest.raises(InputError, match=said):
        table("at_age", *texts)


def test_check_finds_a_bad_year_beside_a_bad_value(tmp_path):
    problems, _ = checked_files(tmp_path, "tables: {at_age: a.csv}", WEIGHTS + "22,1,0.7kg\n")
    assert "is not a year" in problems
    assert "0.7kg" in problems


@pytest.mark.parametrize(
    "text", ["series,year,value\nheat,2020,-1.5\nheat,2021,0\n", "year,Heat\n2020,-1.5\n2021,0\n"]
)
def test_a_covariate_may_be_negative(table, text):
    assert rows(table("covariates", text)) == [["heat", 2020, -1.5], ["heat", 2021, 0]]


def test_check_names_a_covariate_that_no_table_gives(tmp_path):
    problems = "\n".join(examine(stocks.write_assessment(tmp_path, patch=FOLLOWS_HEAT)).problems)
    assert 'net.catch_multiplier.covariate.series: there is no series "Heat"' in problems
    assert "tables.covariates" in problems


def test_revisions_at_age_are_told_by_year_where_there_is_one(table):
    steady = "age,maturity\n1,0.2\n"
    later = WEIGHTS.replace("0.6", "0.9") + "2022,1,0.7\n", steady.replace("0.2", "0.1")
    old, new = (by_name({"at_age": [table("at_age", *one)]}) for one in ((WEIGHTS, steady), later))
    shown = _series_table(compare_series(old, new))[["New", "Revised", "Largest revision"]]
    assert shown.to_numpy().tolist() == [["", "1", "-50 %"], ["2022", "2021", "+50 %"]]
    words = [difference(source, State({}, old), State({}, new)) for source in old]
    assert words == ["revised", "revised, and new years"]


def test_the_bridge_brings_a_covariate_before_the_catch_that_needs_it():
    heat = {
        "covariates": pd.DataFrame({"series": "heat", "year": range(1980, 2011), "value": -1.0})
    }
    steps = plan_steps(state(2009, FOLLOWS_HEAT, heat), state(2010, FOLLOWS_HEAT, heat))
    assert [step.change for step in steps[:2]] == ['Covariate "heat": new years', "Catch to 2010"]


def warnings(patch, tables):
    notes, now = Notes("test"), state(2010, patch, tables)
    warn_of_implausible(Model.model_validate(now.settings), now.sources(), notes)
    return " ".join(text for _, _, text in notes.rows)


@pytest.mark.parametrize(
    ("factors", "said"),
    [([1, 1, 1.5], ""), ([1, 1, 1000], '"weight" in 2002 differs'), ([1000] * 3, "not grams")],
)
def test_weights_by_year_in_grams_get_a_warning(factors, said):
    yearly = (
        stocks.at_age(stocks.AGES, weight=factor * stocks.WEIGHT).assign(year=year)
        for year, factor in enumerate(factors, 2000)
    )
    found = warnings({}, {"at_age": pd.concat(yearly)})
    assert said in found
    assert bool(said) == bool(found)


@pytest.mark.parametrize(("value", "warned"), [(-2.0, False), (290.0, True)])
def test_a_covariate_far_from_zero_gets_a_warning(value, warned):
    heat = pd.DataFrame({"series": "heat", "year": [2000], "value": value})
    assert ("centre the series" in warnings(FOLLOWS_HEAT, {"covariates": heat})) == warned
