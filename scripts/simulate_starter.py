"""Simulate the tables of the starter that `stockflow init` writes."""

import numpy as np
import pandas as pd

from stockflow.locations import STARTER
from stockflow.simulate import population

YEARS, AGES = np.arange(2000, 2025), np.arange(1.0, 11.0)
CV, CATCHABILITY = 0.15, 0.4


def tables() -> dict[str, pd.DataFrame]:
    """A stock that is fished down, and then partly recovers."""
    weight = np.round(2.5 * (1 - np.exp(-0.3 * AGES)) ** 3, 3)
    maturity = np.round(population.logistic_curve(AGES, 3.0, 4.5), 2)
    selectivity = population.logistic_curve(AGES, 3.0, 4.5)
    catch = np.round(np.interp(YEARS, [2000, 2010, 2016, 2024], [100, 560, 380, 220]))
    biology = population.Biology(weight, weight, maturity, 0.25, 2e6, 0.75, plus_group=True)
    fleets = {"trawl": population.Fleet(selectivity, catch)}
    history = population.simulate(biology, fleets, np.zeros(YEARS.size + 1))
    errors = np.random.default_rng(1).normal(0, np.sqrt(np.log1p(CV**2)), YEARS.size)
    index = CATCHABILITY * history.numbers[:-1] @ (selectivity * weight) / 1000 * np.exp(errors)
    return {
        "catch": pd.DataFrame({"series": "trawl", "year": YEARS, "catch": catch}),
        "index": pd.DataFrame(
            {"series": "survey", "year": YEARS, "value": index.round(), "cv": CV}
        ),
        "at_age": pd.DataFrame({"age": AGES, "weight": weight, "maturity": maturity}),
    }


if __name__ == "__main__":
    for name, table in tables().items():
        file = STARTER / "resources" / "my_stock" / f"{name}.csv"
        table.to_csv(file, index=False, float_format="%g", lineterminator="\n")
