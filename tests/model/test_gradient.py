import numpy as np
import pytest

from stockflow.inference.fitting import target_of
from stockflow.model.objective import Weights, fit_at, objective
from tests.model.random_stocks import CHANGING, TIMINGS, RandomStock, seeds


def assert_gradient_is_numerical(stock, jacobian):
    target, steps = target_of(stock.model, jacobian), 1e-5 * np.eye(stock.model.size)
    value, gradient = target(stock.position)
    assert np.isfinite(value)
    above, below = (target.at_rows(stock.position + step)[0] for step in (steps, -steps))
    # Rounding in the objective limits what differences can resolve.
    slack = 1e-6 + 1e-9 * abs(value)
    np.testing.assert_allclose(gradient, (above - below) / 2e-5, rtol=1e-5, atol=slack)


@pytest.mark.parametrize("seed", seeds(100, quick=15) + seeds(12, quick=2, first=CHANGING))
def test_gradient_agrees_with_differences_over_random_settings(seed):
    assert_gradient_is_numerical(RandomStock(seed), jacobian=seed % 2 == 0)


@pytest.mark.slow
@pytest.mark.parametrize("method", TIMINGS)
def test_gradient_agrees_with_differences_where_the_cap_acts(method):
    heavy = [RandomStock(seed, 1.0, method) for seed in range(100, 116)]
    capped = [x for x in heavy if fit_at(x.model.arrays, x.position).population.shortfall.any()]
    assert len(capped) >= 8
    for stock in capped:
        assert_gradient_is_numerical(stock, jacobian=True)


@pytest.mark.parametrize("seed", seeds(40, quick=15))
def test_wild_positions_in_other_lanes_or_earlier_calls_change_nothing(seed):
    stock = RandomStock(seed)
    target = target_of(stock.model, jacobian=False)
    value, gradient = target(stock.position)
    wild = [np.full(gradient.size, x) for x in (np.nan, 800.0, -800.0)]
    values, gradients = target.at_rows(np.array([*wild, wild[0], *wild, stock.position]))
    assert (values[0], values[-1]) == (np.inf, value)
    np.testing.assert_array_equal(gradients[-1], gradient)


@pytest.mark.parametrize("seed", range(5))
def test_the_model_runs_on_plain_numpy_arrays_to_the_same_value(seed):
    stock = RandomStock(seed, method=list(TIMINGS)[seed // 2])
    plain = objective((stock.model.arrays, Weights(1.0, 0.0)), stock.position)
    assert target_of(stock.model, jacobian=False)(stock.position)[0] == pytest.approx(
        plain, rel=1e-11
    )
