"""Seeded records with a known index, standardised without files."""

import numpy as np
import pandas as pd

from stockflow.data.catch_rates.standardisation import GroomedLogbook, standardise
from stockflow.settings.catch_rates import CatchRate
from stockflow.settings.logbooks import Logbook
from stockflow.settings.sources import FishingYear
from stockflow.tables.notes import Notes

YEARS = np.arange(2001, 2007)
ABUNDANCE = np.array([1.5, 1.2, 1.0, 0.6, 0.8, 1.1])


def fleet(random, size=600):
    """Better vessels, and the better area, take a growing share of the records."""
    year = np.arange(size) % YEARS.size
    skill = np.sort(random.normal(0, 0.3, 20))
    vessel = random.permutation(20)[np.clip(random.integers(15, size=size) + year, 0, 19)]
    north = random.random(size) < 0.3 + 0.08 * year
    columns = {"vessel": [f"v{number}" for number in vessel], "area": np.where(north, "n", "s")}
    effect = ABUNDANCE[year] * np.where(north, 1.5, 1.0)
    return pd.DataFrame({"year": YEARS[year]} | columns | {"skill": skill[vessel], "mean": effect})


def index_of(records, formula, family="gaussian", notes=None, **setting):
    logbook = Logbook(file=["log.csv"], columns={"catch": "catch", "year": "year"})
    index = CatchRate(logbook="log", formula=formula, family=family, **setting)
    groomed = GroomedLogbook(pd.DataFrame(records), [], logbook, FishingYear())
    return standardise("index", index, groomed, notes or Notes("test"))
