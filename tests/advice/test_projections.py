import numpy as np

from stockflow.advice.outcomes import outcomes_at
from stockflow.advice.projections import futures, project
from stockflow.advice.quantities import parameter_values
from stockflow.settings.runs import Projections
from stockflow.simulate import population
from tests import stocks


def test_a_projection_is_the_plain_simulator_run_on():
    model = stocks.build({"recruitment": {"deviations": {"sd": 0.2}}})
    outcomes = outcomes_at(model, np.random.default_rng(0).standard_normal((3, model.size)))
    projected = project(model, parameter_values(model, outcomes), {"net": 120.0}, until=2025)
    fleets = {"net": population.Fleet(stocks.SELECTIVITY, np.append(stocks.CATCH, [120.0] * 15))}
    for spawning, deviations in zip(projected.spawning, outcomes.deviation, strict=True):
        history = population.simulate(stocks.TRUTH, fleets, np.pad(deviations, (0, 15)))
        np.testing.assert_allclose(spawning, history.spawning, rtol=1e-10)


def test_futures_are_every_combination_named_by_what_varies():
    settings = Projections(until=2030, catch={"a": [1, 2], "b": 5}, effort={"c": [10, 20]})
    assert futures(settings) == {
        "a 1, c 10": {"a": 1, "b": 5, "c": 10},
        "a 1, c 20": {"a": 1, "b": 5, "c": 20},
        "a 2, c 10": {"a": 2, "b": 5, "c": 10},
        "a 2, c 20": {"a": 2, "b": 5, "c": 20},
    }
