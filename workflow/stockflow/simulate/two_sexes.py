"""A stock of females and males whose biology follows from length, under one mid-year harvest.

The equations are those of Tables 4 and 5 in O'Neill and Tobin (2016), Torres Strait Spanish
mackerel: stock assessment II.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Array = NDArray[np.float64]


@dataclass(frozen=True)
class Sex:
    """Von Bertalanffy growth with normal scatter, and weight (kg) as a power of length."""

    asymptotic_length: float
    rate: float
    age_at_zero_length: float
    length_sd: float
    weight_coefficient: float
    weight_exponent: float

    def length(self, ages: Array) -> Array:
        """The mean at each age."""
        return self.asymptotic_length * (1 - np.exp(-self.rate * (ages - self.age_at_zero_length)))

    def average(self, of_length: Callable[[Array], Array], ages: Array) -> Array:
        """A function of length, averaged over the fish of each age."""
        scores, shares = np.polynomial.hermite_e.hermegauss(21)
        lengths = self.length(ages)[:, None] + self.length_sd * scores
        return np.asarray(of_length(np.maximum(lengths, 0)) @ shares / shares.sum())

    def weight(self, ages: Array) -> Array:
        """The mean at each age."""
        return self.weight_coefficient * self.average(lambda cm: cm**self.weight_exponent, ages)


@dataclass(frozen=True)
class Stock:
    """The first sex lays the eggs, whose survivors are next year's youngest age. No plus group."""

    ages: Array
    sexes: Mapping[str, Sex]
    eggs: Array
    selectivity: Array
    natural_mortality: float
    r0: float
    steepness: float


def fish_down(stock: Stock, tonnes: pd.Series, deviations: Array) -> tuple[pd.DataFrame, Array]:
    """From unfished: a row of truth a year, and the fish caught by year, sex and age."""
    weight = np.array([sex.weight(stock.ages) for sex in stock.sexes.values()]) / 1000
    survival, steepness = np.exp(-stock.natural_mortality), stock.steepness
    numbers = np.tile(stock.r0 / 2 * survival ** np.arange(stock.ages.size), (2, 1))
    unfished_eggs, depletion = numbers[0] @ stock.eggs, 1.0
    rows, caught = [], []
    for (year, catch), deviation in zip(tonnes.items(), deviations, strict=True):
        expected = 4 * steepness * depletion / (1 - steepness + (5 * steepness - 1) * depletion)
        numbers[:, 0] = stock.r0 / 2 * expected * np.exp(deviation)
        depletion = numbers[0] @ stock.eggs / unfished_eggs
        exposed = numbers * stock.selectivity * np.sqrt(survival)
        rate = catch / (exposed * weight).sum()
        if rate >= 1:
            raise ValueError(f"The stock cannot yield {catch:g} t in {year}.")
        rows.append(
            {
                "harvest": catch,
                "harvest_rate": rate,
                "recruitment": numbers[:, 0].sum(),
                "depletion": depletion,
                "exploitable_biomass": (exposed * weight).sum() * np.sqrt(1 - rate),
                "exploitable_numbers": exposed.sum() * np.sqrt(1 - rate),
            }
        )
        caught.append(exposed * rate)
        numbers = np.roll(numbers * survival * (1 - stock.selectivity * rate), 1, axis=1)
    return pd.DataFrame(rows, tonnes.index), np.array(caught)


def sample_catch(
    stock: Stock, caught: Array, fish: int, patchiness: float, random: np.random.Generator
) -> pd.DataFrame:
    """Sex, age and length of fish from one year's catch by sex and age.

    Fish school, so a sample tells no more than `patchiness` fish taken at random would.
    """
    shares = random.dirichlet(patchiness * caught.ravel() / caught.sum() + 1e-9)
    sex, age = np.unravel_index(random.choice(shares.size, fish, p=shares), caught.shape)
    means = np.array([one.length(stock.ages) for one in stock.sexes.values()])
    scatter = np.array([one.length_sd for one in stock.sexes.values()])
    return pd.DataFrame(
        {
            "sex": np.array(list(stock.sexes))[sex],
            "age": stock.ages[age],
            "length": random.normal(means[sex, age], scatter[sex]),
        }
    )
