"""A mode may lie in a crease, as where a median changes years, and no gradient there is zero."""

import numpy as np

from stockflow.compilation import Flags, Floats
from stockflow.inference.target import DIFFERENCE, Target

LEAST_PROBES = 16
ASIDE = 0.01


def crease_gradient(target: Target, position: Floats, free: Flags) -> Floats:
    """The shortest mix of the gradients close by. It is zero at the lowest point of a crease."""
    from scipy import optimize  # Slow to import, and seldom needed.

    count = max(LEAST_PROBES, 2 * position.size)
    # Fixed, so that a check gives the same answer each time.
    offsets = DIFFERENCE * np.random.default_rng(0).uniform(-1, 1, (count, position.size)) * free
    gradients = target.at_rows(position + np.vstack([0 * position, offsets, -offsets]))[1] * free
    if not np.isfinite(gradients).all():
        return np.asarray(gradients[0])
    scale = np.abs(gradients).max()
    system = np.vstack([gradients.T / scale, np.ones(len(gradients))])
    shares = optimize.nnls(system, np.append(0 * position, 1), maxiter=100 * len(gradients))[0]
    return np.asarray(shares @ gradients / shares.sum())


def follow_crease(target: Target, position: Floats, steps: Floats) -> Floats:
    """Descend to the limit of the arithmetic. The columns of `steps` guess at standard errors."""
    # From within the crease no first step would go down.
    return target.descend(position + ASIDE * steps.sum(axis=1), steps, tolerance=1e-14)[0]
