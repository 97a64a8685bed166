import numpy as np
import pandas as pd
import pytest

from stockflow.advice.outcomes import outcomes_at
from stockflow.advice.quantities import quantities
from stockflow.diagnostics.checks import catch_check
from stockflow.settings.model import Model
from tests import stocks
from tests.model import changing
from tests.model.test_selectivity import KEYS as SELECTIVITY_KEYS

DOME = {"form": "kinked_dome", "kink_age": 2.5, "decline_age": 4, "decline": 0.2}
EVERYTHING = {
    "natural_mortality": {"longevity": 15, "method": "then"},
    "growth": {"asymptotic_length": 70, "rate": 0.4},
    "mid_year_weight": {"coefficient": 1e-5, "exponent": 3},
    "maturity": {"column": None, "intercept": -8, "slope": 0.2},
    "recruitment": {
        "r0": {"prior": "lognormal", "median": 1.5e6, "log_sd": 0.2},
        "steepness": {"prior": "normal", "mean": 0.7, "sd": 0.1},
        "deviations": {"sd": {"min": 0.2}},
    },
    "selectivity": {"dome": DOME, "tabled": {"form": "table", "column": "maturity"}},
    "fleets": {
        "line": {
            "effort": "line",
            "selectivity": "dome",
            "catchability": 0.002,
            "observed_catch": {"series": "seen"},
        }
    },
    "indices": {
        "acoustic": {"series": "survey", "selectivity": "tabled", "timing": "before_catch"},
        "young": {"series": "survey", "of": "recruitment"},
    },
    "age_compositions": {
        "catch": {"series": "net", "fleet": "net"},
        "survey": {"series": "net", "selectivity": "net", "timing": "start_of_year"},
    },
    # The cap acts, so that its settings have something to do.
    "harvest_cap": {"threshold": 0.01, "tolerated_shortfall": 0.5},
}
CHANGES = [
    ("ages.first", 2),
    ("ages.last", 7),
    ("ages.plus_group", False),
    ("natural_mortality.longevity", 12),
    ("natural_mortality.method", "hoenig"),
    ("growth.asymptotic_length", 75),
    ("growth.rate", 0.45),
    ("growth.age_at_zero_length", -0.5),
    ("growth.richards_power", 1.5),
    ("growth.cessation_age", 3),
    ("weight.column", "heavier"),
    ("mid_year_weight.coefficient", 1.1e-5),
    ("mid_year_weight.exponent", 3.05),
    ("maturity.intercept", -9),
    ("maturity.slope", 0.25),
    ("recruitment.r0.median", 2e6),
    ("recruitment.r0.log_sd", 0.3),
    ("recruitment.r0.shift", 5e5),
    ("recruitment.steepness.mean", 0.8),
    ("recruitment.steepness.sd", 0.2),
    ("recruitment.steepness.low", 0.4),
    ("recruitment.steepness.high", 0.9),
    ("recruitment.steepness.prior", "beta"),
    ("recruitment.compensation_ratio", 20),
    ("recruitment.lag", 2),
    ("recruitment.deviations.first", 1995),
    ("recruitment.deviations.last", 2005),
    ("recruitment.deviations.sd.min", 0.3),
    ("recruitment.deviations.sd.divisor", "n-1"),
    ("recruitment_weight", 2),
    ("selectivity.net.age_50", 3),
    ("selectivity.net.width", 2),
    ("selectivity.net.blocks", {2000: DOME}),
    ("selectivity.dome.kink_age", 3),
    ("selectivity.dome.decline_age", 5),
    ("selectivity.dome.decline", 0.4),
    ("selectivity.tabled.form", "logistic"),
    ("fleets.net.catch", "other"),
    ("fleets.net.selectivity", "dome"),
    ("fleets.line.effort", "other"),
    ("fleets.line.catchability", 0.003),
    ("fleets.line.observed_catch.measure", "numbers"),
    ("fleets.line.observed_catch.sigma", {"max": 0.01}),
    ("fleets.line.observed_catch.weight", 2),
    ("fleets.line.observed_catch.exclude_years", [2000]),
    ("indices.survey.series", "other"),
    ("indices.survey.selectivity", "dome"),
    ("indices.survey.timing", "mid_catch"),
    ("indices.survey.catchability", 0.1),
    ("indices.survey.sigma", 0.9),
    ("indices.survey.of", "recruitment"),
    ("indices.young.years_ahead", 1),
    ("age_compositions.catch.fleet", "line"),
    ("age_compositions.catch.likelihood", "multinomial"),
    ("age_compositions.catch.weight", 0.5),
    ("age_compositions.catch.exclude_years", [2000]),
    ("age_compositions.survey.selectivity", "dome"),
    ("age_compositions.survey.timing", "mid_catch"),
    ("harvest_cap.threshold", 0.2),
    ("harvest_cap.catch_sigma", 0.5),
    ("harvest_cap.tolerated_shortfall", 0),
    ("reference_points.target", {"depletion": 0.4, "basis": "spawning"}),
    ("reference_points.target", {"depletion": 0.6, "basis": "exploitable"}),
    ("reference_points.limit", {"depletion": 0.3, "basis": "spawning"}),
    ("reference_points.limit", {"depletion": 0.2, "basis": "exploitable"}),
    ("reference_points.recent_years", 10),
]
# What must change beside a key for the settings to stay valid.
BESIDE = {
    "recruitment.compensation_ratio": {"steepness": None},
    "recruitment.steepness.prior": {"mean": 0.7, "sd": 0.1},
    "selectivity.tabled.form": {"age_50": 2, "width": 1},
    "indices.survey.of": {"selectivity": None, "timing": None},
}


# A stock with two sexes and lengths, for the settings that need them.
RISE = {"length_50": 35, "width": 8}
SIZED = {
    "natural_mortality": {"column": "heavier", "multiplier": 0.1},
    "growth": {"asymptotic_length": 70, "rate": 0.4, "length_sd": 5},
    "fecundity": {"polynomial": [0, 0, 1]},
    "males": {"growth": {"asymptotic_length": 60, "rate": 0.4, "length_cv": 0.1}},
    "recruitment": {"deviations": {"sd": 0.3}},
    "selectivity": {
        "net": {"form": "length_double_logistic", "decline_length_50": 65, "decline_width": 9}
        | RISE,
        "dome": {
            "form": "double_logistic",
            "age_50": 2,
            "width": 1,
            "decline_age_50": 6,
            "decline_width": 2,
        },
    },
    "fleets": {"line": {"catch": "other", "selectivity": "dome"}},
    "initial_state": {"fishing_mortality": 0.05, "fleet": "net"},
    "age_compositions": {
        "catch": {
            "series": "net",
            "fleet": "net",
            "likelihood": "dirichlet_multinomial",
            "theta": 1,
        }
    },
    "length_compositions": {
        "catch": {"series": "net", "fleet": "net", "bins": {"first": 20, "last": 60, "width": 10}}
    },
    "reference_points": {"catch_rate": {"index": "survey", "catch_unit": "t"}},
}
SIZED_CHANGES = [
    ("natural_mortality.multiplier", 0.12),
    ("growth.length_sd", 7),
    ("fecundity.polynomial", [0, 0, 0, 1]),
    ("males.growth.length_cv", 0.15),
    ("males.relative_mortality", 1.2),
    ("males.weight", {"column": "heavier"}),
    ("female_share", 0.4),
    ("recruitment.curve", "ricker"),
    ("recruitment.deviations.bias_correction", True),
    ("selectivity.net.length_50", 40),
    ("selectivity.net.decline_length_50", 70),
    ("selectivity.net.minimum_legal_size", 25),
    ("selectivity.dome.decline_age_50", 7),
    ("selectivity.dome.decline_width", 3),
    ("selectivity.dome.minimum_legal_size", 40),
    ("catch_method", "baranov"),
    ("catch_method", "start_of_year"),
    ("initial_state.fishing_mortality", 0.1),
    ("initial_state.fleet", "line"),
    ("indices.survey.of", "numbers"),
    ("indices.survey.catchability", "median"),
    ("indices.survey.likelihood", "sum_of_squares"),
    ("age_compositions.catch.sex", "male"),
    ("age_compositions.catch.theta", 2),
    ("age_compositions.catch.ageing_error", {"cv": 0.1}),
    ("age_compositions.catch.bins", {"first": 2}),
    ("age_compositions.catch.bins", {"last": 6}),
    ("age_compositions.catch.bins", [1, 2, 4, 8]),
    ("length_compositions.catch.bins", [20, 30, 60]),
    ("length_compositions.catch.bins.first", 30),
    ("length_compositions.catch.bins.last", 50),
    ("length_compositions.catch.bins.width", 20),
    ("length_compositions.catch.likelihood", "punt_kennedy"),
    ("reference_points.fleet_mix", {"line": 1}),
    ("reference_points.spawning_potential_ratio", 0.3),
    ("reference_points.catch_rate.catch_unit", "fish"),
    ("reference_points.mcy_and_cay", True),
]
# A stock that changes through time.
HALVES = {"plateau": 1, "rise_sd": 1.5, "decline_sd": 2, "initial": 0.1, "final": 0.3}
WANDERING = {"form": "autoregressive", "sd": 0.1, "correlation": 0.5, "first": 2005}
CHANGING = stocks.changed(
    changing.PATCH,
    {
        "growth": SIZED["growth"],
        "natural_mortality": {"deviations": WANDERING},
        "recruitment": {"deviations": {"sd": 0.3, "first": 2004}},
        "selectivity": {
            "dome": {"form": "double_normal", "peak_age": 3} | HALVES,
            "sized": {"form": "length_double_normal", "peak_length": 40} | HALVES,
            "levels": {"form": "free", "at": {1: 0.2, 3: 1}},
        },
        "indices": {
            "survey": {"selectivity": "dome", "timing": 0.3},
            "sized": {"series": "other", "selectivity": "sized", "timing": 0.3, "sigma": 0.3},
            "levels": {"series": "other", "selectivity": "levels", "timing": 0.3, "sigma": 0.3},
        },
        "reference_points": {"mean_f_ages": {"first": 2}, "summary_ages": {"first": 2}},
    },
)
CHANGES_IN_TIME = [
    ("spawning_time", 0.2),
    ("natural_mortality.base", 0.32),
    ("natural_mortality.blocks", {2010: "base"}),
    ("natural_mortality.covariate.effect", 0.2),
    ("natural_mortality.link", "identity"),
    ("natural_mortality.deviations.sd", 0.2),
    ("natural_mortality.deviations.correlation", 0.2),
    ("natural_mortality.deviations.form", "random_walk"),
    ("natural_mortality.deviations.first", 2007),
    ("natural_mortality.deviations.last", "last - 2"),
    ("recruitment.deviations.sum_to_zero", False),
    ("recruitment.deviations.sum_to_zero", {"first": 2006}),
    ("recruitment.deviations.autocorrelation", 0.5),
    ("recruitment.deviations.initial_ages", True),
    ("selectivity.dome.peak_age", 4),
    ("selectivity.dome.plateau", 2),
    ("selectivity.dome.rise_sd", 1),
    ("selectivity.dome.decline_sd", 3),
    ("selectivity.dome.initial", 0.2),
    ("selectivity.dome.final", 0.5),
    ("selectivity.sized.peak_length", 45),
    ("selectivity.levels.at", {1: 0.4}),
    ("fleets.net.catch_multiplier", 1.2),
    ("indices.survey.timing", 0.8),
    ("indices.survey.ages", {"first": 3}),
    ("indices.survey.extra_sd", 0.1),
    ("indices.survey.power", 0.7),
    ("reference_points.biology_years", {"first": 2000}),
    ("reference_points.selectivity_years", {"first": 2000}),
    ("reference_points.unfished", "first_year"),
    ("reference_points.mean_f_ages.last", 4),
    ("reference_points.summary_ages.first", 3),
    ("reference_points.dynamic_unfished", True),
]
# These act outside the objective, or on a second index, and have tests of their own.
TESTED_ELSEWHERE = {"francis_weighting", "index"}


def result(patch, features=EVERYTHING):
    tables = changing.tables()
    if features is CHANGING:
        tables["index"] = tables["index"].assign(cv=0.2)
    tables["lengths"] = stocks.by_length("net", [[3, 20, 40, 25, 9]], [2000], np.arange(20, 70, 10))
    for kind, column in (("catch", "catch"), ("effort", "effort"), ("index", "value")):
        other = tables[kind].assign(series="other", **{column: tables[kind][column][::-1].values})
        tables[kind] = pd.concat([tables[kind], other])
    seen = stocks.data()["catch"].assign(series="seen", number=2e4)
    tables["catch"] = pd.concat([tables["catch"], seen])
    model = stocks.build(patch, tables, settings=stocks.changed(stocks.SETTINGS, features))
    position = np.full(model.size, 0.3)
    outcomes = outcomes_at(model, position[None])
    named = quantities(model, outcomes)
    derived = (
        "depletion",
        "msy",
        "harvest_rate_target",
        "harvest_rate_limit",
        "harvest_rate_spr",
        "effort_msy",
        "mcy",
        "mean_fishing_mortality",
        "summary_biomass",
        "dynamic_depletion",
    )
    passed = catch_check(model, outcomes, "mode").passed
    return [
        stocks.evaluate(model, position)[0],
        passed,
        *(named.get(key, [0])[0] for key in derived),
    ]


@pytest.fixture(scope="module")
def unchanged():
    # Reference rates stop at the threshold, so their settings need the usual one.
    return {
        "capped": result({}),
        "usual": result({"harvest_cap": None}),
        "sized": result({}, SIZED),
        "changing": result({}, CHANGING),
    }


def nested(path, value, beside=None):
    *parents, key = path.split(".")
    patch = {key: value} | (beside or {})
    for parent in reversed(parents):
        patch = {parent: patch}
    return patch


@pytest.mark.parametrize(("path", "value"), SIZED_CHANGES)
def test_changing_a_setting_of_sexes_or_sizes_moves_the_result(path, value, unchanged):
    moved = result(nested(path, value), SIZED)
    assert np.isfinite(moved).all()
    assert moved != pytest.approx(unchanged["sized"], rel=1e-7)


@pytest.mark.slow
@pytest.mark.parametrize(("path", "value"), CHANGES_IN_TIME)
def test_changing_a_setting_of_change_through_time_moves_the_result(path, value, unchanged):
    moved = result(nested(path, value), CHANGING)
    assert np.isfinite(moved).all()
    assert moved != pytest.approx(unchanged["changing"], rel=1e-7)


@pytest.mark.parametrize(("path", "value"), CHANGES)
def test_changing_a_setting_moves_the_result(path, value, unchanged):
    patch = nested(path, value, BESIDE.get(path))
    cap = "capped" if path.startswith("harvest_cap") else "usual"
    moved = result(patch if cap == "capped" else patch | {"harvest_cap": None})
    assert np.isfinite(moved).all()
    assert moved != pytest.approx(unchanged[cap], rel=1e-7)


def test_every_key_of_the_model_is_changed_above():
    schema = Model.model_json_schema()
    keys = {key for section in (schema, *schema["$defs"].values()) for key in section["properties"]}
    changes = CHANGES + SIZED_CHANGES + CHANGES_IN_TIME
    tried = {key for path, _ in changes for key in path.split(".")}
    tried |= {key for _, value in changes if isinstance(value, dict) for key in value}
    # test_selectivity.py moves the keys of every form.
    tried |= {key for _, key in SELECTIVITY_KEYS}
    assert keys - tried == TESTED_ELSEWHERE
