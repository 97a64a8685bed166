"""Wrong units and contradictory settings, as `stockflow check` and a run's first job show them."""

import json
import re

import pytest

from stockflow.commands.check import examine
from stockflow.errors import InputError
from stockflow.model.building.plausibility import warn_of_implausible
from stockflow.runner.job_settings import for_check
from stockflow.runner.plan import Plan
from stockflow.settings.loading import load_assessment
from stockflow.settings.model import Model
from stockflow.tables.notes import Notes
from tests import stocks

GROWTH = {"asymptotic_length": 70, "rate": 0.35, "length_cv": 0.1}
IN_MM = GROWTH | {"asymptotic_length": 450}
FROM_LENGTH = {"column": None, "coefficient": 1e-5, "exponent": 3}
BY_LENGTH = {"form": "length_logistic", "length_50": 30, "width": 5}
SURVEY = stocks.SETTINGS["indices"]["survey"]
BINS = {"first": 20, "last": 60, "width": 10}
LENGTHS = {"lengths": stocks.by_length("net", [[3, 20, 40, 25, 9]], [2000], range(20, 70, 10))}
MEASURED = {"net": {"series": "net", "fleet": "net", "bins": BINS}}
WIDE = {"prior": "lognormal", "median": 1, "log_sd": 1}


def scaled(kind, column, factor, where="year > 0"):
    table = stocks.data()[kind]
    table.loc[table.eval(where), column] *= factor
    return {kind: table}


def weights(factor):
    return scaled("at_age", "value", factor, "series == 'weight'")


def with_cv(cv):
    return {"index": stocks.data()["index"].assign(cv=cv)}


def curve(**settings):
    return {"selectivity": {"net": settings}}


def warnings(notes):
    return [text for _, level, text in dict.fromkeys(notes.rows) if level == "warning"]


def warned(patch, tables=None):
    notes = Notes("test")
    estimated = stocks.changed(stocks.SETTINGS, {"recruitment": {"r0": stocks.R0_PRIOR}})
    sources = {kind: [table] for kind, table in (stocks.data() | (tables or {})).items()}
    warn_of_implausible(Model(**stocks.changed(estimated, patch)), sources, notes)
    return warnings(notes)


@pytest.mark.parametrize(
    ("patch", "tables"),
    [
        ({}, with_cv(0.9)),
        ({"growth": GROWTH, "weight": FROM_LENGTH, "length_compositions": MEASURED}, LENGTHS),
        ({"growth": GROWTH} | curve(**BY_LENGTH, minimum_legal_size=25), {}),
        ({"indices": {"survey": {"likelihood": "sum_of_squares", "sigma": 400}}}, {}),
        ({"indices": {"survey": {"sigma": {"prior": "uniform", "low": 0.01, "high": 50}}}}, {}),
        ({"recruitment": {"lag": 2}}, {}),
    ],
)
def test_ordinary_stocks_have_no_warning(patch, tables):
    assert warned(patch, tables) == []


@pytest.mark.parametrize(
    ("patch", "tables", "expected"),
    [
        ({}, with_cv(15), "cv of up to 15.*per cent"),
        ({}, with_cv([0.2] * 19 + [20]), r"\(2010\).*per cent"),
        ({}, weights(1000), "model.weight .* not grams"),
        ({}, weights(1e-4), "model.weight .* not tonnes"),
        ({}, weights(1e-3), "weight in kg, not tonnes"),
        ({"recruitment": {"r0": 1e8}}, weights(10), "not grams"),
        ({"growth": GROWTH | {"asymptotic_length": 15}}, weights(10), "14.09 cm.* not grams"),
        ({"growth": GROWTH, "weight": FROM_LENGTH | {"coefficient": 0.01}}, {}, "not grams"),
        ({"growth": IN_MM}, {}, "not millimetres"),
        ({"growth": IN_MM, "weight": FROM_LENGTH}, {}, "not millimetres"),
        ({}, scaled("catch", "catch", 1000), "catch is in tonnes, not kilograms"),
        ({}, scaled("catch", "catch", 1e-3), "not thousands of tonnes"),
        ({}, scaled("catch", "catch", 1000, "year == 2010"), "in 2010 is over 200 times"),
        ({"recruitment": {"r0": 13.8}}, {}, "r0 in fish, not thousands or a log"),
        ({"natural_mortality": 20}, {}, "natural_mortality .* per cent"),
        ({"natural_mortality": WIDE | {"median": 20}}, {}, "natural_mortality .* per cent"),
        ({"indices": {"survey": {"sigma": 15}}}, {}, "survey.sigma .* per cent"),
        ({"indices": {"survey": {"sigma": {"min": 15}}}}, {}, "survey.sigma .* per cent"),
        ({"recruitment": {"deviations": {"sd": 60}}}, {}, "deviations.sd .* per cent"),
        ({"growth": GROWTH | {"length_cv": 10}}, {}, "length_cv .* per cent"),
        ({"males": {"growth": GROWTH | {"asymptotic_length": 700}}}, {}, "males.* millimetres"),
        (
            {"growth": {"asymptotic_length": 70, "rate": 0.3, "length_sd": 50}},
            {},
            "length_sd .* millimetres",
        ),
        ({"growth": IN_MM} | curve(**BY_LENGTH), {}, "length_50 is 30.* millimetres"),
        ({"growth": IN_MM} | curve(minimum_legal_size=25), {}, "legal_size is 25.* millimetres"),
        ({"growth": GROWTH} | curve(minimum_legal_size=72), {}, "legal_size is 72.* is 70"),
        (
            {"growth": GROWTH, "maturity": {"column": None, "intercept": -10, "slope": 0.03}},
            {},
            "maturity is 333.3.* millimetres",
        ),
        ({"growth": IN_MM, "length_compositions": MEASURED}, LENGTHS, "longest fish.*millimetres"),
        (
            {"fleets": {"line": {"effort": "line", "selectivity": "net", "catchability": 2}}},
            {},
            "fishing mortality of 60 a year",
        ),
    ],
)
def test_a_wrong_unit_is_named(patch, tables, expected):
    assert any(re.search(expected, text) for text in warned(patch, tables))


def test_maturity_in_per_cent_is_refused_by_name():
    with pytest.raises(InputError, match="not per cent"):
        stocks.build({}, scaled("at_age", "value", 100, "series == 'maturity'"))


@pytest.mark.parametrize(
    ("patch", "expected"),
    [
        ({"ages": {"first": 2}}, "lag is 1 and model.ages.first is 2"),
        ({"recruitment": {"lag": 3}}, "lag is 3"),
        ({"recruitment_weight": 2}, "recruitment_weight does nothing"),
        (
            {
                "recruitment_weight": 2,
                "recruitment": {"deviations": {"sd": 0.5, "bias_correction": True}},
            },
            "bias_correction",
        ),
        ({"ages": {"last": 4, "plus_group": False}}, "30% of unfished recruits"),
        (
            {"growth": GROWTH | {"age_at_zero_length": 1.5}, "weight": FROM_LENGTH},
            "weigh nothing",
        ),
        (
            {"mid_year_weight": {"column": "heavier"}, "catch_method": "start_of_year"},
            "mid_year_weight does not weigh",
        ),
        ({"reference_points": {"limit": {"depletion": 0.7, "basis": "spawning"}}}, "limit .0.7."),
        ({"reference_points": {"fleet_mix": {"net": 1}, "recent_years": 3}}, "recent_years"),
        ({"natural_mortality": WIDE | {"high": 0.5}}, r"median \(1\) lies beyond high"),
        (curve(width={"prior": "normal", "mean": 1, "sd": 1, "low": 2}), "width: the mean"),
        (curve(age_50=35), "age_50 is above model.ages.last"),
        (
            curve(form="double_logistic", age_50=5, width=1, decline_age_50=2, decline_width=1),
            "falls before it has risen",
        ),
        (curve(form="kinked_dome", kink_age=6, decline_age=3, decline=1), "before kink_age"),
        (curve(form="kinked_dome", kink_age=2, decline_age=8, decline=WIDE), "no age above"),
        (curve(blocks={2000: {"form": "logistic", "age_50": 9, "width": 1}}), "blocks.2000.age_50"),
        ({"indices": {"again": SURVEY}}, "counts twice"),
        ({"fleets": {"line": {"catch": "net", "selectivity": "net"}}}, "counts twice"),
        ({"indices": {"again": SURVEY | {"weight": 0, "sigma": WIDE}}}, "weight is 0"),
    ],
)
def test_settings_that_cannot_both_be_meant_give_one_warning(patch, expected):
    (text,) = warned(patch)
    assert re.search(expected, text)


@pytest.mark.parametrize(
    ("extra", "expected"),
    [
        ({"sampling": {"draws": 500, "max_draws": 200}}, "above max_draws"),
        ({"diagnostics": {"peels": 0}, "pooling": {"must_pass": "mohns_rho"}}, "must_pass"),
        ({"diagnostics": {"peels": 0, "short_lived": True}}, "short_lived"),
        ({"advice": {"recruitment_sd": 0.3, "assumed_recruitment_sd": 0.4}}, "does nothing"),
        ({"advice": {"limit_risk": 0.9}}, "give 0.1"),
    ],
)
def test_a_check_and_a_run_both_warn_of_contradictory_runs(tmp_path, extra, expected):
    file = stocks.write_assessment(tmp_path, extra)
    (text,) = warnings(examine(file).notes)
    assert expected in text
    assert json.loads(for_check(Plan(load_assessment(file))))["contradictions"] == [text]


def test_a_check_warns_while_the_model_waits_for_another_table(tmp_path):
    ages = stocks.data()["ages"].query("age < 6")
    patch = {"age_compositions": {"net": {"series": "net", "fleet": "net"}}}
    file = stocks.write_assessment(tmp_path, patch=patch, tables=with_cv(15) | {"ages": ages})
    (tmp_path / "effort.csv").write_text("year,line\n2000,many\n2001,3\n")
    found = examine(file)
    assert found.unchecked
    assert "cv of up to 15" in " ".join(warnings(found.notes))
    assert "stops at age 5" in " ".join(warnings(found.notes))


@pytest.mark.parametrize(
    ("growth", "width", "expected"),
    [(GROWTH, 10, "stops at age 5"), (IN_MM, 10, "longest fish"), (GROWTH, 7, "5 wide, across")],
)
def test_a_check_judges_the_series_that_it_can_make_from_fish(tmp_path, growth, width, expected):
    samples = {"series": "all", "fleet": "net"}
    bins = {"first": 20, "last": 20 + 4 * width, "width": width}
    patch = {
        "growth": growth,
        "age_compositions": {"net": samples},
        "length_compositions": {"net": samples | {"bins": bins}},
    }
    columns = {name: name for name in ("year", "length", "age")}
    extra = {"ages": {"file": "fish.csv", "columns": columns, "length_bin": 5}}
    file = stocks.write_assessment(tmp_path, extra, patch)
    fish = "".join(f"2000,{15 + 8 * age + n % 5},{age}\n" for age in range(1, 6) for n in range(30))
    (tmp_path / "fish.csv").write_text("year,length,age\n" + fish)
    found = examine(file)
    assert expected in " ".join(warnings(found.notes) + found.problems)
    assert not found.unchecked
