import numpy as np
import pytest

from stockflow.inference.weighting import find_weighted_mode, francis_weight
from tests import stocks

AGES = {"series": "net", "fleet": "net", "likelihood": "multinomial", "francis_weighting": True}
PATCH = {"recruitment": {"r0": stocks.R0_PRIOR}, "age_compositions": {"net": AGES}}


def test_the_weight_of_a_case_worked_by_hand():
    # Mean 1.5 and variance 0.25, so with 25 fish the errors are +2 and -1, whose variance is 4.5.
    observed, predicted = np.array([[0.3, 0.7], [0.6, 0.4]]), np.full((2, 2), 0.5)
    weight = francis_weight(observed, predicted, np.array([25, 25]), np.array([1.0, 2.0]))
    assert weight == pytest.approx(1 / 4.5)


def test_overstated_samples_shrink_to_their_true_size():
    caught, found = stocks.true_history().catch_at_age["net"], []
    for seed in range(12):
        counts = np.random.default_rng(seed).multinomial(50, caught / caught.sum(axis=1)[:, None])
        model = stocks.build(PATCH, {"ages": stocks.by_age("net", 20 * counts)})
        weighted = find_weighted_mode(model, 1, np.random.default_rng(0))
        assert weighted.settled
        found.append(weighted.model.arrays.compositions["ages_net"].sample_size[0])
    # Each estimate of a variance from 20 years has a cv of a third, so this mean has one of 0.09.
    assert 1 / np.mean(1 / np.array(found)) == pytest.approx(50, rel=0.25)


def test_no_sample_counts_for_more_than_its_size():
    exact = stocks.by_age("net", stocks.true_history().catch_at_age["net"]).assign(sample_size=30)
    weighted = find_weighted_mode(stocks.build(PATCH, {"ages": exact}), 1, np.random.default_rng(0))
    assert weighted.multipliers == {"ages_net": 1}
