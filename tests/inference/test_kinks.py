import numpy as np
import pytest
from scipy import optimize

from stockflow.inference.fitting import find_mode, target_of
from stockflow.inference.mode import gradient_left
from tests import stocks

PATCH = {
    "recruitment": {"r0": stocks.R0_PRIOR},
    "natural_mortality": {"prior": "lognormal", "median": 0.3, "log_sd": 0.3},
    "indices": {"survey": {"catchability": "median", "sigma": 0.15}},
}


@pytest.fixture(scope="module")
def creased():
    """Fits with a median catchability whose modes lie where the median changes years."""
    found = []
    for seed in range(12):
        noise = np.random.default_rng(seed).lognormal(0, 0.15, 20)
        model = stocks.build(
            PATCH, {"index": stocks.data()["index"].assign(value=stocks.true_index() * noise)}
        )
        mode, target = find_mode(model, 4, np.random.default_rng(0)), target_of(model, False)
        if np.abs(target(mode.position)[1]).max() > 0.01:
            found.append((target, mode))
    assert len(found) >= 2
    return found


def test_a_mode_in_a_crease_is_as_low_as_a_search_without_gradients_gets(creased):
    for target, mode in creased:
        options = {"xatol": 1e-9, "fatol": 1e-12}
        peer = optimize.minimize(
            lambda x, f=target: f(x)[0], mode.position + 0.01, method="Nelder-Mead", options=options
        )
        assert mode.objective <= peer.fun + 1e-7
        assert mode.gradient_left < 1e-3


def test_a_crease_does_not_shrink_the_standard_errors(creased):
    for target, mode in creased:
        beside = np.linalg.inv(target.hessian(mode.position + np.array([0.003, 0])))
        ours = mode.covariance_factor @ mode.covariance_factor.T
        np.testing.assert_allclose(np.sqrt(np.diag(ours)), np.sqrt(np.diag(beside)), rtol=0.5)


def test_a_point_further_along_the_crease_is_no_mode(creased):
    target, mode = creased[0]
    moved = mode.position[1] + 0.02
    bounds = (mode.position[0] - 0.05, mode.position[0] + 0.05)
    across = optimize.minimize_scalar(
        lambda x: target(np.array([x, moved]))[0], bounds=bounds, options={"xatol": 1e-9}
    )
    position = np.array([across.x, moved])
    assert np.abs(target(position)[1][0]) > 0.01
    assert gradient_left(target, position, np.ones(2, dtype=bool)) > 1e-3
