"""Targets whose answers are known."""

from stockflow.autodiff import concatenate, exp, log, stack


def twisted(precision, x):
    """A correlated normal y, seen as x0 = y0, x1 = y1 + y0^2 / 2 and x2 = y2 exp(y0 / 2)."""
    y = concatenate([stack([x[0], x[1] - x[0] ** 2 / 2, x[2] * exp(-x[0] / 2)]), x[3:]])
    return x[0] / 2 + y @ (precision @ y) / 2


def two_peaks(peaks, x):
    """A mixture of round normals. A row of `peaks` holds a weight, an sd, and then a centre."""
    weight, sd, centre = peaks[:, 0], peaks[:, 1], peaks[:, 2:]
    squares = ((x - centre) ** 2).sum(1) / sd**2
    return -log((weight * exp(-squares / 2) / sd ** len(x)).sum())
