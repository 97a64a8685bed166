"""The toy stock, with every setting that lets it change through time."""

import numpy as np
import pandas as pd

from tests import stocks


def lognormal(median, log_sd=0.3):
    return {"prior": "lognormal", "median": median, "log_sd": log_sd}


WALK = {"form": "random_walk", "sd": 0.1}
ERROR = {"form": "autoregressive", "sd": 0.05, "correlation": 0.5}
SURVEYED_AGES = range(1, 8)
PATCH = {
    "spawning_time": 0.3,
    "natural_mortality": {
        "base": 0.3,
        "blocks": {2000: lognormal(0.3, 0.1), 2005: "base"},
        "covariate": {"series": "sst", "effect": {"prior": "normal", "mean": 0, "sd": 0.1}},
    },
    "weight": {"column": "yearly_weight"},
    "recruitment": {
        "r0": stocks.R0_PRIOR,
        "deviations": {
            "sd": lognormal(0.3),
            "sum_to_zero": {"first": 1993, "last": "last - 3"},
            "autocorrelation": 0.3,
            "initial_ages": True,
        },
    },
    "selectivity": {
        "trawl": {
            "form": "free",
            "at": {1: lognormal(0.03), 2: {"base": lognormal(0.2), "deviations": WALK}, 4: 1},
        },
        "smooth": {"form": "spline", "at": {1: 0.03, 2.5: lognormal(0.5), 5: 1, 8: 1}},
        "dome": {
            "form": "double_normal",
            **{"peak_age": 4, "plateau": 2, "rise_sd": lognormal(1.2), "decline_sd": 3},
            "final": {"base": 0.8, "deviations": {"sd": 0.1, "first": 2005}},
        },
    },
    "fleets": {
        "net": {"selectivity": "trawl", "catch_multiplier": {"base": 1.2, "deviations": ERROR}}
    },
    "indices": {
        "survey": {
            "selectivity": "smooth",
            **{"timing": 0.1, "extra_sd": lognormal(0.05), "power": lognormal(1, 0.1)},
        },
        "adults": {"series": "survey", "selectivity": "dome", "ages": {"first": 3}, "timing": 0.6},
        **{
            f"age_{age}": {
                **{"series": f"age_{age}", "of": "numbers", "timing": 0},
                "ages": {"first": age, "last": age},
            }
            for age in SURVEYED_AGES
        },
    },
    "age_compositions": {"net": {"series": "net", "fleet": "net", "likelihood": "multinomial"}},
    "reference_points": {
        "biology_years": {"first": "last - 2"},
        "mean_f_ages": {"first": 2, "last": 4},
        "summary_ages": {"first": 2},
        "dynamic_unfished": True,
    },
}


def tables():
    """Weights rise by 1 % of those of 2000 a year. The surveys by age start in 1996."""
    data, years, random = stocks.data(), stocks.YEARS, np.random.default_rng(3)
    weights = (
        stocks.at_age(stocks.AGES, yearly_weight=stocks.WEIGHT * (1 + 0.01 * (year - 2000))).assign(
            year=year
        )
        for year in years
    )
    seen = stocks.true_history().numbers[5:-1] * random.lognormal(0, 0.2, (15, 8)) / 1000
    by_age = (
        pd.DataFrame({"series": f"age_{age}", "year": years[5:], "value": seen[:, age - 1]})
        for age in SURVEYED_AGES
    )
    return {
        "at_age": pd.concat([data["at_age"], *weights]),
        "covariates": pd.DataFrame({"series": "sst", "year": years, "value": np.sin(years)}),
        "index": pd.concat([data["index"].assign(cv=0.1), *(x.assign(cv=0.2) for x in by_age)]),
    }
