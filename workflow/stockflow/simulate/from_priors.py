"""Stocks drawn from a model's own priors, with data whose errors are just as it states them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from stockflow.simulate import population

YEARS, AGES = np.arange(2001, 2021), np.arange(1, 9)
WEIGHT = 3 * (1 - np.exp(-0.4 * AGES)) ** 3
MATURITY = np.array([0, 0.3, 0.8, 1, 1, 1, 1, 1])
CATCH = np.append(np.linspace(100, 550, 10), np.full(10, 450.0))
RECRUITMENT_SD, CV, FISH, CATCHABILITY = 0.3, 0.2, 100, 0.5
# Each one's median and the standard deviation of its log.
LOGNORMAL = {"r0": (1.3e6, 0.35), "mortality": (0.3, 0.15), "age_50": (2.5, 0.15)}
STEEPNESS, WIDTH = (0.5, 0.95), 1.2
# Above this the model softens the catch, which the simulator does not.
MOST_HARVEST_RATE = 0.9


def _prior(name: str) -> dict[str, object]:
    return {"prior": "lognormal", "median": LOGNORMAL[name][0], "log_sd": LOGNORMAL[name][1]}


SETTINGS = {
    "ages": {"first": int(AGES[0]), "last": int(AGES[-1]), "plus_group": True},
    "natural_mortality": _prior("mortality"),
    "weight": {"column": "weight"},
    "maturity": {"column": "maturity"},
    "recruitment": {
        "r0": _prior("r0"),
        "steepness": {"prior": "uniform", "low": STEEPNESS[0], "high": STEEPNESS[1]},
        "lag": 1,
        "deviations": {"sd": RECRUITMENT_SD},
    },
    "selectivity": {"net": {"form": "logistic", "age_50": _prior("age_50"), "width": WIDTH}},
    "fleets": {"net": {"catch": "net", "selectivity": "net"}},
    "harvest_cap": {"threshold": MOST_HARVEST_RATE},
    "indices": {"survey": {"series": "survey", "selectivity": "net", "timing": "start_of_year"}},
    "age_compositions": {"net": {"series": "net", "fleet": "net", "likelihood": "multinomial"}},
}


@dataclass(frozen=True)
class DrawnStock:
    """The truth, the data by kind of table, and how many draws could not give the catch."""

    truth: dict[str, float]
    tables: dict[str, pd.DataFrame]
    rejected: int


def draw_stock(random: np.random.Generator, cv: float = CV, fish: int = FISH) -> DrawnStock:
    """The tables always state CV and FISH, so another `cv` or `fish` makes the model wrong.

    The catch is the same for all, since one that followed the stock would give its size away.
    """
    rejected = 0
    while (drawn := _draw_history(random)) is None:
        rejected += 1
    r0, selectivity, history = drawn
    seen = CATCHABILITY * history.numbers[:-1] @ (selectivity * WEIGHT) / 1000
    index = seen * random.lognormal(0, np.sqrt(np.log1p(cv**2)), YEARS.size)
    caught = history.catch_at_age["net"]
    counts = random.multinomial(fish, caught / caught.sum(axis=1, keepdims=True)) * (FISH / fish)
    samples = {"year": np.repeat(YEARS, AGES.size), "age": np.tile(AGES, YEARS.size)}
    biology = pd.DataFrame({"age": AGES, "weight": WEIGHT, "maturity": MATURITY})
    tables = {
        "catch": pd.DataFrame({"series": "net", "year": YEARS, "catch": CATCH}),
        "index": pd.DataFrame({"series": "survey", "year": YEARS, "value": index, "cv": CV}),
        "ages": pd.DataFrame(samples).assign(series="net", count=counts.ravel()),
        "at_age": biology.melt("age", var_name="series"),
    }
    depletion = float(history.spawning[YEARS.size - 1] / history.unfished_spawning)
    return DrawnStock({"r0": r0, "depletion": depletion}, tables, rejected)


def _draw_history(
    random: np.random.Generator,
) -> tuple[float, population.Array, population.History] | None:
    r0, mortality, age_50 = (
        random.lognormal(np.log(median), sd) for median, sd in LOGNORMAL.values()
    )
    steepness = random.uniform(*STEEPNESS)
    biology = population.Biology(
        WEIGHT, WEIGHT, MATURITY, mortality, r0, steepness, plus_group=True
    )
    selectivity = population.logistic_curve(AGES.astype(float), age_50, age_50 + WIDTH)
    deviations = random.normal(0, RECRUITMENT_SD, YEARS.size)
    fleets = {"net": population.Fleet(selectivity, CATCH)}
    try:
        history = population.simulate(biology, fleets, np.append(deviations - deviations.mean(), 0))
    except ValueError:
        return None
    is_possible = 1 - history.fishing_survival.min() <= MOST_HARVEST_RATE
    return (r0, selectivity, history) if is_possible else None
