"""An age-structured stock in plain NumPy, written for clarity and used as known truth."""

from collections.abc import Mapping, Sequence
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
    spawning_time: float = 0.0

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

    def spawners(
        self, numbers: Array, method: str, fished: Array | float = 1.0, effort: Array | float = 1.0
    ) -> Array:
        """Those alive at spawning, given the year's survivals of the catch and of effort."""
        all_year = np.exp(-self.natural_mortality) * effort
        return numbers * share_alive(method, self.spawning_time, all_year, fished)

    def recruits(self, parents: float, unfished_per_recruit: float) -> float:
        """The curve, which passes through r0 at the spawn of r0 unfished recruits."""
        h, r0, most = self.steepness, self.r0, self.r0 * unfished_per_recruit
        if self.ricker:
            return float(r0 * parents / most * (5 * h) ** (1.25 * (1 - parents / most)))
        return parents / (most * (1 - h) / (4 * h * r0) + (5 * h - 1) / (4 * h * r0) * parents)

    def steady_recruits(self, per_recruit: float, unfished_per_recruit: float) -> float:
        """Those that replace themselves, when each gives this much spawn."""

        def excess(recruits: float) -> float:
            return self.recruits(recruits * per_recruit, unfished_per_recruit) - recruits

        return float(optimize.brentq(excess, 1e-6 * self.r0, 100 * self.r0, xtol=1e-13 * self.r0))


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


def share_alive(method: str, time: float, all_year: Array, fished: Array | float) -> Array:
    """When a share of the year has passed, from the survivals of steady causes and of the catch.

    At the very time of a mid-year pulse, half of its mortality has acted.
    """
    past = {"baranov": time, "start_of_year": time > 0, "mid_year": np.heaviside(time - 0.5, 0.5)}
    return np.asarray(all_year**time * fished ** past[method])


def simulate(
    biology: Biology | Sequence[Biology],
    fleets: Mapping[str, Fleet],
    deviations: Array,
    catch_method: str = "mid_year",
    earlier_survival: Array | float = 1.0,
    initial_deviations: Array | float = 0.0,
) -> History:
    """Run for one year fewer than there are log recruitment deviations, or yearly biologies.

    The stock starts at equilibrium under `earlier_survival` of fishing, so by default unfished,
    and then each age has its `initial_deviations`. The first year's biology scales the curve.
    """
    by_year = [biology] * deviations.size if isinstance(biology, Biology) else biology
    years, start, ages = deviations.size - 1, by_year[0], by_year[0].weight.size
    unfished = start.spawners(start.per_recruit(), catch_method)
    steady = start.per_recruit(earlier_survival)
    each = start.spawn(start.spawners(steady, catch_method, earlier_survival))
    first = start.steady_recruits(each, start.spawn(unfished))
    numbers, spawners = np.zeros((2, years + 1, ages))
    numbers[0] = first * (steady - start.one_recruit()) * np.exp(initial_deviations)
    survival = np.ones((years + 1, ages))
    caught = {name: np.zeros((years, ages)) for name in fleets}
    for year, fish in enumerate(by_year):
        born, spawners[year] = year - fish.lag, numbers[year]
        parents = by_year[born].spawn(spawners[born]) if born >= 0 else first * each
        recruits = fish.recruits(parents, start.spawn(unfished)) * np.exp(deviations[year])
        numbers[year] += fish.one_recruit() * recruits
        now = {n: _in_year(f, year, (years, ages)) for n, f in fleets.items() if year < years}
        if now and catch_method == "baranov":
            survival[year], taken = _fish_all_year(fish, now, numbers[year])
        else:
            survival[year], taken = _fish_in_a_pulse(fish, now, numbers[year], catch_method)
        for name, number in taken.items():
            caught[name][year] = number
        effort = past_effort(now, catch_method)
        spawners[year] = fish.spawners(numbers[year], catch_method, survival[year] / effort, effort)
        if year < years:
            survivors = numbers[year] * np.exp(-fish.natural_mortality) * survival[year]
            numbers[year + 1] = fish.grow_older(survivors)
    tonnes = np.array([fish.maturity * fish.weight / 1000 for fish in by_year])
    spawning = (spawners * tonnes).sum(axis=1)
    return History(numbers, spawning, float(start.r0 * unfished @ tonnes[0]), survival[:-1], caught)


def past_effort(fleets: Mapping[str, Fleet], catch_method: str) -> Array | float:
    """The share that survives one year's effort-driven fleets, which fish all year."""
    survival: Array | float = 1.0
    for fleet in fleets.values():
        if (rate := fleet.fishing_mortality) is not None:
            harvested = fleet.selectivity * (1 - np.exp(-rate))
            is_pulse = catch_method != "baranov"
            survival = survival * (1 - harvested if is_pulse else np.exp(-rate * fleet.selectivity))
    return survival


def _in_year(fleet: Fleet, year: int, shape: tuple[int, int]) -> Fleet:
    catch, mortality = (
        None if x is None else x[year] for x in (fleet.catch, fleet.fishing_mortality)
    )
    return Fleet(np.broadcast_to(fleet.selectivity, shape)[year], catch, mortality)


def _fish_in_a_pulse(
    biology: Biology, fleets: Mapping[str, Fleet], numbers: Array, when: str
) -> tuple[Array, dict[str, Array]]:
    rates = {n: f.fishing_mortality for n, f in fleets.items() if f.fishing_mortality is not None}
    effort = past_effort(fleets, when)
    present, weight = numbers, biology.weight
    if when == "mid_year":
        present = numbers * np.exp(-biology.natural_mortality / 2) * np.sqrt(effort)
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
    survival = effort * (1 - harvested)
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
