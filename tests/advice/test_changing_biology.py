"""Reference points, outputs and futures where biology changes, against the plain simulator."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize

from stockflow.advice.forecast_start import future_multipliers, start_of
from stockflow.advice.forecasts import ConstantCatch, forecast
from stockflow.advice.outcomes import outcomes_at
from stockflow.advice.projections import project
from stockflow.advice.quantities import parameter_values
from stockflow.settings.advice import Advice
from stockflow.simulate import population
from tests import stocks
from tests.model import changing

POINTS = {
    "biology_years": {"first": 1998, "last": "last - 1"},
    "selectivity_years": {"first": "last - 4"},
    "mean_f_ages": {"first": 2, "last": 4},
    "summary_ages": {"first": 3},
    "dynamic_unfished": True,
    "catch_rate": {"index": "survey", "catch_unit": "t"},
}
INDEX = {
    "timing": 0.8,
    "ages": {"first": 2},
    "power": 0.7,
    "catchability": {"base": 0.5, "blocks": {2005: 0.6}},
}
FIRST, WEIGHT = changing.BIOLOGIES[0], changing.WEIGHTS[7:19].mean(axis=0)
MEAN = replace(
    FIRST,
    weight=WEIGHT,
    mid_year_weight=WEIGHT,
    natural_mortality=changing.MORTALITY[7:19].mean(),
    r0=changing.R0[7:19].mean(),
)
SELECTIVITY = changing.SELECTIVITY[15:20].mean(axis=0) / changing.SELECTIVITY[15:20, -1].mean()
METHODS = [
    "mid_year",
    *(pytest.param(one, marks=pytest.mark.slow) for one in ("start_of_year", "baranov")),
]


def model_of(method="mid_year", **points):
    patch = {"catch_method": method, "indices": {"survey": INDEX}}
    return changing.build(patch | {"reference_points": POINTS | points})


def steady(method, rate):
    """The reference years' biology at equilibrium, on the curve that the first year scales."""
    spared = (1 - rate) ** SELECTIVITY if method == "baranov" else 1 - rate * SELECTIVITY
    each, natural = MEAN.per_recruit(spared), np.exp(-MEAN.natural_mortality)
    spawn = MEAN.spawn(MEAN.spawners(each, method, spared))
    scale = FIRST.spawn(FIRST.spawners(FIRST.per_recruit(), method))
    recruits = MEAN.steady_recruits(spawn, scale)
    share = {
        "baranov": np.log(spared) / np.log(spared * natural) * (1 - spared * natural),
        "start_of_year": 1 - spared,
        "mid_year": (1 - spared) * np.sqrt(natural),
    }[method]
    tonnes = recruits * each * WEIGHT / 1000
    seen = tonnes * population.share_alive(method, 0.8, natural, spared) * changing.SELECTIVITY[-1]
    return {
        "ssb": recruits * spawn / 1000,
        "spawn_per_recruit": spawn,
        "yield": tonnes @ share,
        "index": 0.6 * seen[1:].sum() ** 0.7,
    }


@pytest.mark.parametrize("method", METHODS)
def test_reference_points_take_the_mean_biology_and_selectivity_of_their_years(method):
    found, unfished = stocks.named_at(model_of(method)), steady(method, 0.0)
    best = optimize.minimize_scalar(
        lambda u: -steady(method, u)["yield"], bounds=(0.01, 0.5), options={"xatol": 1e-7}
    )
    assert found["ssb0"] == pytest.approx(unfished["ssb"])
    assert found["msy"] == pytest.approx(-best.fun)
    assert found["ssb_msy"] == pytest.approx(steady(method, best.x)["ssb"], rel=1e-5)
    assert found["catch_rate_msy"] == pytest.approx(steady(method, best.x)["index"], rel=1e-5)
    assert steady(method, found["harvest_rate_target"])["ssb"] == pytest.approx(0.6 * found["ssb0"])
    at_spr = steady(method, found["harvest_rate_spr"])["spawn_per_recruit"]
    assert at_spr == pytest.approx(0.4 * unfished["spawn_per_recruit"])


def test_depletion_may_be_a_share_of_the_first_years_unfished_stock():
    found, history = stocks.named_at(model_of(unfished="first_year")), changing.history()
    assert found["ssb0"] == pytest.approx(history.unfished_spawning)
    assert found["depletion"] == pytest.approx(history.spawning[19] / history.unfished_spawning)
    at_target = steady("mid_year", found["harvest_rate_target"])["ssb"]
    assert at_target == pytest.approx(0.6 * history.unfished_spawning)


@pytest.mark.parametrize("method", METHODS)
def test_the_outputs_by_year_are_those_of_the_plain_simulator(method):
    found, history = stocks.named_at(model_of(method)), changing.history(method)
    unfished = population.simulate(changing.BIOLOGIES, {}, np.zeros(21), method).spawning
    biomass = history.numbers * changing.WEIGHTS / 1000
    expected = {
        "ssb": history.spawning,
        "spawning_output": history.spawning,
        "mean_fishing_mortality": -np.log(history.fishing_survival[:, 1:4]).mean(axis=1),
        "total_biomass": biomass.sum(axis=1),
        "summary_biomass": biomass[:, 2:].sum(axis=1),
        "dynamic_unfished_ssb": unfished,
        "dynamic_depletion": history.spawning / unfished,
    }
    for name, path in expected.items():
        np.testing.assert_allclose(found[f"{name}_by_year"], path, rtol=1e-9, err_msg=name)
        assert found[name] == pytest.approx(path[19])
    assert found["recruitment_ratio"] == pytest.approx(history.numbers[19, 0] / 1.4e6)


@pytest.mark.parametrize("method", METHODS)
def test_a_forecast_has_the_biology_and_selectivity_of_the_reference_years(method):
    model = model_of(method)
    start = start_of(model, outcomes_at(model, np.zeros((1, 0))), np.ones((1, 6)), 1.0)
    ours = forecast([start], ConstantCatch(catch=150))
    plain = changing.history(method, [MEAN] * 7, 150, SELECTIVITY)
    np.testing.assert_allclose(ours["ssb"][0], plain.spawning[20:-1], rtol=1e-9)
    np.testing.assert_allclose(ours["recruitment"][0], plain.numbers[20:-1, 0], rtol=1e-9)


def test_in_a_projection_a_random_walk_stays_and_autoregressive_deviations_fade():
    walk, fading = {"form": "random_walk"}, {"form": "autoregressive", "correlation": 0.5}
    model = changing.build(
        {
            "natural_mortality": {"deviations": walk | {"sd": 0.1, "first": 2010}},
            "recruitment": {"r0": {"deviations": fading | {"sd": 0.2, "first": 2010}}},
        }
    )
    values = parameter_values(model, outcomes_at(model, np.ones((1, 2))))
    last, ours = changing.BIOLOGIES[-1], project(model, values, {"net": 150.0}, until=2015)
    later = [
        replace(last, natural_mortality=last.natural_mortality * np.exp(0.1), r0=1.4e6 * np.exp(x))
        for x in 0.2 * 0.5 ** np.arange(7)
    ]
    curves = changing.SELECTIVITY[np.minimum(np.arange(25), 19)]
    fleets = {"net": population.Fleet(curves, np.append(stocks.CATCH, [150.0] * 5))}
    plain = population.simulate(changing.BIOLOGIES[:19] + later, fleets, np.zeros(26))
    np.testing.assert_allclose(ours.spawning[0], plain.spawning, rtol=1e-9)


@pytest.mark.parametrize("last", ["last", "last + 1"])
def test_future_deviations_are_those_of_an_ar1_series_given_its_last_value(last):
    own = {"sd": 0.3, "autocorrelation": 0.6, "bias_correction": True, "last": last}
    model = stocks.build({"recruitment": {"deviations": own}})
    # The first draw has no shock, and each of the others has one of 1 in one future year.
    outcomes = outcomes_at(model, np.full((6, model.size), 0.4))
    multipliers = future_multipliers(model, outcomes, Advice(), np.eye(6, 5, -1))
    if last == "last + 1":
        start = start_of(model, outcomes, multipliers, 1.0)
        recruits = forecast([start], ConstantCatch(catch=0), years=1)["recruitment"]
        np.testing.assert_allclose(recruits[:, 0], outcomes.recruits[:, -1])
    logs = np.log(multipliers[:, int(last != "last") :])
    lags, known = (
        1 + np.arange(logs.shape[1]),
        outcomes.deviation[0, len(model.deviation_years) - 1],
    )
    np.testing.assert_allclose(logs[0], 0.6**lags * known - 0.3**2 / 2)
    shocks = logs[1:] - logs[0]
    covariance = 0.6 ** abs(np.subtract.outer(lags, lags)) - 0.6 ** np.add.outer(lags, lags)
    np.testing.assert_allclose(shocks.T @ shocks, 0.3**2 * covariance)
