"""A mode may lie in a crease, as where a median changes years, and no gradient there is zero."""

import numpy as np
from scipy import optimize

from stockflow.compilation import Flags, Floats
from stockflow.inference.target import DIFFERENCE, Target

MOST_STEPS = 400
MOST_TRIALS = 40
LEAST_PROBES = 16
ASIDE = 0.01


def crease_gradient(target: Target, position: Floats, free: Flags) -> Floats:
    """The shortest mix of the gradients close by. It is zero at the lowest point of a crease."""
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
    """BFGS with a weak Wolfe search, which unlike the usual one goes on along a crease.

    From Lewis and Overton (2013). The columns of `steps` are a guess at standard errors.
    """
    # From within the crease no first step would go down.
    position = position + ASIDE * steps.sum(axis=1)
    inverse, (value, gradient) = steps @ steps.T, target(position)
    for _ in range(MOST_STEPS):
        direction = -inverse @ gradient
        descent, low, high, length = direction @ gradient, 0.0, np.inf, 1.0
        if not descent < -1e-14:
            break
        for _ in range(MOST_TRIALS):
            trial, slope = target(position + length * direction)
            if not trial <= value + 1e-4 * length * descent:
                high = length
            elif slope @ direction < 0.9 * descent:
                low = length
            else:
                break
            length = 2 * length if high == np.inf else (low + high) / 2
        else:
            break
        move, turn = length * direction, slope - gradient
        mix = np.eye(position.size) - np.outer(move, turn) / (move @ turn)
        inverse = mix @ inverse @ mix.T + np.outer(move, move) / (move @ turn)
        position, value, gradient = position + move, trial, slope
    return position
