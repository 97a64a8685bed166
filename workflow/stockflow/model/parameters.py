"""From the unbounded coordinates that are searched and sampled to parameter values, with priors."""

import math
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from stockflow.autodiff import Array, exp, sigmoid, softplus

Values = dict[str, Array]
"""Every parameter's value, by name."""


@dataclass(frozen=True)
class NamedScale:
    """A prior on the scale that it names: the value, or the log of value - shift."""

    density: Literal["flat", "normal", "beta"]
    low: float
    high: float
    first: float = 0.0
    """The mean, or the beta's first shape."""
    second: float = 1.0
    """The standard deviation, or the beta's second shape."""
    is_log: bool = False
    shift: float = 0.0

    def on_scale(self, z: Array) -> tuple[Array, Array]:
        """The number at coordinate z, and the log Jacobian less a constant.

        Two bounds give a logistic curve, and one a softplus.
        """
        has_low, has_high = math.isfinite(self.low), math.isfinite(self.high)
        if has_low and has_high:
            return self.low + (self.high - self.low) * sigmoid(z), -softplus(z) - softplus(-z)
        if has_low:
            return self.low + self.second * softplus(z), -softplus(-z)
        if has_high:
            return self.high - self.second * softplus(-z), -softplus(z)
        return self.first + self.second * z, np.zeros(z.shape)

    def value(self, z: Array) -> Array:
        """The parameter at coordinate z."""
        number = self.on_scale(z)[0]
        return self.shift + exp(number) if self.is_log else number

    def negative_log_density(self, z: Array) -> Array:
        """Less constants. For the beta it is -(a - 1) log u - (b - 1) log(1 - u)."""
        if self.density == "normal":
            return 0.5 * ((self.on_scale(z)[0] - self.first) / self.second) ** 2
        if self.density == "beta":
            return (self.first - 1) * softplus(-z) + (self.second - 1) * softplus(z)
        return np.zeros(z.shape)

    def coordinate(self, probability: float) -> float:
        """The unbounded coordinate of one of the prior's quantiles."""
        from scipy import special

        if self.density != "normal":
            shapes = (self.first, self.second) if self.density == "beta" else (1, 1)
            return float(special.logit(special.betaincinv(*shapes, probability)))
        low, high = special.ndtr((np.array([self.low, self.high]) - self.first) / self.second)
        standard = special.ndtri(low + probability * (high - low))
        value = self.first + self.second * standard
        with np.errstate(all="ignore"):
            above, below = (value - self.low) / self.second, (self.high - value) / self.second
            if math.isfinite(self.low) and math.isfinite(self.high):
                coordinate = np.log(above / below)
            elif math.isfinite(self.low):
                coordinate = above + np.log(-np.expm1(-above))
            elif math.isfinite(self.high):
                coordinate = -below - np.log(-np.expm1(-below))
            else:
                coordinate = standard
        # Bounds far out in the prior's tail leave no digits: start between them.
        return float(coordinate) if np.isfinite(coordinate) else 0.0


class Parameters(NamedTuple):
    """Those with priors are the first coordinates of a position, in their order."""

    names: tuple[str, ...]
    fixed: dict[str, float]
    priors: dict[str, NamedScale]


def _by_prior(parameters: Parameters) -> dict[NamedScale, list[int]]:
    """The coordinates that share each prior, so that they are worked out together."""
    coordinates: dict[NamedScale, list[int]] = {}
    for i, prior in enumerate(parameters.priors.values()):
        coordinates.setdefault(prior, []).append(i)
    return coordinates


def values_at(parameters: Parameters, position: Array) -> Values:
    """Every parameter's value."""
    names, values = list(parameters.priors), dict[str, Array](parameters.fixed)
    for prior, own in _by_prior(parameters).items():
        values |= zip((names[i] for i in own), prior.value(position[own]), strict=True)
    return values


def prior_terms(parameters: Parameters, position: Array) -> tuple[Array, Array]:
    """Minus the log of the priors, and the log Jacobian of the coordinates."""
    pairs = [(prior, position[own]) for prior, own in _by_prior(parameters).items()]
    return (
        sum((prior.negative_log_density(z).sum() for prior, z in pairs), 0.0),
        sum((prior.on_scale(z)[1].sum() for prior, z in pairs), 0.0),
    )
