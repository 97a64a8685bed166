"""The densities of correlated deviations and added variance, and settings that cannot be meant."""

import numpy as np
import pytest
from pydantic import ValidationError
from scipy import linalg, stats

from stockflow.advice.outcomes import outcomes_at
from stockflow.errors import InputError
from stockflow.inference.fitting import target_of
from stockflow.settings.contradictions import model_contradictions
from stockflow.settings.model import Model
from tests import stocks
from tests.model import changing
from tests.model.changing import lognormal
from tests.model.random_stocks import CHANGING, RandomStock

MAIN = {True: slice(0, 20), False: slice(0), "some": slice(4, 17)}


def correlated(sum_to_zero, **more):
    """No data, and a flat prior on the correlation."""
    deviations = {
        "sd": lognormal(0.4),
        "autocorrelation": {"prior": "uniform", "low": -1, "high": 1},
        "sum_to_zero": {"first": 1995, "last": "last - 3"}
        if sum_to_zero == "some"
        else sum_to_zero,
    }
    recruitment = {"r0": 1e12, "steepness": 1, "deviations": deviations | more}
    return stocks.build({"indices": {"survey": None}, "recruitment": recruitment})


def given_zero_sum(sd, r, main):
    """The covariance of twenty years of a stationary AR(1) series."""
    covariance, is_main = sd**2 * linalg.toeplitz(r ** np.arange(20)), np.zeros(20)
    is_main[main] = 1
    with_sum = covariance @ is_main
    return covariance - np.outer(with_sum, with_sum) / (with_sum @ is_main or 1)


@pytest.mark.parametrize("sum_to_zero", MAIN)
def test_autocorrelated_deviations_are_multivariate_normal_given_their_zero_sum(sum_to_zero):
    model, random = correlated(sum_to_zero), np.random.default_rng(0)
    positions, count = random.standard_normal((7, model.size)), model.size - 2
    positions[:, 1] = 2 * np.arctanh([-0.9, -0.4, 0, 0.2, 0.5, 0.8, 0.97])
    outcomes, ours = outcomes_at(model, positions), target_of(model, False).at_rows(positions)[0]
    for position, values, deviation, objective in zip(
        positions, outcomes.values, outcomes.deviation, ours, strict=True
    ):
        named = dict(zip(model.parameters.names, values, strict=True))
        sd, r = named["recruitment_sd"], named["recruitment_autocorrelation"]
        covariance = given_zero_sum(sd, r, MAIN[sum_to_zero])
        peer = stats.multivariate_normal.logpdf(deviation[:20], None, covariance, True)
        # The coordinates are the deviations over sd, and the sd has a prior.
        rest = count * (np.log(sd) + 0.5 * np.log(2 * np.pi)) - position[0] ** 2 / 2
        assert objective == pytest.approx(-peer - rest)


@pytest.mark.parametrize("sum_to_zero", [True, "some"])
def test_the_bias_correction_of_correlated_deviations_makes_the_curve_their_mean(sum_to_zero):
    model = correlated(sum_to_zero, bias_correction=True, sd=0.8, autocorrelation=0.7)
    median = outcomes_at(model, np.zeros((1, model.size))).recruits[0, :20]
    variance = np.diag(given_zero_sum(0.8, 0.7, MAIN[sum_to_zero]))
    np.testing.assert_allclose(stats.lognorm.mean(np.sqrt(variance), scale=median), 1e12)


def test_an_index_with_a_power_and_an_extra_sd_has_normal_log_residuals():
    cv, observed = np.linspace(0.1, 0.9, 20), stocks.data()["index"]
    sigma = np.sqrt(np.log(1 + cv**2)) + 0.15
    residuals = np.log(observed["value"] / (2 * stocks.true_index()) ** 0.6)
    patch = {"indices": {"survey": {"extra_sd": 0.15, "power": 0.6}}}
    ours = stocks.evaluate(stocks.build(patch, {"index": observed.assign(cv=cv)}))[0]
    log_q = np.average(residuals, weights=sigma**-2)
    assert ours == pytest.approx(-stats.norm.logpdf(residuals, log_q, sigma).sum())


def mortality(**changes):
    return {"natural_mortality": {"base": 0.3} | changes}


def deviations(**settings):
    return {"recruitment": {"deviations": {"sd": 0.3} | settings}}


def curve(form, **settings):
    return {"selectivity": {"net": {"form": form} | settings}}


def survey(**settings):
    return {"indices": {"survey": settings}}


def points(**settings):
    return {"reference_points": settings}


def multiplier(setting):
    return {
        "recruitment": {"r0": stocks.R0_PRIOR},
        "fleets": {"net": {"catch_multiplier": setting}},
    }


WANDER = {"sd": 0.1}


@pytest.mark.parametrize(
    ("patch", "cure"),
    [
        (mortality(), "give the base alone"),
        (mortality(blocks={1991: 0.4}), "Start each block between 1992 and 2010"),
        (mortality(blocks={2011: 0.4}), "Start each block between 1992 and 2010"),
        (mortality(blocks={2000: -0.4}), "Give a value above 0"),
        (mortality(deviations=WANDER, link="logit"), "Use log or identity"),
        (mortality(deviations=WANDER | {"form": "autoregressive"}), "need a correlation"),
        (mortality(deviations=WANDER | {"correlation": 0.5}), "needs form: autoregressive"),
        (mortality(deviations=WANDER | {"first": 1980}), "between 1991 and 2011"),
        (mortality(deviations=WANDER | {"first": 2005, "last": 2000}), "in order"),
        (mortality(covariate={"series": "warmht", "effect": 0.1}), "warmth"),
        ({"recruitment": {"steepness": {"base": 1, "deviations": WANDER}}}, "Lower it"),
        (deviations(autocorrelation=1), "Give a value below 1"),
        (deviations(autocorrelation=-1), "above -1"),
        (deviations(sd={"min": 0.2}, initial_ages=True), "a number or a prior"),
        (deviations(first=1985), "set initial_ages"),
        (deviations(first=1995, sum_to_zero={"first": 1993}), "between 1995 and 2010"),
        ({"spawning_time": 0.5, "recruitment": {"lag": 0}}, "raise lag"),
        ({"spawning_time": 6}, "less than 1"),
        (curve("free", at={0: 0.5, 3: 1}), "Give ages from 1 to 8"),
        (curve("spline", at={1: 0.5, 3: 1}), "at least 3"),
        (curve("length_spline", at={10: 0.5, 30: 1, 50: 1}), "needs each sex's growth"),
        (survey(ages={"first": 9}), "ages are 1 to 8"),
        (survey(extra_sd=0.1), "Give the series a cv"),
        (survey(timing=7), "less than or equal to 1"),
        (points(biology_years={"first": 1980}), "between 1991 and 2010"),
        (points(selectivity_years={"last": 2005}), "in order"),
        (points(mean_f_ages={"first": 2, "last": 12}), "ages are 1 to 8"),
    ],
)
def test_a_bad_setting_is_refused_with_its_cure(patch, cure):
    with pytest.raises((InputError, ValidationError), match=cure):
        stocks.build(patch, changing.tables())


@pytest.mark.parametrize(("kind", "year"), [("covariates", 1999), ("at_age", 2010)])
def test_a_year_without_its_covariate_or_biology_is_refused(kind, year):
    tables = changing.tables()
    tables[kind] = tables[kind][tables[kind]["year"] != year]
    with pytest.raises(InputError, match=rf"for {year}\.\nGive every year from 1991 to 2010"):
        stocks.build(changing.PATCH, tables)


FREE, DECADE = lognormal(1), points(biology_years={"first": "last - 9"})
AT_START = {"catch_method": "start_of_year", "mid_year_weight": {"column": "heavier"}}
HALVES = {"plateau": 1, "rise_sd": 1, "decline_sd": 2}


@pytest.mark.parametrize(
    ("patch", "warning"),
    [
        (curve("free", at={1: FREE, 3: {"base": FREE, "deviations": WANDER}}), "Fix one"),
        (curve("spline", at={1: FREE, 3: FREE, 6: FREE}), "Fix one"),
        (curve("spline", at={1: FREE, 3: 1, 9: FREE}), None),
        (curve("spline", at={20: FREE, 35: 1, 60: FREE}), "use length_spline"),
        (curve("double_normal", peak_age=45, **HALVES), "use a form by length"),
        (multiplier(FREE), "Fix its base at 1"),
        (multiplier({"base": FREE, "blocks": {2000: FREE, 2005: "base"}}), "Fix its base at 1"),
        (multiplier({"base": 1, "blocks": {2000: FREE}}), None),
        (multiplier({"base": FREE, "blocks": {2000: 1}}), None),
        (multiplier(FREE) | survey(catchability=0.5), None),
        (mortality(link="identity", deviations={"sd": 0.2}) | DECADE, "below 0"),
        (mortality(link="identity", deviations={"sd": 0.02}) | DECADE, None),
        ({"recruitment": {"steepness": {"base": 0.7, "deviations": WANDER}}} | DECADE, "above 0.2"),
        ({"recruitment": {"steepness": {"base": 0.7, "blocks": {2000: 0.6}}}}, None),
        (mortality(deviations=WANDER), "biology_years a longer run"),
        (mortality(deviations=WANDER | {"form": "random_walk"}), None),
        (survey(weight=0, catchability={"base": FREE, "blocks": {2000: 1}}), "weight is 0"),
        (AT_START, "does not weigh the catch"),
        (AT_START | survey(timing=0.6), None),
    ],
)
def test_settings_that_cannot_both_be_meant_get_a_warning(patch, warning):
    found = model_contradictions(Model.model_validate(stocks.changed(stocks.SETTINGS, patch)))
    assert [bool(warning) and warning in text for text in found] == [True] * bool(warning)


WALK = {"base": 0.3, "deviations": {"form": "autoregressive", "correlation": 0.5, "sd": 0.1}}
BLOCKS = {"base": 0.3, "blocks": {2000: 0.4}}


@pytest.mark.parametrize(
    "other", [0.25, FREE, {"column": "heavier"}, {"longevity": 15, "method": "then"}]
)
def test_a_scenario_turns_any_mortality_into_a_changing_one_and_back(other):
    for before, after in ((other, BLOCKS), (BLOCKS, other)):
        patch = {"natural_mortality": after}
        assert stocks.changed({"natural_mortality": before}, patch) == patch


@pytest.mark.parametrize(
    ("patch", "expected"),
    [
        ({"base": FREE}, BLOCKS | {"base": FREE}),
        ({"blocks": {2005: "base"}}, BLOCKS | {"blocks": {2000: 0.4, 2005: "base"}}),
        ({"blocks": None} | WALK, WALK),
    ],
)
def test_a_scenario_changes_one_part_of_a_changing_parameter(patch, expected):
    assert stocks.changed({"width": BLOCKS}, {"width": patch}) == {"width": expected}


def test_another_form_of_deviations_keeps_their_sd_and_years():
    before = stocks.changed(WALK, {"deviations": {"first": 2000}})
    after = stocks.changed(before, {"deviations": {"form": "random_walk"}})
    assert after["deviations"] == {"form": "random_walk", "sd": 0.1, "first": 2000}


@pytest.mark.parametrize("seed", range(CHANGING, CHANGING + 8))
def test_changing_settings_come_back_from_an_archives_json(seed):
    settings = RandomStock(seed).model.settings
    assert Model.model_validate(settings.model_dump(mode="json")) == settings
