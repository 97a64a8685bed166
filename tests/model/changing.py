"""The toy stock with biology that changes, in settings and in the plain simulator's terms."""

from dataclasses import replace

import numpy as np
import pandas as pd

from stockflow.simulate import population
from tests import stocks

YEARS = np.append(stocks.YEARS, 2011)
# Each of these is as in 2010 in the year after.
WARMTH = np.sin(np.minimum(YEARS, 2010) / 2)
WEIGHTS = np.outer(1 - 0.012 * (np.minimum(YEARS, 2010) - 1991), stocks.WEIGHT)
MORTALITY = np.where(YEARS < 2009, 0.3, 0.36) * np.exp(0.1 * WARMTH)
R0 = np.where(YEARS < 2000, 1.2e6, 1.4e6)
SELECTIVITY = population.logistic_curve(
    stocks.AGES, *np.add.outer([0, 1.2], np.where(YEARS < 2008, 2.5, 3.2))[..., None]
)
PATCH = {
    "spawning_time": 0.6,
    "natural_mortality": {
        "base": 0.3,
        "blocks": {2009: 0.36},
        "covariate": {"series": "warmth", "effect": 0.1},
    },
    "weight": {"column": "falling"},
    "recruitment": {"r0": {"base": 1.2e6, "blocks": {2000: 1.4e6}}},
    "selectivity": {"net": {"age_50": {"base": 2.5, "blocks": {2008: 3.2}}}},
}
BIOLOGIES = [
    replace(
        stocks.TRUTH, weight=w, mid_year_weight=w, natural_mortality=m, r0=r0, spawning_time=0.6
    )
    for w, m, r0 in zip(WEIGHTS, MORTALITY, R0, strict=True)
]


def lognormal(median, log_sd=0.5):
    return {"prior": "lognormal", "median": median, "log_sd": log_sd}


def normal(sd):
    return {"prior": "normal", "mean": 0, "sd": sd}


def tables(last=2010):
    yearly = [
        stocks.at_age(stocks.AGES, falling=weight).assign(year=year)
        for year, weight in zip(stocks.YEARS, WEIGHTS, strict=False)
    ]
    warmth = pd.DataFrame({"series": "warmth", "year": stocks.YEARS, "value": WARMTH[:-1]})
    every = stocks.data()
    every |= {"at_age": pd.concat([every["at_age"], *yearly]), "covariates": warmth}
    return {kind: table[~(table["year"] > last)] for kind, table in every.items()}


def build(patch=None, last=2010):
    """A patch here is laid over the changing stock."""
    return stocks.build(patch, tables(last), settings=stocks.changed(stocks.SETTINGS, PATCH))


def history(method="mid_year", future=(), catch=0.0, selectivity=None):
    """Run on through some future biologies, the last of which is not fished."""
    biologies = [*BIOLOGIES[:-1], *future] if future else BIOLOGIES
    later = len(biologies) - YEARS.size
    curves = np.vstack([SELECTIVITY[:-1], *[selectivity] * later])
    fleet = population.Fleet(curves, np.append(stocks.CATCH, [catch] * later))
    return population.simulate(biologies, {"net": fleet}, np.zeros(len(biologies)), method)
