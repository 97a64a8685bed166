import numpy as np
import pytest

from stockflow.advice.chain_outcomes import Monitor
from stockflow.advice.outcomes import outcomes_at
from stockflow.advice.quantities import monitored
from tests.model.random_stocks import RandomStock


@pytest.mark.parametrize("shift", [0, 0.1], ids=["extended", "begun again"])
def test_longer_chains_have_the_outcomes_of_their_own_draws(shift):
    stock = RandomStock(3)
    model, monitor = stock.model, Monitor(stock.model, chains=4)
    positions = stock.random.normal(0, 0.5, (4, 9, model.size))
    monitor(positions[:, :4].reshape(-1, model.size) + shift)
    for length in (6, 9, 9, 2):
        rows = positions[:, :length].reshape(-1, model.size)
        found, afresh = monitor(rows), outcomes_at(model, rows)
        np.testing.assert_equal(monitor.outcomes._asdict(), afresh._asdict())
        np.testing.assert_equal(found.T, list(monitored(model, afresh).values()))
