"""Boxes of fish from a known catch, as a monitoring programme measures and ages them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from stockflow.simulate.population import Array


@dataclass(frozen=True)
class Sizes:
    """Normal lengths at age, recorded to the nearest `step`."""

    means: Array
    variance: float
    step: float = 0.5


def numbers_at_age(recruits: Array, mortality: Array, selectivity: Array, natural: float) -> Array:
    """Fish by year and age, from equilibrium at the first year's fishing `mortality`."""
    survival = np.exp(-natural - np.outer(mortality, selectivity))
    numbers = np.empty_like(survival)
    numbers[0] = recruits[0] * np.cumprod(np.append(1, survival[0, :-1]))
    for year in range(1, len(numbers)):
        numbers[year] = np.append(recruits[year], (numbers * survival)[year - 1, :-1])
    return numbers


def fill_box(
    at_age: Array, sizes: Sizes, fish: int, preference: float, random: np.random.Generator
) -> pd.DataFrame:
    """Ages and lengths, where a fish's chance of capture is exp(preference * length).

    That reweights the ages and shifts each one's normal lengths, and leaves the ages of a given
    length as they were.
    """
    chances = at_age * np.exp(preference * sizes.means)
    age = random.choice(at_age.size, fish, p=chances / chances.sum())
    length = random.normal(sizes.means[age] + preference * sizes.variance, sizes.variance**0.5)
    return pd.DataFrame({"age": age, "length": (length / sizes.step).round() * sizes.step})


def take_otoliths(fish: pd.DataFrame, most: int, random: np.random.Generator) -> pd.DataFrame:
    """Up to `most` fish of each year and length, with otoliths (g) that grow with age too."""
    shuffled = fish.sample(frac=1, random_state=random)
    taken = shuffled[shuffled.groupby(["year", "length"]).cumcount() < most].sort_index()
    size = 0.6 * taken["length"] + 4 - 14 * np.expm1(-0.12 * (taken["age"] + 0.5))
    size += random.normal(0, 0.5, len(taken))
    return taken.assign(otolith_weight=(5e-5 * size**2.6).round(4))
