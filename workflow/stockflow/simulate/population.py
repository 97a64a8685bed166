"""An age-structured stock in plain NumPy, written for clarity and used as known truth."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


@dataclass(frozen=True)
class Biology:
    """Arrays are by age, and weights are kilograms."""

    weight: Array
    mid_year_weight: Array
    maturity: Array
    natural_mortality: float
    r0: float
    steepness: float
    lag: int = 1
    plus_group: bool = False


@dataclass(frozen=True)
class Fleet:
    """Selectivity is by age, or by year and age. Give the yearly catch (t), or else q x effort."""

    selectivity: Array
    catch: Array | None = None
    fishing_mortality: Array | None = None


@dataclass(frozen=True)
class History:
    """Arrays by year, or year and age. Numbers and spawning biomass reach one year further."""

    numbers: Array
    spawning: Array
    unfished_spawning: float
    fishing_survival: Array
    catch_at_age: dict[str, Array]


def logistic_curve(ages: Array, age_50: float, age_95: float) -> Array:
    """Selectivity of 0.5 at one age and 0.95 at another."""
    return np.asarray(1 / (1 + 19.0 ** ((age_50 - ages) / (age_95 - age_50))))


def simulate(biology: Biology, fleets: Mapping[str, Fleet], deviations: Array) -> History:
    """Run from unfished, for one year fewer than there are log recruitment deviations."""
    years, ages = deviations.size - 1, biology.weight.size
    natural = np.exp(-biology.natural_mortality)
    spawner_tonnes = biology.maturity * biology.weight / 1000
    numbers = np.zeros((years + 1, ages))
    numbers[0] = biology.r0 * natural ** np.arange(ages)
    numbers[0, -1] /= (1 - natural) if biology.plus_group else 1
    unfished, h = float(numbers[0] @ spawner_tonnes), biology.steepness
    alpha, beta = unfished * (1 - h) / (4 * h * biology.r0), (5 * h - 1) / (4 * h * biology.r0)

    survival = np.zeros((years, ages))
    caught = {name: np.zeros((years, ages)) for name in fleets}
    for year in range(years + 1):
        parents = numbers[year - biology.lag] @ spawner_tonnes if year >= biology.lag else unfished
        numbers[year, 0] = parents / (alpha + beta * parents) * np.exp(deviations[year])
        if year < years:
            survival[year], taken = _fish_one_year(biology, fleets, numbers[year], year, years)
            for name, fish in taken.items():
                caught[name][year] = fish
            survivors = numbers[year] * natural * survival[year]
            numbers[year + 1, 1:] = survivors[:-1]
            numbers[year + 1, -1] += survivors[-1] if biology.plus_group else 0
    return History(numbers, numbers @ spawner_tonnes, unfished, survival, caught)


def _fish_one_year(
    biology: Biology, fleets: Mapping[str, Fleet], numbers: Array, year: int, years: int
) -> tuple[Array, dict[str, Array]]:
    shape = (years, numbers.size)
    selectivity = {name: np.broadcast_to(f.selectivity, shape)[year] for name, f in fleets.items()}
    rates = {
        n: f.fishing_mortality[year] for n, f in fleets.items() if f.fishing_mortality is not None
    }
    past_effort = np.ones(numbers.size)
    for name, rate in rates.items():
        past_effort *= 1 - selectivity[name] * (1 - np.exp(-rate))
    at_mid_year = numbers * np.exp(-biology.natural_mortality / 2) * np.sqrt(past_effort)
    harvested, taken = np.zeros(numbers.size), {}
    for name, fleet in fleets.items():
        if fleet.catch is not None:
            exploitable = (at_mid_year * selectivity[name]) @ biology.mid_year_weight / 1000
            share = selectivity[name] * fleet.catch[year] / exploitable
            harvested, taken[name] = harvested + share, at_mid_year * share
    if harvested.max() >= 1:
        raise ValueError(f"The stock cannot give the catch in year {year + 1}. Raise r0.")
    survival = past_effort * (1 - harvested)
    total = biology.natural_mortality - np.log(survival)
    for name, rate in rates.items():
        taken[name] = selectivity[name] * rate / total * numbers * (1 - np.exp(-total))
    return survival, taken
