import numpy as np

from stockflow.advice.quantiles import quantiles


def test_quantiles_agree_with_numpy_and_leave_the_draws_in_their_order():
    draws, shares = np.random.default_rng(0).standard_normal((4, 102)).T, [0, 0.025, 0.5, 1]
    before = draws.copy()
    found = quantiles([draws[:, 0], draws[:, 1:], draws[:, :0]], shares)
    np.testing.assert_allclose(found, np.quantile(before, shares, axis=0), rtol=1e-12)
    np.testing.assert_equal(draws, before)
