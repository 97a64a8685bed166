import numpy as np
import pytest

from stockflow.model.objective import objective
from tests.model.random_stocks import TIMINGS, RandomStock
from tests.stocks import evaluate


def assert_gradient_is_numerical(stock, jacobian):
    value, gradient, _ = evaluate(stock.model, stock.position, jacobian)
    assert np.isfinite(value)

    def difference(step):
        above, below = (evaluate(stock.model, stock.position + s, jacobian) for s in (step, -step))
        return above[0] - below[0]

    numerical = [difference(step) / 2e-5 for step in 1e-5 * np.eye(stock.model.size)]
    # Rounding in the objective limits what differences can resolve.
    np.testing.assert_allclose(gradient, numerical, rtol=1e-5, atol=1e-6 + 1e-9 * abs(value))


@pytest.mark.parametrize("seed", range(100))
def test_gradient_agrees_with_differences_over_random_settings(seed):
    assert_gradient_is_numerical(RandomStock(seed), jacobian=seed % 2 == 0)


@pytest.mark.parametrize("method", TIMINGS)
def test_gradient_agrees_with_differences_where_the_cap_acts(method):
    heavy = [RandomStock(seed, 1.0, method) for seed in range(100, 116)]
    capped = [one for one in heavy if evaluate(one.model, one.position)[2].state.shortfall.any()]
    assert len(capped) >= 8
    for stock in capped:
        assert_gradient_is_numerical(stock, jacobian=True)


@pytest.mark.parametrize("seed", range(40))
def test_a_wild_position_leaves_nothing_in_the_workspace(seed):
    stock = RandomStock(seed)
    value, gradient, work = evaluate(stock.model, stock.position)
    again = np.zeros(gradient.size)
    for wild in (np.nan, 800.0, -800.0):
        objective(np.full(gradient.size, wild), again, work)
        assert objective(stock.position, again, work) == value
        np.testing.assert_array_equal(again, gradient)
