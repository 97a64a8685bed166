"""Daily catches by fishers who come and go, in a fishery with known abundance."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray


@dataclass(frozen=True)
class Fishery:
    """One species caught by one method. Regions map to their share and their peak month."""

    species: str
    method: str
    regions: dict[str, tuple[float, int]]
    median_catch: float
    trips: int
    """A fisher's mean trips a year."""
    hyperstability: float = 0.5
    """The size of a catch goes as abundance to this power, and its probability as the rest."""
    turnover: float = 0.15
    skill_gain: float = 0.02
    """How much better, on the log scale, each year's newcomers are."""
    skill_sd: float = 0.45
    catch_sd: float = 0.8


@dataclass(frozen=True)
class Season:
    """One year's conditions. `wind` has a row a day and region: date, region, east, north."""

    abundance: float
    fishing_power: float
    tonnes: float
    wind: pd.DataFrame


def simulate_catches(
    fishery: Fishery, seasons: dict[int, Season], random: np.random.Generator
) -> pd.DataFrame:
    """Positive daily catches (kg). Each year, fishers join in until its tonnes are caught."""
    shares = np.array([share for share, _ in fishery.regions.values()])
    roster: list[tuple[str, str, float]] = []
    hired, years = 0, []

    def everyone(elapsed: int) -> Iterator[tuple[str, str, float]]:
        nonlocal hired
        yield from list(roster)
        while True:
            # The first fishers are one to a region, so that no region goes unfished.
            empty = [name for name in fishery.regions if name not in {one[1] for one in roster}]
            region = (
                empty[0] if empty else random.choice(list(fishery.regions), p=shares / shares.sum())
            )
            hired += 1
            skill = random.normal(fishery.skill_gain * elapsed, fishery.skill_sd)
            roster.append((f"{fishery.species}-{fishery.method}-{hired}", str(region), skill))
            yield roster[-1]

    for elapsed, (year, season) in enumerate(seasons.items()):
        roster[:] = [one for one in roster if random.random() > fishery.turnover]
        days = {name: _days(fishery, season, name) for name in fishery.regions}
        rows, catches, fishers, kilograms = [], [], [], 0.0
        for fisher, region, skill in everyone(elapsed):
            lucky, catch = _trips(fishery, season, days[region], skill, random)
            rows.append(lucky)
            catches.append(catch)
            fishers += [fisher] * lucky.size
            kilograms += catch.sum()
            if kilograms >= 1000 * season.tonnes:
                break
        records = season.wind[["date", "region"]].iloc[np.concatenate(rows)]
        records = records.assign(catch=np.concatenate(catches), fisher=fishers)
        before = records["catch"].cumsum() - records["catch"]
        years.append(records[before < 1000 * season.tonnes].assign(year=year))
    everything = pd.concat(years, ignore_index=True)
    return everything.assign(species=fishery.species, method=fishery.method)


class Days(NamedTuple):
    """A region's rows of the wind table, their chances of a trip and effects on log catch."""

    rows: NDArray[np.intp]
    appeal: NDArray[np.float64]
    effect: NDArray[np.float64]


def _days(fishery: Fishery, season: Season, region: str) -> Days:
    rows = np.flatnonzero(season.wind["region"] == region)
    days = season.wind.iloc[rows]
    peak = (fishery.regions[region][1] - 0.5) / 12
    in_season = np.cos(2 * np.pi * (days["date"].dt.dayofyear / 365.25 - peak))
    squared = (days["east"] ** 2 + days["north"] ** 2) / 400
    appeal = np.exp(1.2 * in_season - 0.5 * squared)
    effect = 0.25 * in_season - 0.12 * squared + 0.004 * days["north"]
    return Days(rows, (appeal / appeal.sum()).to_numpy(), effect.to_numpy())


def _trips(
    fishery: Fishery, season: Season, days: Days, skill: float, random: np.random.Generator
) -> tuple[NDArray[np.intp], NDArray[np.float64]]:
    success = min(0.7 * season.abundance ** (1 - fishery.hyperstability), 1.0)
    trips = random.gamma(6, fishery.trips / 6)
    lucky = random.random(days.rows.size) < trips * days.appeal * success
    level = fishery.median_catch * season.fishing_power * season.abundance**fishery.hyperstability
    noise = random.normal(0, fishery.catch_sd, lucky.sum())
    return days.rows[lucky], level * np.exp(skill + days.effect[lucky] + noise)
