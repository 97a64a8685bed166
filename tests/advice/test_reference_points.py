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


def test_status_is_that_at_the_start_of_the_last_year_of_catch():
    found, history = ours({}), stocks.true_history()
    assert found["ssb0"] == pytest.approx(history.unfished_spawning)
    assert found["depletion"] == pytest.approx(history.spawning[19] / history.unfished_spawning)
    assert found["harvest_rate"] == pytest.approx(1 - history.fishing_survival[19].min())
    assert found["biomass_over_msy"] == pytest.approx(history.spawning[19] / found["ssb_msy"])
    assert found["biomass_over_target"] == pytest.approx(found["depletion"] / 0.6)
