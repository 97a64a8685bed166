"""From unbounded coordinates to parameter values, and the priors."""

import math

from stockflow.compilation import Floats, copy, kernel
from stockflow.model.structure import BETA, NORMAL, Parameters


@kernel
def softplus(x: float) -> float:
    """log(1 + e^x), without overflow."""
    return max(x, 0.0) + math.log1p(math.exp(-abs(x)))


@kernel
def transform(priors: Parameters, i: int, z: float) -> tuple[float, float, float, float]:
    """One parameter at coordinate z: its value and slope, then its log Jacobian and slope.

    Two bounds give a logistic curve and one a softplus, on the scale that the prior names.
    """
    low, high, sd = priors.low[i], priors.high[i], priors.second[i]
    rise, fall = math.exp(-softplus(-z)), math.exp(-softplus(z))
    if low > -math.inf and high < math.inf:
        width = high - low
        return low + width * rise, width * rise * fall, -softplus(z) - softplus(-z), fall - rise
    if low > -math.inf:
        return low + sd * softplus(z), sd * rise, -softplus(-z), fall
    if high < math.inf:
        return high - sd * softplus(-z), sd * fall, -softplus(z), -rise
    return priors.first[i] + sd * z, sd, 0.0, 0.0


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
            loss += (first - 1) * softplus(-z) + (second - 1) * softplus(z)
            rise = math.exp(-softplus(-z))
            gradient[i] += (second - 1) * rise - (first - 1) * (1 - rise)
    return loss
