"""Peels, hindcasts, profiles, the production model, self-tests and the bridge, under change."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from stockflow.advice.outcomes import outcomes_at
from stockflow.advice.quantities import parameter_values
from stockflow.archives.steps import plan_steps
from stockflow.diagnostics.hindcasts import hindcasts
from stockflow.diagnostics.omissions import production_model
from stockflow.diagnostics.peeling import peeled
from stockflow.diagnostics.profiles import profile
from stockflow.diagnostics.refitting import Refit, refit
from stockflow.diagnostics.replicates import replicate
from stockflow.diagnostics.retrospectives import fit_peels
from stockflow.inference.fitting import free_coordinates, target_of
from stockflow.model.building.parameters import NATURAL_MORTALITY, R0
from stockflow.simulate import population
from tests import stocks
from tests.archives.years import state
from tests.model import changing
from tests.model.changing import lognormal

WALK = {"form": "random_walk", "sd": 0.05}


def mode_of(model):
    found = refit(model, [model.prior_position(np.full(model.size, 0.5))], tolerance=1e-4)
    assert found.converged
    return found


def values_of(fit):
    return {name: x[0] for name, x in parameter_values(fit.model, fit.outcomes()).items()}


@pytest.mark.parametrize(
    ("recruitment", "mortality"),
    [
        ({"sum_to_zero": {"first": 1995, "last": "last - 3"}}, {"last": "last - 2"}),
        pytest.param({"first": "last - 9"}, {"first": "last - 4"}, marks=pytest.mark.slow),
        pytest.param({"last": "last + 1"}, {"last": 2005}, marks=pytest.mark.slow),
        pytest.param({"last": "last - 2"}, {}, marks=pytest.mark.slow),
    ],
)
def test_years_that_follow_the_data_follow_a_peels_data(recruitment, mortality):
    patch = {
        "recruitment": {"deviations": recruitment | {"sd": 0.3, "autocorrelation": 0.4}},
        "natural_mortality": {"deviations": WALK | mortality},
        "indices": {"young": {"series": "survey", "of": "recruitment", "years_ahead": 1}},
        "reference_points": {"biology_years": {"first": "last - 3"}},
    }
    peel, then = peeled(changing.build(patch), 2009), changing.build(patch, last=2009)
    position, padded = np.random.default_rng(0).standard_normal(then.size), np.zeros(peel.size)
    padded[free_coordinates(peel)] = position
    assert peel.deviation_years == then.deviation_years
    assert stocks.evaluate(peel, padded)[0] == pytest.approx(stocks.evaluate(then, position)[0])
    ours, theirs = outcomes_at(peel, padded[None]), outcomes_at(then, position[None])
    for name in ("spawning", "recruits", "equilibrium_spawning", "equilibrium_yield"):
        np.testing.assert_allclose(getattr(ours, name), getattr(theirs, name), err_msg=name)


def test_a_hindcast_knows_next_years_catch_and_no_later_block_covariate_or_weight():
    survey = {"timing": 0.9, "power": 0.8, "catchability": {"base": 2, "blocks": {2009: 9}}}
    model = changing.build({"indices": {"survey": survey}, "recruitment": {"r0": 1.3e6}})
    found = hindcasts(model, fit_peels(model, 2, 1))[1]
    biologies = [*changing.BIOLOGIES[:18], *[changing.BIOLOGIES[17]] * 2]
    biologies = [replace(one, r0=1.3e6) for one in biologies]
    fleet = population.Fleet(changing.SELECTIVITY[:19], stocks.CATCH[:19])
    history = population.simulate(biologies, {"net": fleet}, np.zeros(20))
    alive = np.exp(-0.9 * changing.MORTALITY[17]) * history.fishing_survival[18]
    tonnes = history.numbers[18] * alive @ (changing.SELECTIVITY[17] * changing.WEIGHTS[17]) / 1000
    assert (found.year, found.forecast) == (2009, pytest.approx(2 * tonnes**0.8))


@pytest.mark.parametrize("slot", [R0, pytest.param(NATURAL_MORTALITY, marks=pytest.mark.slow)])
def test_a_profile_of_a_changing_parameter_holds_its_base_and_refits_its_changes(slot):
    def patch(r0, mortality):
        recruitment = {"r0": {"base": r0, "blocks": {2000: lognormal(1.4e6)}}}
        walk = WALK | {"first": 2006}
        return {
            "recruitment": recruitment,
            "natural_mortality": {"base": mortality, "deviations": walk},
        }

    priors = {"r0": lognormal(1.2e6), "mortality": lognormal(0.3, 0.1)}
    mode = mode_of(changing.build(patch(**priors)))
    key, value = ("r0", 1.5e6) if slot == R0 else ("mortality", 0.33)
    hessian = target_of(mode.model, jacobian=False).hessian(mode.position)
    total = profile(mode, hessian, slot, [np.array([value])]).query("component == 'total'")
    fixed = mode_of(changing.build(patch(**priors | {key: value})))
    assert total["value"].item() == pytest.approx(value)
    assert total["loss"].item() == pytest.approx(fixed.objective, abs=0.01)


def test_the_production_model_has_no_deviation_in_the_stock_and_none_free_in_an_index():
    wandering = {"base": lognormal(0.5), "deviations": WALK | {"first": 2008}}
    survey = {"catchability": wandering, "extra_sd": lognormal(0.05)}
    deviations = {"sd": 0.3, "initial_ages": True, "bias_correction": True, "first": 2005}
    r0 = {"base": lognormal(1e6), "deviations": {"sd": 0.1, "first": 2008}}
    patch = {"recruitment": {"r0": r0, "deviations": deviations}, "indices": {"survey": survey}}
    model = stocks.build(patch, {"index": stocks.data()["index"].assign(cv=0.1)})
    mode = Refit(model, np.full(model.size, 0.5), 0.0, True)
    (simpler,) = production_model(mode).values()
    before, after = values_of(mode), values_of(simpler)
    moved = {name for name in model.estimated_names if after[name] not in (0, before[name])}
    assert moved == {"r0", "q_survey", "extra_sd_survey"}
    assert after["q_survey_innovation_2009"] == 0.5
    fleets = {"net": population.Fleet(stocks.SELECTIVITY, stocks.CATCH)}
    biology = replace(stocks.TRUTH, r0=after["r0"])
    plain = population.simulate(biology, fleets, np.zeros(21))
    np.testing.assert_allclose(simpler.outcomes().spawning[0], plain.spawning)


def test_a_self_tests_data_have_the_extra_sd_the_power_and_the_change_in_catchability():
    catchability = {"base": 2, "blocks": {2001: 3}}
    patch = {"indices": {"survey": {"extra_sd": 0.2, "power": 0.5, "catchability": catchability}}}
    model = stocks.build(patch, {"index": stocks.data()["index"].assign(cv=0.1)})
    fit, random = stocks.evaluate(model)[2], np.random.default_rng(0)
    logs = [replicate(model, fit, random).arrays.indices["survey"].log_value for _ in range(2000)]
    expected = np.repeat([2, 3], 10) * np.sqrt(2 * stocks.true_index())
    np.testing.assert_allclose(np.mean(logs, axis=0), np.log(expected), atol=0.025)
    assert np.std(logs - np.log(expected)) == pytest.approx(0.2 + np.log(1.01) ** 0.5, rel=0.02)


@pytest.mark.parametrize("last", ["last", "last - 3"])
def test_a_bridge_brings_the_new_years_biology_first_and_its_deviation_last(last):
    deviations = {"sd": 0.3, "sum_to_zero": {"first": 1995, "last": last}}
    patch = stocks.changed(
        changing.PATCH,
        {"recruitment": {"deviations": deviations}, "natural_mortality": {"deviations": WALK}},
    )
    tables = changing.tables()
    tables["at_age"] = pd.concat(
        tables["at_age"].fillna({"year": year}).query(f"year == {year}") for year in stocks.YEARS
    )
    now, new = (state(year, patch, tables) for year in (2009, 2010))
    steps, mains = plan_steps(now, new), [now.build().arrays.deviations.main]
    assert {step.series for step in steps[:-3]} == {"warmth", "falling", "maturity"}
    assert [step.change for step in steps[-3:-1]] == [
        "Catch to 2010",
        "Recruitment deviations to 2010",
    ]
    for step in steps:
        now = step.apply(now)
        mains.append(now.build().arrays.deviations.main)
    assert mains[-3] == mains[0] != mains[-2]
    np.testing.assert_equal(now.build().arrays, new.build().arrays)
