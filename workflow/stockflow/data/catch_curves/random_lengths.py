"""Model 2: a normal mixture of lengths and otolith sizes, in which some fish have a known age.

The parameters are the catch curve's effects, and then those of `sizes`.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from stockflow.data.catch_curves import sizes
from stockflow.data.catch_curves.climbing import Mask
from stockflow.data.catch_curves.cohorts import TRACE, CatchCurve
from stockflow.data.samples.lengths import Array

BY_VERSION = ("aged", "aged_measured", "aged_weighed", "unaged", "unread")


@dataclass(frozen=True)
class RandomLengths:
    """Every measured fish, once: aged, or with only an otolith weight, or with only a length."""

    curve: CatchCurve
    ages: Array
    """On the growth curve."""
    aged: Array
    """Aged fish by version, year and age."""
    aged_measured: Array
    """Sums of their powers of length, by version and age."""
    aged_weighed: Array
    """Sums of all the powers of those with an otolith weight."""
    unaged: Array
    """Fish with only a length, by version, year and class."""
    class_powers: Array
    unread: Array
    """By version, the count of each fish with an otolith weight and no age."""
    unread_powers: Array
    unread_years: dict[int, slice]
    """Which of those fish are in each year, by its position."""

    def only(self, versions: Mask) -> Self:
        """The same for some of the versions."""
        return replace(self, **{name: getattr(self, name)[versions] for name in BY_VERSION})

    def expected(self, parameters: Array) -> tuple[Array, Array, Array, Array]:
        """Fish by year and age, the two sums that growth is fitted to, and the log-likelihood."""
        shares = self.curve.shares(parameters[:, : self.curve.size])
        of_length, of_otolith = sizes.log_densities(parameters[:, self.curve.size :], self.ages)
        numbers = self.aged + TRACE
        height = (
            _inner(numbers, np.log(shares))
            + _inner(self.aged_measured, of_length)
            + _inner(self.aged_weighed, of_otolith)
        )

        density = _density(of_length, self.class_powers)
        mixed = shares @ density
        ratio = self.unaged / mixed
        numbers += shares * (ratio @ density.mT)
        measured = self.aged_measured + (density * (shares.mT @ ratio)) @ self.class_powers
        height += _inner(self.unaged, np.log(mixed))

        of_otolith[..., :3] += of_length
        weighed = self.aged_weighed.copy()
        for year, fish in self.unread_years.items():
            own, counts = self.unread_powers[fish], self.unread[:, None, fish]
            density, share = _density(of_otolith, own), shares[:, year, None]
            mixed = share @ density
            density *= counts / mixed
            sums = share.mT * (density @ own)
            numbers[:, year] += sums[..., 0]
            measured += sums[..., :3]
            weighed += sums
            height += _inner(counts, np.log(mixed))
        return numbers, measured, weighed, height

    def step(self, parameters: Array) -> tuple[Array, Array]:
        """One step of expectation and maximisation."""
        numbers, measured, weighed, height = self.expected(parameters)
        effects, growth = np.hsplit(parameters, [self.curve.size])
        moved = (
            self.curve.refit(effects, numbers),
            sizes.refit(growth, self.ages, measured, weighed),
        )
        return np.hstack(moved), height


def _density(coefficients: Array, powers: Array) -> Array:
    """By version, age and fish. It is never 0, which a fish far from every age would divide by."""
    logs = coefficients.reshape(-1, powers.shape[1]) @ powers.T
    np.maximum(logs, np.log(sizes.LEAST_DENSITY), out=logs)
    return np.exp(logs, out=logs).reshape(*coefficients.shape[:2], -1)


def _inner(first: Array, second: Array) -> Array:
    return np.einsum("vij,vij->v", first, second)
