import json
from dataclasses import replace

import matplotlib
import numpy as np
import pandas as pd
import pytest

from stockflow.archives.provenance import describe_inputs
from stockflow.jobs.fits import fit_model
from stockflow.jobs.gathering import varying_draws
from stockflow.report.advice_words import advice_paragraph
from stockflow.report.answers import first_answers
from stockflow.report.drawing import STYLE
from stockflow.report.names import parameter
from stockflow.report.results import Results
from stockflow.report.sections import by_year, coverage, fits, status
from stockflow.report.through_time import reference_years
from stockflow.runner.job_settings import for_report
from stockflow.runner.plan import Plan
from stockflow.settings.loading import load_assessment
from stockflow.settings.runs import Sampling
from tests import stocks
from tests.report.made_up import ABOUT, made_up
from tests.report.test_methods import in_words


def lognormal(median, log_sd=0.3):
    return {"prior": "lognormal", "median": median, "log_sd": log_sd}


WALK = {"form": "random_walk", "sd": 0.1}
ERROR = {"form": "autoregressive", "sd": 0.05, "correlation": 0.5}
PATCH = {
    "spawning_time": 0.3,
    "natural_mortality": {
        "base": 0.3,
        "blocks": {2000: lognormal(0.3, 0.1), 2005: "base"},
        "covariate": {"series": "sst", "effect": {"prior": "normal", "mean": 0, "sd": 0.1}},
    },
    "weight": {"column": "yearly_weight"},
    "recruitment": {
        "r0": stocks.R0_PRIOR,
        "deviations": {
            "sd": lognormal(0.3),
            "sum_to_zero": {"first": 1993, "last": "last - 3"},
            "autocorrelation": 0.3,
            "initial_ages": True,
        },
    },
    "selectivity": {
        "trawl": {
            "form": "free",
            "at": {1: lognormal(0.03), 2: {"base": lognormal(0.2), "deviations": WALK}, 4: 1},
        },
        "smooth": {"form": "spline", "at": {1: 0.03, 2.5: lognormal(0.5), 5: 1, 8: 1}},
        "dome": {
            "form": "double_normal",
            **{"peak_age": 4, "plateau": 2, "rise_sd": lognormal(1.2), "decline_sd": 3},
            "final": {"base": 0.8, "deviations": {"sd": 0.1, "first": 2005}},
        },
    },
    "fleets": {
        "net": {"selectivity": "trawl", "catch_multiplier": {"base": 1.2, "deviations": ERROR}}
    },
    "indices": {
        "survey": {
            "selectivity": "smooth",
            **{"timing": 0.1, "extra_sd": lognormal(0.05), "power": lognormal(1, 0.1)},
        },
        "adults": {"series": "survey", "selectivity": "dome", "ages": {"first": 3}, "timing": 0.6},
        "twos": {"series": "twos", "of": "numbers", "timing": 0, "ages": {"first": 2, "last": 2}},
    },
    "age_compositions": {"net": {"series": "net", "fleet": "net", "likelihood": "multinomial"}},
    "reference_points": {
        "biology_years": {"first": "last - 2"},
        "mean_f_ages": {"first": 2, "last": 4},
        "summary_ages": {"first": 2},
        "dynamic_unfished": True,
    },
}


@pytest.fixture(autouse=True)
def _style():
    with matplotlib.rc_context(STYLE):
        yield


def test_the_methods_tell_each_setting(tmp_path):
    plan = Plan(load_assessment(stocks.write_assessment(tmp_path, patch=PATCH)))
    settings = json.loads(for_report(plan))
    text = in_words(describe_inputs(settings))
    said = [
        *("each older age deviates", "counted, 30 % into the year", "from 2005, as at first"),
        *("it follows sst on the log scale", "Those from 1993 to 3 years before the last sum"),
        *("from age 4, 1", "at age 2.5, estimated", "a random walk on the log scale, with sd 0.1"),
        *("on the logit scale from 2005", "with sd 0.05, correlation 0.5", "ages 3 and older"),
        *("age 2; seen 0 % into the year", "added sd estimated", "mean over ages 2 to 4"),
        *("tonnes are true catch", "autocorrelation carries on", "Dynamic unfished biomass"),
    ]
    assert [part for part in said if part not in text] == []
    assert [part for part in ("None", "{", "()", "_") if part in text] == []
    assert settings["models"]["base"]["spawning_time"] == 0.3


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("natural_mortality_from_2000", "Natural mortality (per year): from 2000"),
        ("q_north_sd", "Catchability: north, sd of its deviations"),
        ("decline_sd_trawl", "Width of the fall (sd): trawl"),
        ("selectivity_at_2.5_trawl", "Level of selectivity at 2.5: trawl"),
        ("recruitment_sd", "Standard deviation of log recruitment"),
        ("initial_fishing_mortality", "Initial fishing mortality (per year)"),
    ],
)
def test_a_parameter_is_named_in_words(name, text):
    assert parameter(name) == text


def test_innovations_are_not_traced():
    names = ["r0", "q_a_innovation_2001", "initial_innovation_at_age_2", "q_a_sd"]
    assert list(varying_draws(pd.DataFrame(dict.fromkeys(names, (1, 2))))) == ["r0", "q_a_sd"]


def fitted(patch=None, tables=None):
    """The toy stock with no parameter to estimate, as the report reads it."""
    with np.errstate(all="ignore"):
        result = fit_model(stocks.build(patch, tables), Sampling(), np.random.default_rng(0))
    own = result.tables | {"scenarios": pd.DataFrame([result.summary])}
    tables = {name: table.assign(scenario="base") for name, table in own.items()}
    models = {"base": {"reference_points": (patch or {}).get("reference_points", {})}}
    return Results(tables, [], {"base": "spawning"}, models=models)


@pytest.fixture(scope="module")
def changing():
    """Weight rises by 1 % of the toy stock's a year, and age at selection follows the year."""
    years, data = stocks.YEARS, stocks.data()
    weights = [
        stocks.at_age(stocks.AGES, rising=stocks.WEIGHT * (year - 1900) / 100).assign(year=year)
        for year in years
    ]
    tables = {
        "at_age": pd.concat([data["at_age"], *weights]),
        "covariates": pd.DataFrame({"series": "time", "year": years, "value": years - 1991.0}),
        "index": data["index"][data["index"]["year"] % 4 == 0],
    }
    age = {"base": 2, "link": "identity", "covariate": {"series": "time", "effect": 0.1}}
    patch = {
        **{"weight": {"column": "rising"}, "female_share": 0.5},
        "selectivity": {"net": {"age_50": age}},
        "reference_points": PATCH["reference_points"],
    }
    return fitted(patch, tables)


def pictures(*sections, of):
    blocks = (block for section in sections for block in section.blocks(of))
    return {block.name: block for block in blocks if hasattr(block, "figure")}


def test_biology_by_year_is_what_was_given(changing):
    rows = changing["biology_by_year"].query("year == 1995")
    np.testing.assert_allclose(rows["weight"], 0.95 * stocks.WEIGHT)
    np.testing.assert_allclose(rows["maturity"], stocks.MATURITY)
    np.testing.assert_allclose(rows["natural_mortality"], 0.3)


def test_what_changes_is_drawn_and_what_does_not_is_not(changing):
    drawn = pictures(by_year, fits, of=changing)
    ages = drawn["parameters_by_year"].figure.axes[0].lines[0].get_ydata()
    np.testing.assert_allclose(ages, 2 + 0.1 * np.arange(20))
    curves = drawn["selectivity_by_year_net"].figure.axes[0].lines
    # In 2001 the age at 50 % is 3.
    assert (len(curves), curves[10].get_ydata()[2]) == (20, pytest.approx(0.5))
    assert len(drawn["selectivity"].figure.axes[0].lines) == 1
    titles = [axes.get_title("left") for axes in drawn["biology_by_year"].figure.axes]
    assert [*filter(None, titles)] == ["Weight (kg)"]


def test_what_is_asked_for_is_drawn_with_its_ages(changing):
    (picture,) = status._requested(changing)
    titles = [axes.get_title("left") for axes in picture.figure.axes]
    assert (len(titles), titles[0]) == (5, "Mean F (per year), ages 2 to 4")


def test_the_reference_years_are_named(changing):
    assert "of 2008 to 2010, and the mean selectivity of 2010" in reference_years(
        changing, ["base"]
    )


def test_the_chart_of_data_has_a_mark_for_each_year_even_if_its_value_is_withheld(changing):
    removals = changing["removals"].assign(catch=[0, np.nan, *range(1, 19)])
    (chart,) = coverage.blocks(replace(changing, tables=changing.tables | {"removals": removals}))
    assert [len(marks.get_paths()) for marks in chart.figure.axes[0].collections] == [19, 5]
    assert chart.alt.endswith("Catch: net, 1992 to 2010. Index: survey, 1992 to 2008.")


def test_a_steady_model_gains_nothing():
    steady = fitted()
    assert steady["biology_by_year"].empty
    assert [*by_year.blocks(steady), *status._requested(steady)] == []
    assert reference_years(steady, ["base"]) == ""


def test_advice_is_said_to_be_true_catch_if_any_pooled_scenario_has_a_multiplier():
    results = made_up()
    row = pd.DataFrame({"scenario": ["south+low"], "quantity": "catch_multiplier_net"})
    tables = results.tables | {"quantities": pd.concat([results["quantities"], row])}
    assert "true catch" in advice_paragraph(replace(results, tables=tables), "all")
    assert "true catch" not in advice_paragraph(results, "all")


def test_status_is_not_said_to_be_at_the_start_of_the_year_if_fish_spawn_later():
    later = replace(made_up(), models={"north+low": {"spawning_time": 0.3}})
    said = [first_answers(one, "", ABOUT)["pools"][0]["counted"] for one in (made_up(), later)]
    assert said == ["At the start of", "At spawning in"]
