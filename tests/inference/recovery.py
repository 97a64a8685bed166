"""Whether a sampler's draws are from a known density."""

import numpy as np
from scipy import stats

LEVELS = np.array([0.025, 0.25, 0.5, 0.75, 0.975])
SCALES = np.array([1, 0.5, 2, 0.01, 30])
CORRELATION = 0.8 ** np.abs(np.subtract.outer(range(5), range(5)))
PRECISION = np.linalg.inv(CORRELATION * np.outer(SCALES, SCALES))


def assert_levels(below, posterior):
    """Shares of draws below known quantiles are right to four Monte Carlo standard errors."""
    error = np.sqrt(LEVELS * (1 - LEVELS) / posterior.convergence.ess_min)
    assert (np.abs(below - LEVELS) < 4 * error).all()


def assert_twisted(posterior):
    """The draws are from `twisted` with PRECISION."""
    y = posterior.positions.reshape(-1, 5)
    y[:, 1] -= y[:, 0] ** 2 / 2
    y[:, 2] *= np.exp(-y[:, 0] / 2)
    for column in (y / SCALES).T:
        assert_levels((column[:, None] < stats.norm.ppf(LEVELS)).mean(axis=0), posterior)
    np.testing.assert_allclose(np.corrcoef(y.T), CORRELATION, atol=0.03)
