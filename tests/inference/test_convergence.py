import numpy as np
import pytest
from arviz_stats.base import array_stats
from scipy import signal

from stockflow.inference.convergence import assess


def chains(memory, length=600, seed=0):
    noise = np.random.default_rng(seed).standard_normal((4, length))
    return signal.lfilter([1], [1, -memory], noise)


CASES = {
    "independent": chains(0),
    "sticky": chains(0.9),
    "antithetic": chains(-0.5),
    "odd length": chains(0.5, 301),
    "skewed": np.exp(3 * chains(0.5)),
    "ties": chains(0.5).round(1),
    "held at a floor": chains(0.5).clip(min=-1),
    "shorter than the first lags": chains(0.5, 24),
    "one chain apart": chains(0.3) + np.array([[0], [0], [0], [1]]),
    "one chain wider": chains(0.3) * np.array([[1], [1], [1], [3]]),
}


@pytest.mark.parametrize("name", CASES)
def test_rhat_and_ess_agree_with_arviz(name):
    draws = CASES[name]
    ours = assess(draws[None])
    assert ours.rhat[0] == pytest.approx(array_stats.rhat(draws), rel=1e-9)
    assert ours.bulk_ess[0] == pytest.approx(array_stats.ess(draws, method="bulk"), rel=1e-6)
    tail = array_stats.ess(draws, method="tail", prob=(0.05, 0.95))
    assert ours.tail_ess[0] == pytest.approx(tail, rel=1e-6)


def test_each_of_many_quantities_agrees_with_arviz():
    draws = np.array([chains(0.03 * seed, seed=seed).round(1) for seed in range(33)])
    ours = assess(draws)
    assert ours.rhat == pytest.approx([float(array_stats.rhat(one)) for one in draws], rel=1e-9)
    bulk = [float(array_stats.ess(one, method="bulk")) for one in draws]
    assert ours.bulk_ess == pytest.approx(bulk, rel=1e-6)


@pytest.mark.parametrize("name", ["sticky", "one chain apart", "one chain wider"])
def test_one_bad_quantity_fails_the_whole(name):
    assert assess(CASES["independent"][None]).passed
    assert not assess(np.array([CASES["independent"], CASES[name]])).passed


def test_a_constant_does_not_count_but_a_quantity_that_is_not_a_number_fails():
    good = CASES["independent"]
    assert assess(np.array([good, np.ones_like(good)])).passed
    assert not assess(np.array([good, np.where(good > 2, np.nan, good)])).passed
