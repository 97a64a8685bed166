"""From unbounded coordinates to parameter values, and the priors."""

import math

from stockflow.compilation import Floats, copy, kernel
from stockflow.model.structure import BETA, NORMAL, Parameters


@kernel
def softplus(z: float) -> tuple[float, float, float, float]:
    """log(1 + e^z) and log(1 + e^-z) without overflow, and the sizes of their slopes."""
    small = math.exp(-abs(z))
    tail, most = math.log1p(small), 1 / (1 + small)
    if z > 0:
        return z + tail, tail, most, small * most
    return tail, tail - z, small * most, most


@kernel
def transform(priors: Parameters, i: int, z: float) -> tuple[float, float, float, float]:
    """One parameter at coordinate z: its value and slope, then its log Jacobian and slope.

    Two bounds give a logistic curve and one a softplus, on the scale that the prior names.
    """
    low, high, sd = priors.low[i], priors.high[i], priors.second[i]
    if low == -math.inf and high == math.inf:
        return priors.first[i] + sd * z, sd, 0.0, 0.0
    up, down, rise, fall = softplus(z)
    if high == math.inf:
        return low + sd * up, sd * rise, -down, fall
    if low == -math.inf:
        return high - sd * down, sd * fall, -up, -rise
    return low + (high - low) * rise, (high - low) * rise * fall, -up - down, fall - rise


@kernel
def set_values(priors: Parameters, position: Floats, values: Floats) -> None:
    """Fill in every parameter's value."""
    copy(priors.fixed, values)
    for i in range(priors.slot.size):
        named = transform(priors, i, position[i])[0]
        values[priors.slot[i]] = priors.shift[i] + math.exp(named) if priors.is_log[i] else named


@kernel
def prior_loss(
    priors: Parameters, position: Floats, jacobian: float, value_slope: Floats, gradient: Floats
) -> float:
    """Minus the log priors, less constants. It also reverses `set_values`, into `gradient`.

    normal: (y - mean)^2 / 2 sd^2.   beta: -(a - 1) log u - (b - 1) log(1 - u).
    """
    loss = 0.0
    for i in range(priors.slot.size):
        z, first, second = position[i], priors.first[i], priors.second[i]
        named, named_slope, log_jacobian, jacobian_slope = transform(priors, i, z)
        slope = value_slope[priors.slot[i]] * (math.exp(named) if priors.is_log[i] else 1.0)
        loss -= jacobian * log_jacobian
        gradient[i] = slope * named_slope - jacobian * jacobian_slope
        if priors.density[i] == NORMAL:
            loss += 0.5 * ((named - first) / second) ** 2
            gradient[i] += (named - first) / second**2 * named_slope
        elif priors.density[i] == BETA:
            up, down, rise, fall = softplus(z)
            loss += (first - 1) * down + (second - 1) * up
            gradient[i] += (second - 1) * rise - (first - 1) * fall
    return loss
