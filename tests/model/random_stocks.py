"""Stocks whose every setting is drawn at random, so that no block escapes the property tests."""

import numpy as np
import pandas as pd
import pytest

from tests import stocks
from tests.model.random_changes import RandomChanges

TIMINGS = {
    "mid_year": ("start_of_year", "before_catch", "mid_catch", "mid_year"),
    "start_of_year": ("start_of_year", "mid_year"),
    "baranov": ("start_of_year", "mid_catch", "mid_year"),
}
LIKELIHOODS = ("multinomial", "effective_sample_size", "punt_kennedy", "dirichlet_multinomial")
LENGTHS = np.arange(30, 70, 2)
LEGAL_SIZE = 31.0
# From this seed on, a stock also changes through time.
CHANGING = 1000


def seeds(count, quick, first=0):
    """Tracing a new structure takes a while, so all but the first few are slow tests."""
    return [pytest.param(first + i, marks=[pytest.mark.slow] * (i >= quick)) for i in range(count)]


class RandomStock:
    def __init__(self, seed, heaviest_catch=0.08, method=None, lasting=False):
        """With `lasting`, whatever changes stays as it was in the last year."""
        self.random = random = np.random.default_rng(seed)
        self.method = method or self.pick(*TIMINGS)
        first = self.pick(0, 1, 2)
        self.ages = np.arange(first, first + random.integers(3, 12))
        self.years = np.arange(2000, 2000 + random.integers(8, 25))
        lag, count = self.pick(0, 1, 2), self.ages.size
        self.two_sexes = self.pick(True, False)
        self.at_age = {
            "weight": np.sort(random.uniform(0.2, 3, count)),
            "mid_year": np.sort(random.uniform(0.3, 3.5, count)),
            "maturity": np.append(0.1 * (lag > 0), np.sort(random.uniform(0.3, 1, count - 1))),
            "tabled": random.uniform(0.2, 1, count),
            "male_weight": np.sort(random.uniform(0.2, 2, count)),
            "male_mid_year": np.sort(random.uniform(0.3, 2.5, count)),
            "eggs": np.sort(random.uniform(10, 900, count)),
            "mortality": random.uniform(0.2, 0.5, count),
        }
        drivers = ["catch", *(self.pick("catch", "effort") for _ in range(random.integers(3)))]
        drivers = ["catch"] * len(drivers) if self.method == "start_of_year" else drivers
        self.amounts = {
            f"fleet_{f}": random.uniform(0, 1000 * heaviest_catch, self.years.size)
            * (random.random(self.years.size) > (0.1 if driver == "catch" else -1))
            for f, driver in enumerate(drivers)
        }
        by_age = {"column": "mortality", "multiplier": self.parameter(1.1)}
        initial = {"fishing_mortality": self.parameter(0.1), "fleet": "fleet_0"}
        self.settings = {
            "ages": {
                "first": first,
                "last": int(self.ages[-1]),
                "plus_group": self.pick(True, False),
            },
            "natural_mortality": self.pick(self.parameter(0.3), by_age),
            "growth": self.growth(70),
            "weight": {"column": "weight"},
            "mid_year_weight": {"column": "mid_year"},
            "maturity": {"column": "maturity"},
            "fecundity": self.pick(None, {"column": "eggs"}),
            "males": self.males() if self.two_sexes else None,
            "female_share": self.pick(None, 0.4),
            "recruitment": self.recruitment(lag),
            "recruitment_weight": self.pick(1.0, 0.6),
            "selectivity": {name: self.selectivity() for name in ("a", "b")},
            "fleets": dict(zip(self.amounts, map(self.fleet, self.amounts, drivers), strict=True)),
            "catch_method": self.method,
            "initial_state": self.pick(None, initial),
            "indices": {f"index_{i}": self.index() for i in range(3)},
            "age_compositions": {f"ages_{i}": self.age_composition() for i in range(2)},
            "length_compositions": self.pick({}, {"measured": self.length_composition()}),
        }
        self.changes = RandomChanges(self, lasting) if seed >= CHANGING else None
        self.kept = self.tables()
        self.model = stocks.build(tables=self.kept, settings=self.settings)
        self.position = random.normal(0, 0.5, self.model.size)

    def pick(self, *choices):
        return choices[self.random.integers(len(choices))]

    def parameter(self, value):
        low, high, sd = 0.8 * value, 1.25 * value, 0.05 * value
        return self.pick(
            value,
            {"prior": "uniform", "low": low, "high": high},
            {"prior": "log_uniform", "low": low, "high": high},
            {"prior": "normal", "mean": value, "sd": sd, "low": low},
            {"prior": "lognormal", "median": value, "log_sd": 0.1, "shift": value / 2},
            {"prior": "lognormal", "median": value, "log_sd": 0.1, "high": high},
            {"prior": "beta", "mean": value, "sd": sd, "low": low, "high": high},
        )

    def closed_form(self, least):
        bounds = self.pick({"min": least}, {"min": 5.0}, {"min": least / 2, "max": least})
        return bounds | {"divisor": self.pick("n", "n-1")}

    def growth(self, longest):
        curve = {"asymptotic_length": longest, "rate": 0.4, "age_at_zero_length": -1.5}
        return curve | self.pick({"length_sd": 6.0}, {"length_cv": 0.15})

    def males(self):
        return {
            "growth": self.growth(60),
            "weight": {"column": "male_weight"},
            "mid_year_weight": {"column": "male_mid_year"},
            "relative_mortality": self.pick(1.0, 1.2),
        }

    def recruitment(self, lag):
        shape = self.pick(("steepness", 0.7), ("compensation_ratio", 8.0))
        recruitment = {"r0": self.parameter(1e6), shape[0]: self.parameter(shape[1]), "lag": lag}
        if self.pick(True, True, False):
            given = {"sd": self.parameter(0.3), "bias_correction": self.pick(True, False)}
            spread = self.pick(given, {"sd": self.closed_form(0.15)})
            recruitment["deviations"] = {"first": self.pick(2000, 2003)} | spread
        return recruitment | {"curve": self.pick("beverton_holt", "ricker")}

    def curve(self):
        age, number = float(self.ages[1]), self.parameter
        dome = {"kink_age": number(age + 0.37), "decline_age": int(age), "decline": number(0.3)}
        by_age = {"age_50": number(age), "width": number(1.5)}
        age_decline = {"decline_age_50": number(age + 4), "decline_width": number(5.0)}
        by_length = {"length_50": number(40.0), "width": number(12.0)}
        length_decline = {"decline_length_50": number(65.0), "decline_width": number(20.0)}
        return self.pick(
            {"form": "logistic"} | by_age,
            {"form": "double_logistic"} | by_age | age_decline,
            {"form": "length_logistic"} | by_length,
            {"form": "length_double_logistic"} | by_length | length_decline,
            {"form": "kinked_dome"} | dome,
            {"form": "table", "column": "tabled"},
        ) | self.pick({}, {}, {"minimum_legal_size": LEGAL_SIZE})

    def selectivity(self):
        return self.curve() | self.pick({}, {"blocks": {2004: self.curve()}})

    def fitted(self, series):
        return {"series": series, "weight": self.pick(1.0, 2.5)}

    def lognormal(self, series):
        sigma = self.pick(None, self.parameter(0.4), self.closed_form(0.2))
        return self.fitted(series) | {"sigma": sigma}

    def fleet(self, name, driver):
        fleet = {driver: name, "selectivity": self.pick("a", "b")}
        if driver == "effort":
            observed = self.lognormal("seen") | {"measure": self.pick("weight", "numbers")}
            fleet |= {"catchability": self.parameter(0.003), "observed_catch": observed}
        return fleet

    def survey(self):
        return {"selectivity": self.pick("a", "b"), "timing": self.pick(*TIMINGS[self.method])}

    def index(self):
        view = self.pick(
            self.survey(),
            self.survey() | {"of": "numbers"},
            {"of": "recruitment", "years_ahead": 1},
        )
        per_unit = 0.1 if "of" not in view else 1e-4
        catchability = self.pick(None, "median", self.parameter(per_unit))
        series = self.pick("plain", "with_cv")
        likelihood = self.pick(
            {},
            {},
            {"likelihood": "sum_of_squares", "sigma": self.pick(None, None, self.parameter(80.0))},
            {"likelihood": "robust", "sigma": 0.3 if series == "plain" else None},
        )
        return self.lognormal(series) | view | {"catchability": catchability} | likelihood

    def composition(self, series):
        source = self.pick(self.survey(), {"fleet": self.pick(*self.amounts)})
        likelihood = self.pick(*LIKELIHOODS)
        spread = {
            "punt_kennedy": {"sigma": self.lognormal(series)["sigma"]},
            "dirichlet_multinomial": {"theta": self.parameter(self.pick(0.1, 3.0))},
        }
        sex = self.pick(None, "female", "male") if self.two_sexes else None
        own = {"likelihood": likelihood, "sex": sex} | spread.get(likelihood, {})
        return self.fitted(series) | source | own

    def age_composition(self):
        error = self.pick(None, None, {"sd": 0.6}, {"cv": 0.15}, {"column": "tabled"})
        return self.composition("aged") | {"ageing_error": error}

    def length_composition(self):
        bins = {"first": self.pick(28, 36), "last": 60, "width": self.pick(2, 4)}
        # No bin lies wholly below the legal size.
        bins["first"] += 2 * (bins["first"] == 28 and bins["width"] == 2)
        return self.composition("measured") | {"bins": bins}

    def tables(self):
        random, years = self.random, self.years[1:]
        drivers = pd.DataFrame(self.amounts).assign(year=self.years)
        drivers = drivers.melt("year", var_name="series")
        noisy = pd.DataFrame({"year": years, "value": random.lognormal(5, 0.5, years.size)})
        seen = noisy.assign(series="seen", catch=noisy["value"], number=500 * noisy["value"])
        counts = random.poisson(self.pick(2, 30), (years.size, self.ages.size)) * (self.ages > 0)
        lengths = random.poisson(self.pick(2, 30), (years.size, LENGTHS.size))
        return {
            "catch": pd.concat([drivers.assign(catch=drivers["value"]), seen]),
            "effort": drivers.assign(effort=drivers["value"]),
            "index": pd.concat(
                [
                    noisy.assign(series="plain"),
                    noisy.assign(series="with_cv", cv=random.uniform(0.1, 0.5, years.size)),
                ]
            ),
            "ages": stocks.by_age("aged", counts, years, self.ages),
            "lengths": stocks.by_length("measured", lengths, years, LENGTHS),
            "at_age": stocks.at_age(self.ages, **self.at_age),
        } | (self.changes.tables() if self.changes else {})
