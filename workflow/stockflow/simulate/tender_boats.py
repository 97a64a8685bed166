"""Daily counts of fish by boats that come and go, each of which fishes from several tenders."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

NEW_MOON, LUNAR_MONTH = pd.Timestamp("2000-01-06 18:14"), 29.530589
MOST_TENDERS = 5


@dataclass(frozen=True)
class TenderFleet:
    """Effects and their standard deviations are on the log scale."""

    new_logbook: pd.Timestamp
    """From this day the catch of a reported day is higher, by a step of each boat's own."""
    logbook_step: float
    logbook_sd: float
    skill_sd: float
    skill_gain: float
    """How much better each year's newcomers are."""
    peak_day: int
    """The day of the year with most fishing."""
    turnover: float = 0.08
    tender_effect: float = 0.2
    catch_cv: float = 0.7


def simulate_days(
    fleet: TenderFleet, years: pd.DataFrame, weather: pd.DataFrame, random: np.random.Generator
) -> pd.DataFrame:
    """Boat-days with a catch: date, year, boat, tenders, hours (a tender) and number.

    `years` has `boats`, the `fish` that they land, and the `catch_rate` of an ordinary day.
    `weather` has date, year, east and north. Boats fish until the year's fish are caught.
    """
    roster, hired, found = _hire(fleet, 0, 0, 0, random), 0, []
    for elapsed, (year, season) in enumerate(years.iterrows()):
        # One or two boats a year try the fishery for a few days, and are not seen again.
        wanted, visitors = int(season["boats"]), 1 + int(season["boats"] > 15)
        roster = roster[random.random(len(roster)) > fleet.turnover].head(wanted - visitors)
        new = _hire(fleet, hired, wanted - len(roster), elapsed, random)
        hired += len(new)
        boats = pd.concat([roster, new], ignore_index=True)
        roster = boats.iloc[:-visitors].copy()
        boats.loc[boats.index[-visitors:], "keenness"] = 0.1
        days = _possible_days(fleet, boats, weather[weather["year"] == year], random)
        mean = season["catch_rate"] * np.exp(_effects(fleet, days))
        luck = random.gamma(fleet.catch_cv**-2, fleet.catch_cv**2, len(days))
        days["number"] = random.poisson(mean * luck)
        if days["number"].sum() < season["fish"]:
            raise ValueError(f"{wanted} boats cannot land the catch of {year}.")
        needed = days["number"].cumsum() - days["number"] / 2 < season["fish"]
        found.append(days[needed & (days["number"] > 0)])
    days = pd.concat(found).sort_values(["date", "boat"], ignore_index=True)
    return days[["date", "year", "boat", "tenders", "hours", "number"]]


def _hire(
    fleet: TenderFleet, hired: int, count: int, elapsed: int, random: np.random.Generator
) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "boat": hired + np.arange(count),
            "skill": random.normal(fleet.skill_gain * elapsed, fleet.skill_sd, count),
            "step": random.normal(fleet.logbook_step, fleet.logbook_sd, count),
            "keenness": random.gamma(3, 1 / 3, count),
            "tender_use": random.uniform(0.05, 0.45, count) + 0.005 * elapsed,
        }
    )


def _possible_days(
    fleet: TenderFleet, boats: pd.DataFrame, weather: pd.DataFrame, random: np.random.Generator
) -> pd.DataFrame:
    """Every boat on every day, in the order in which they would be fished."""
    days = boats.merge(weather, how="cross")
    days["season"] = 2 * np.pi * (days["date"].dt.day_of_year - fleet.peak_day) / 365.25
    appeal = days["keenness"] * np.exp(0.9 * np.cos(days["season"]))
    days["tenders"] = 1 + random.binomial(MOST_TENDERS - 1, days["tender_use"])
    days["hours"] = np.clip(random.normal(7, 2, len(days)).round(), 2, 12)
    return days.iloc[np.argsort(random.exponential(1 / appeal))].reset_index(drop=True)


def _effects(fleet: TenderFleet, days: pd.DataFrame) -> pd.Series:
    moon = 2 * np.pi * (days["date"] - NEW_MOON).dt.days / LUNAR_MONTH
    effects: pd.Series = (
        days["skill"]
        + days["step"] * (days["date"] >= fleet.new_logbook)
        + fleet.tender_effect * (days["tenders"] - 2)
        + 0.25 * np.log(days["hours"] / 7)
        + 0.2 * np.cos(days["season"])
        + 0.12 * np.cos(2 * days["season"])
        + 0.14 * np.sin(moon)
        - 0.08 * np.cos(moon)
        - 0.0003 * ((days["east"] - 5) ** 2 + (days["north"] + 5) ** 2)
    )
    return effects
