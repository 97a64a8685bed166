"""Simulate the files of docs/tutorial.md."""

from pathlib import Path

import numpy as np
import pandas as pd

from stockflow.simulate import population

FOLDER = Path(__file__).resolve().parent.parent / "docs" / "tutorial"
YEARS, AGES = np.arange(2005, 2025), np.arange(1.0, 11.0)
LENGTH = 55 * (1 - np.exp(-0.3 * (AGES + 0.5)))
WEIGHT = np.round(1.2e-5 * LENGTH**3, 3)
MATURITY = np.round(population.logistic_curve(AGES, 3.0, 4.5), 2)
SELECTIVITY = population.logistic_curve(AGES, 3.0, 4.5)
CATCH = np.round(np.interp(YEARS, [2005, 2012, 2017, 2024], [120, 620, 430, 260]))
SURVEY_CV = 0.15


def true_history() -> population.History:
    """A stock with variable recruitment that is fished down, and then partly recovers."""
    deviations = np.random.default_rng(1).normal(0, 0.3, YEARS.size)
    biology = population.Biology(WEIGHT, WEIGHT, MATURITY, 0.3, 2.5e6, 0.75, plus_group=True)
    fleets = {"trawl": population.Fleet(SELECTIVITY, CATCH)}
    return population.simulate(biology, fleets, np.append(deviations - deviations.mean(), 0))


def fish(history: population.History, random: np.random.Generator) -> pd.DataFrame:
    """80 fish from the catch of each of the last ten years."""
    caught = history.catch_at_age["trawl"][-10:]
    places = np.concatenate([random.choice(AGES.size, 80, p=row / row.sum()) for row in caught])
    lengths = np.round(LENGTH[places] * random.normal(1, 0.08, places.size))
    return pd.DataFrame({"Year": YEARS[-10:].repeat(80), "Length": lengths, "Age": AGES[places]})


def logbook(biomass: population.Array, random: np.random.Generator) -> pd.DataFrame:
    """60 days a year. Better boats replace worse ones, which hides the stock's fall."""
    year = np.arange(YEARS.size).repeat(60)
    boat = year // 2 + random.integers(0, 10, year.size)
    power = 0.06 * np.arange(boat.max() + 1) + random.normal(0, 0.15, boat.max() + 1)
    is_north, hours = random.random(year.size) < 0.5, random.integers(3, 13, year.size)
    log_rate = power[boat] + 0.3 * is_north + random.normal(0, 0.4, year.size)
    days = pd.to_timedelta(
        np.concatenate([np.sort(random.choice(365, 60, replace=False)) for _ in YEARS]), unit="D"
    )
    return pd.DataFrame(
        {
            "Date": pd.to_datetime(YEARS[year].astype(str)) + days,
            "Boat": [f"B{number + 1:02}" for number in boat],
            "Zone": np.where(is_north, "north", "south"),
            "Hours": hours,
            "Kg": np.round(0.01 * biomass[year] * hours * np.exp(log_rate)),
        }
    )


def tables() -> dict[str, pd.DataFrame]:
    """Each file, by name."""
    history, random = true_history(), np.random.default_rng(2)
    selected = history.numbers[:-1] * SELECTIVITY * WEIGHT / 1000
    errors = random.normal(0, np.sqrt(np.log1p(SURVEY_CV**2)), YEARS.size)
    survey = np.round(0.4 * selected.sum(axis=1) * np.exp(errors))
    mid_year = (selected * np.sqrt(history.fishing_survival)).sum(axis=1)
    return {
        "landings": pd.DataFrame({"year": YEARS, "trawl": CATCH}),
        "survey": pd.DataFrame({"year": YEARS, "value": survey, "cv": SURVEY_CV}),
        "biology": pd.DataFrame({"age": AGES, "weight": WEIGHT, "maturity": MATURITY}),
        "fish": fish(history, random),
        "logbook": logbook(mid_year, random),
    }


def texts() -> dict[Path, str]:
    """What each file must hold."""
    return {
        FOLDER / f"{name}.csv": table.to_csv(index=False, float_format="%g", lineterminator="\n")
        for name, table in tables().items()
    }


if __name__ == "__main__":
    for file, text in texts().items():
        file.write_text(text, encoding="utf-8", newline="\n")
