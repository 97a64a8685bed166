"""Targets whose answers are known. Each takes a matrix as its data, so they share one sampler."""

import math

import numba


@numba.njit
def twisted(position, gradient, precision):
    """A correlated normal y, seen as x0 = y0, x1 = y1 + y0^2 / 2 and x2 = y2 exp(y0 / 2)."""
    first, squeeze = position[0], math.exp(-position[0] / 2)
    y = position.copy()
    y[1], y[2] = position[1] - first**2 / 2, position[2] * squeeze
    value = first / 2
    for i in range(y.size):
        gradient[i] = (precision[i] * y).sum()
        value += y[i] * gradient[i] / 2
    gradient[0] += 0.5 - gradient[1] * first - gradient[2] * y[2] / 2
    gradient[2] *= squeeze
    return value


@numba.njit
def two_peaks(position, gradient, peaks):
    """A mixture of round normals. A row of `peaks` holds a weight, an sd, and then a centre."""
    density = 0.0
    for i in range(position.size):
        gradient[i] = 0.0
    for peak in peaks:
        squares = 0.0
        for i in range(position.size):
            squares += ((position[i] - peak[2 + i]) / peak[1]) ** 2
        part = peak[0] * math.exp(-squares / 2) / peak[1] ** position.size
        density += part
        for i in range(position.size):
            gradient[i] += part * (position[i] - peak[2 + i]) / peak[1] ** 2
    if density == 0:
        return math.inf
    for i in range(position.size):
        gradient[i] /= density
    return -math.log(density)
