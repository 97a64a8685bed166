"""An age-structured stock in plain NumPy, written for clarity and used as known truth."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import optimize

Array = NDArray[np.float64]


@dataclass(frozen=True)
class Biology:
    """Arrays are by age, or for two sexes by the females' ages and then the males'. Weights are kg.

    `maturity` is the share of the fish that count as spawners, so 0 for males.
    """

    weight: Array
    mid_year_weight: Array
    maturity: Array
    natural_mortality: float | Array
    r0: float
    steepness: float
    lag: int = 1
    plus_group: bool = False
    sex_shares: tuple[float, ...] = (1.0,)
    fecundity: Array | None = None
    ricker: bool = False

    def grow_older(self, survivors: Array) -> Array:
        """Next year's numbers, without recruits."""
        by_sex = survivors.reshape(len(self.sex_shares), -1)
        older = np.pad(by_sex[:, :-1], ((0, 0), (1, 0)))
        older[:, -1] += by_sex[:, -1] if self.plus_group else 0
        return older.ravel()

    def one_recruit(self) -> Array:
        """Numbers at age."""
        first = np.arange(self.weight.size // len(self.sex_shares)) == 0
        return np.outer(self.sex_shares, first).ravel()

    def per_recruit(self, fishing_survival: Array | float = 1.0) -> Array:
        """The steady numbers at age that one recruit a year gives."""
        survival = np.exp(-self.natural_mortality) * fishing_survival
        unit = np.eye(self.weight.size)
        ageing = np.column_stack([self.grow_older(fish * survival) for fish in unit])
        return np.asarray(np.linalg.solve(unit - ageing, self.one_recruit()))

    def spawn(self, numbers: Array) -> float:
        """Eggs, or else mature weight."""
        each = self.weight if self.fecundity is None else self.fecundity
        return float(numbers @ (self.maturity * each))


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


def simulate(
    biology: Biology,
    fleets: Mapping[str, Fleet],
    deviations: Array,
    catch_method: str = "mid_year",
    earlier_survival: Array | float = 1.0,
) -> History:
    """Run for one year fewer than there are log recruitment deviations.

    The stock starts at equilibrium under `earlier_survival` of fishing, so by default unfished.
    """
    years, ages, h, r0 = deviations.size - 1, biology.weight.size, biology.steepness, biology.r0
    unfished, steady = r0 * biology.per_recruit(), biology.per_recruit(earlier_survival)
    most = biology.spawn(unfished)

    def curve(parents: float) -> float:
        if biology.ricker:
            return float(r0 * parents / most * (5 * h) ** (1.25 * (1 - parents / most)))
        return parents / (most * (1 - h) / (4 * h * r0) + (5 * h - 1) / (4 * h * r0) * parents)

    each = biology.spawn(steady)
    first = optimize.brentq(lambda r: curve(r * each) - r, 1e-6 * r0, 100 * r0, xtol=1e-13 * r0)
    numbers = np.zeros((years + 1, ages))
    numbers[0] = first * (steady - biology.one_recruit())
    survival = np.zeros((years, ages))
    caught = {name: np.zeros((years, ages)) for name in fleets}
    for year in range(years + 1):
        born = year - biology.lag
        parents = biology.spawn(numbers[born]) if born >= 0 else first * each
        numbers[year] += biology.one_recruit() * curve(parents) * np.exp(deviations[year])
        if year < years:
            now = {name: _in_year(fleet, year, (years, ages)) for name, fleet in fleets.items()}
            if catch_method == "baranov":
                survival[year], taken = _fish_all_year(biology, now, numbers[year])
            else:
                survival[year], taken = _fish_in_a_pulse(biology, now, numbers[year], catch_method)
            for name, fish in taken.items():
                caught[name][year] = fish
            survivors = numbers[year] * np.exp(-biology.natural_mortality) * survival[year]
            numbers[year + 1] = biology.grow_older(survivors)
    tonnes = biology.maturity * biology.weight / 1000
    return History(numbers, numbers @ tonnes, float(unfished @ tonnes), survival, caught)


def _in_year(fleet: Fleet, year: int, shape: tuple[int, int]) -> Fleet:
    catch, mortality = (
        None if x is None else x[year] for x in (fleet.catch, fleet.fishing_mortality)
    )
    return Fleet(np.broadcast_to(fleet.selectivity, shape)[year], catch, mortality)


def _fish_in_a_pulse(
    biology: Biology, fleets: Mapping[str, Fleet], numbers: Array, when: str
) -> tuple[Array, dict[str, Array]]:
    rates = {n: f.fishing_mortality for n, f in fleets.items() if f.fishing_mortality is not None}
    past_effort = np.ones(numbers.size)
    for name, rate in rates.items():
        past_effort *= 1 - fleets[name].selectivity * (1 - np.exp(-rate))
    present, weight = numbers, biology.weight
    if when == "mid_year":
        present = numbers * np.exp(-biology.natural_mortality / 2) * np.sqrt(past_effort)
        weight = biology.mid_year_weight
    harvested, taken = np.zeros(numbers.size), {}
    for name, fleet in fleets.items():
        if fleet.catch is not None:
            share = (
                fleet.selectivity * fleet.catch / ((present * fleet.selectivity) @ weight / 1000)
            )
            harvested, taken[name] = harvested + share, present * share
    if harvested.max() >= 1:
        raise ValueError("The stock cannot give the catch. Raise r0.")
    survival = past_effort * (1 - harvested)
    total = biology.natural_mortality - np.log(survival)
    for name, rate in rates.items():
        taken[name] = fleets[name].selectivity * rate / total * numbers * (1 - np.exp(-total))
    return survival, taken


def _fish_all_year(
    biology: Biology, fleets: Mapping[str, Fleet], numbers: Array
) -> tuple[Array, dict[str, Array]]:
    """Each fleet's F is scaled by the catch that it misses, until none misses."""
    rates = {name: float(fleet.fishing_mortality or 0) for name, fleet in fleets.items()}
    for _ in range(5000):
        fishing = np.sum([rates[name] * f.selectivity for name, f in fleets.items()], axis=0)
        total = biology.natural_mortality + fishing
        mean = numbers * (1 - np.exp(-total)) / total
        needed = {
            name: float(fleet.catch / ((fleet.selectivity * mean) @ biology.mid_year_weight / 1000))
            for name, fleet in fleets.items()
            if fleet.catch is not None
        }
        if all(abs(rate - rates[name]) <= 1e-13 * rate for name, rate in needed.items()):
            return np.exp(-fishing), {n: rates[n] * f.selectivity * mean for n, f in fleets.items()}
        rates |= needed
    raise ValueError("The stock cannot give the catch. Raise r0.")
