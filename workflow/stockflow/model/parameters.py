"""From unbounded coordinates to parameter values, and the priors."""

import math

from stockflow.compilation import Floats, copy, kernel
from stockflow.model.structure import BETA, NORMAL, Parameters, Workspace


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
def unlogged(priors: Parameters, i: int, named: float) -> tuple[float, float]:
    """A parameter's value from the scale that its prior names, and the slope of that step."""
    if not priors.is_log[i]:
        return named, 1.0
    raised = math.exp(named)
    return priors.shift[i] + raised, raised


@kernel
def set_values(priors: Parameters, position: Floats, values: Floats) -> None:
    """Fill in every parameter's value."""
    copy(priors.fixed, values)
    for i in range(priors.slot.size):
        values[priors.slot[i]] = unlogged(priors, i, transform(priors, i, position[i])[0])[0]


@kernel
def prior_loss(priors: Parameters, position: Floats, work: Workspace, gradient: Floats) -> float:
    """Minus the log priors, less constants, with its gradient. It does `set_values` on the way.

    normal: (y - mean)^2 / 2 sd^2.   beta: -(a - 1) log u - (b - 1) log(1 - u).
    """
    loss, values = 0.0, work.state.values
    copy(priors.fixed, values)
    for i in range(priors.slot.size):
        z, first, second = position[i], priors.first[i], priors.second[i]
        named, named_slope, log_jacobian, jacobian_slope = transform(priors, i, z)
        values[priors.slot[i]], stretch = unlogged(priors, i, named)
        work.fit.value_slope[i] = stretch * named_slope
        loss -= work.jacobian * log_jacobian
        gradient[i] = -work.jacobian * jacobian_slope
        if priors.density[i] == NORMAL:
            loss += 0.5 * ((named - first) / second) ** 2
            gradient[i] += (named - first) / second**2 * named_slope
        elif priors.density[i] == BETA:
            up, down, rise, fall = softplus(z)
            loss += (first - 1) * down + (second - 1) * up
            gradient[i] += (second - 1) * rise - (first - 1) * fall
    return loss


@kernel
def set_values_reverse(priors: Parameters, work: Workspace, gradient: Floats) -> None:
    """Add the slopes in the parameters' values to the gradient."""
    for i in range(priors.slot.size):
        gradient[i] += work.slope.values[priors.slot[i]] * work.fit.value_slope[i]
