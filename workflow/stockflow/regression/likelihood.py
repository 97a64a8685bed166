"""A family's likelihood, in the dispersion and shape that are estimated beside the mean."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from stockflow.regression.design import Vector
from stockflow.regression.families import Family

# A larger size is a Poisson distribution, and powers nearer 1 or 2 are all but singular.
LOG_SIZES = (-12.0, 14.0)
POWERS = (1.02, 1.98)


@dataclass(frozen=True)
class Spread:
    """A family with its dispersion. Its free parts are a vector of unbounded coordinates."""

    family: Family
    dispersion: float
    free_shape: bool

    @property
    def free_dispersion(self) -> bool:
        """A quasi family has no likelihood, so its dispersion comes from the residuals."""
        return self.family.estimates_dispersion and self.family.saturated is not None

    def coordinates(self) -> Vector:
        """Log dispersion and then the shape, where each is free."""
        found = [np.log(self.dispersion)] if self.free_dispersion else []
        if self.free_shape and (shape := self.family.shape) is not None:
            if self.family.name == "tweedie":
                share = (shape - POWERS[0]) / (POWERS[1] - POWERS[0])
                found.append(special.logit(np.clip(share, 1e-4, 1 - 1e-4)))
            else:
                found.append(np.log(shape))
        return np.array(found)

    def at(self, coordinates: Vector) -> "Spread":
        """The reverse of `coordinates`."""
        family = self.family
        if self.free_shape and family.name == "tweedie":
            family = family.with_shape(np.interp(special.expit(coordinates[-1]), (0, 1), POWERS))
        elif self.free_shape:
            family = family.with_shape(np.exp(np.clip(coordinates[-1], *LOG_SIZES)))
        dispersion = np.exp(coordinates[0]) if self.free_dispersion else self.dispersion
        return Spread(family, float(dispersion), self.free_shape)

    def constant(self, response: Vector, weights: Vector) -> float:
        """The part of the log-likelihood that is free of the mean."""
        saturated = self.family.saturated
        return 0.0 if saturated is None else float(saturated(response, weights, self.dispersion))

    def misfit(self, response: Vector, mean: Vector, weights: Vector) -> float:
        """What the log-likelihood falls short of `constant` by."""
        return float(weights @ self.family.unit_deviance(response, mean)) / (2 * self.dispersion)
