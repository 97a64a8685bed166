import dataclasses

import numpy as np
import pytest
from scipy import optimize

from stockflow.advice.outcomes import outcomes_at
from stockflow.advice.quantities import quantities
from stockflow.simulate import population
from tests import stocks


def ours(patch):
    model = stocks.build(patch)
    named = quantities(model, outcomes_at(model, np.zeros((1, 0))))
    return {name: values[0] for name, values in named.items()}


def settled(rate, plus_group):
    """Spawning and exploitable biomass after the plain simulator has fished at a rate for long."""
    biology = dataclasses.replace(stocks.TRUTH, plus_group=plus_group)
    selectivity = stocks.SELECTIVITY / stocks.SELECTIVITY.max()
    fleet = population.Fleet(selectivity, fishing_mortality=np.full(300, -np.log1p(-rate)))
    history = population.simulate(biology, {"net": fleet}, np.zeros(301))
    exploitable = np.exp(-0.15) * history.numbers[-1] @ (selectivity * stocks.WEIGHT) / 1000
    return {"spawning": history.spawning[-1], "exploitable": exploitable}


@pytest.mark.parametrize("plus_group", [True, False])
def test_msy_is_the_most_that_the_plain_simulator_yields(plus_group):
    best = optimize.minimize_scalar(
        lambda rate: -rate * settled(rate, plus_group)["exploitable"], bounds=(0.01, 0.8)
    )
    found = ours({"ages": {"plus_group": plus_group}})
    assert found["msy"] == pytest.approx(-best.fun, rel=1e-6)
    assert found["harvest_rate_msy"] == pytest.approx(best.x, rel=1e-3)
    assert found["ssb_msy"] == pytest.approx(settled(best.x, plus_group)["spawning"], rel=1e-3)


@pytest.mark.parametrize("basis", ["spawning", "exploitable"])
@pytest.mark.parametrize(("point", "level"), [("target", 0.6), ("limit", 0.25)])
def test_fishing_at_a_reference_rate_settles_at_its_level(basis, point, level):
    found = ours({"reference_points": {point: {"depletion": level, "basis": basis}}})
    rate = found[f"harvest_rate_{point}"]
    assert settled(rate, True)[basis] / settled(0.0, True)[basis] == pytest.approx(level, rel=1e-6)
    if point == "target":
        assert found["target_yield"] == pytest.approx(rate * settled(rate, True)["exploitable"])


def steady(method, ricker, rate):
    """The plain simulator's last year, after long fishing of two sexes at a harvest rate."""
    weight, peak = np.append(stocks.WEIGHT, stocks.WEIGHT**1.2), stocks.SELECTIVITY.max()
    maturity, mortality = np.append(stocks.MATURITY, 0 * stocks.AGES), np.repeat([0.3, 0.36], 8)
    biology = population.Biology(
        weight, weight, maturity, mortality, 1e6, 0.7, 1, True, (0.5, 0.5), None, ricker
    )
    selectivity = np.tile(stocks.SELECTIVITY / peak, 2)
    spared = (1 - rate) ** selectivity if method == "baranov" else 1 - rate * selectivity
    numbers = population.simulate(biology, {}, np.zeros(1), earlier_survival=spared).numbers[0]
    fishing = -np.log(spared)
    caught = (
        numbers
        * {
            "baranov": fishing / (fishing + mortality) * (1 - spared * np.exp(-mortality)),
            "start_of_year": 1 - spared,
            "mid_year": (1 - spared) * np.exp(-mortality / 2),
        }[method]
    )
    index = 0.5 * numbers @ (peak * selectivity * weight) / 1000
    return {
        "yield": caught @ weight / 1000,
        "fish": caught.sum(),
        "index": index,
        "ssb": numbers @ (maturity * weight) / 1000,
    }


@pytest.mark.parametrize("ricker", [False, True])
@pytest.mark.parametrize("method", ["mid_year", "start_of_year", "baranov"])
def test_msy_and_its_effort_for_two_sexes_under_each_way_of_taking_catch(method, ricker):
    found = ours(
        {
            "catch_method": method,
            "males": {"weight": {"column": "heavier"}, "relative_mortality": 1.2},
            "recruitment": {"curve": "ricker" if ricker else "beverton_holt"},
            "indices": {"survey": {"catchability": 0.5}},
            "reference_points": {"catch_rate": {"index": "survey", "catch_unit": "fish"}},
        }
    )
    best = optimize.minimize_scalar(
        lambda u: -steady(method, ricker, u)["yield"], bounds=(0.01, 0.5), options={"xatol": 1e-7}
    )
    plain = steady(method, ricker, best.x)
    assert found["msy"] == pytest.approx(plain["yield"], rel=1e-8)
    assert found["ssb_msy"] == pytest.approx(plain["ssb"], rel=1e-5)
    assert found["catch_rate_msy"] == pytest.approx(plain["index"], rel=1e-5)
    assert found["effort_msy"] == pytest.approx(plain["fish"] / plain["index"], rel=1e-5)


def test_the_spr_point_leaves_its_share_of_spawn_per_recruit():
    rate = ours({"reference_points": {"spawning_potential_ratio": 0.35}})["harvest_rate_spr"]
    spared = 1 - rate * stocks.SELECTIVITY / stocks.SELECTIVITY.max()
    fished, unfished = (stocks.TRUTH.spawn(stocks.TRUTH.per_recruit(s)) for s in (spared, 1.0))
    assert fished / unfished == pytest.approx(0.35, rel=1e-7)


@pytest.mark.parametrize("plus_group", [True, False])
def test_at_f01_yield_per_recruit_rises_a_tenth_as_fast_as_at_first(plus_group):
    biology = dataclasses.replace(stocks.TRUTH, plus_group=plus_group)

    def each(mortality):
        fishing = mortality * stocks.SELECTIVITY / stocks.SELECTIVITY.max()
        caught = fishing / (fishing + 0.3) * -np.expm1(-fishing - 0.3)
        return biology.per_recruit(np.exp(-fishing)) @ (caught * stocks.WEIGHT)

    found = ours({"ages": {"plus_group": plus_group}})["fishing_mortality_f01"]
    first, there = (each(at + 1e-5) - each(at - 1e-5) for at in (0, found))
    assert there / first == pytest.approx(0.1, rel=1e-6)


def test_a_fleet_mix_of_one_fleet_gives_that_fleets_msy():
    late = {"selectivity": {"late": {"form": "logistic", "age_50": 5, "width": 1}}}
    alone = ours(late | {"fleets": {"net": {"selectivity": "late"}}})
    idle = late | {"fleets": {"line": {"catch": 0, "selectivity": "late"}}}
    mixed = ours(idle | {"reference_points": {"fleet_mix": {"line": 3}}})
    assert mixed["msy"] == pytest.approx(alone["msy"])
    assert mixed["msy"] != pytest.approx(ours(idle)["msy"], rel=0.01)


def test_status_is_that_at_the_start_of_the_last_year_of_catch():
    found, history = ours({}), stocks.true_history()
    assert found["ssb0"] == pytest.approx(history.unfished_spawning)
    assert found["depletion"] == pytest.approx(history.spawning[19] / history.unfished_spawning)
    assert found["harvest_rate"] == pytest.approx(1 - history.fishing_survival[19].min())
    assert found["biomass_over_msy"] == pytest.approx(history.spawning[19] / found["ssb_msy"])
    assert found["biomass_over_target"] == pytest.approx(found["depletion"] / 0.6)
