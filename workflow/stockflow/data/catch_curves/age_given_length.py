"""Model 3: the likelihood of ages given lengths, with growth known.

P(age a | length l, year k) = share[k, a] f(l | a) / sum over ages of the same. How the lengths
were chosen does not enter.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from stockflow.data.catch_curves.climbing import Mask
from stockflow.data.catch_curves.cohorts import TRACE, CatchCurve
from stockflow.data.samples.lengths import Array


@dataclass(frozen=True)
class AgeGivenLength:
    """Aged fish, counted by version, year and age, and by version, year and length."""

    curve: CatchCurve
    density: Array
    """f(length | age) by age and length, up to a factor for each length."""
    by_age: Array
    by_length: Array

    def only(self, versions: Mask) -> Self:
        """The same for some of the versions."""
        return replace(self, by_age=self.by_age[versions], by_length=self.by_length[versions])

    def expected(self, effects: Array) -> tuple[Array, Array]:
        """The fish that the lengths predict at each age, and the log-likelihood."""
        shares = self.curve.shares(effects)
        mixed = shares @ self.density
        fitted = shares * ((self.by_length / mixed) @ self.density.T + TRACE * shares.shape[-1])
        height = np.einsum("vka,vka->v", self.by_age + TRACE, np.log(shares))
        return fitted, height - np.einsum("vkl,vkl->v", self.by_length, np.log(mixed))

    def age_slope(self, effects: Array, lengths: Array, products: float) -> tuple[float, float]:
        """How fast age rises with length over the model's rise, and the ratio's standard error.

        It is for the first version, whose sum of age times length is `products`.
        """
        shares, ages, counts = self.curve.shares(effects)[0], self.curve.ages, self.by_length[0]
        mean, square = ((shares * ages**n) @ self.density / (shares @ self.density) for n in (1, 2))
        middles = counts @ lengths / counts.sum(axis=1)
        apart = lengths - middles[:, None]
        expected = (counts * apart * mean).sum()
        error = np.sqrt((counts * apart**2 * np.maximum(square - mean**2, 0)).sum())
        return (products - middles @ self.by_age[0] @ ages) / expected, error / expected

    def step(self, parameters: Array) -> tuple[Array, Array]:
        """Scale each effect by its observed fish over its fitted. They match at the maximum."""
        fitted, height = self.expected(parameters)
        ratios = self.curve.totals(self.by_age + TRACE) / self.curve.totals(fitted)
        return parameters + np.log(ratios), height
