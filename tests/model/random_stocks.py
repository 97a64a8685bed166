"""Stocks whose every setting is drawn at random, so that no block escapes the property tests."""

import numpy as np
import pandas as pd

from tests import stocks

TIMINGS = ("start_of_year", "before_catch", "mid_catch")


class RandomStock:
    def __init__(self, seed, heaviest_catch=0.08):
        self.random = random = np.random.default_rng(seed)
        first = self.pick(0, 1, 2)
        self.ages = np.arange(first, first + random.integers(3, 12))
        self.years = np.arange(2000, 2000 + random.integers(8, 25))
        lag, count = self.pick(0, 1, 2), self.ages.size
        self.at_age = {
            "weight": np.sort(random.uniform(0.2, 3, count)),
            "mid_year": np.sort(random.uniform(0.3, 3.5, count)),
            "maturity": np.append(0.1 * (lag > 0), np.sort(random.uniform(0.3, 1, count - 1))),
            "tabled": random.uniform(0.2, 1, count),
        }
        shape = self.pick(("steepness", 0.7), ("compensation_ratio", 8.0))
        recruitment = {"r0": self.parameter(1e6), shape[0]: self.parameter(shape[1]), "lag": lag}
        if self.pick(True, True, False):
            sd = self.pick(self.parameter(0.3), self.closed_form(0.15))
            recruitment["deviations"] = {"first": self.pick(2000, 2003), "sd": sd}
        drivers = ["catch", *(self.pick("catch", "effort") for _ in range(random.integers(3)))]
        self.amounts = {
            f"fleet_{f}": random.uniform(0, 1000 * heaviest_catch, self.years.size)
            * (random.random(self.years.size) > (0.1 if driver == "catch" else -1))
            for f, driver in enumerate(drivers)
        }
        self.settings = {
            "ages": {
                "first": first,
                "last": int(self.ages[-1]),
                "plus_group": self.pick(True, False),
            },
            "natural_mortality": self.parameter(0.3),
            "weight": {"column": "weight"},
            "mid_year_weight": {"column": "mid_year"},
            "maturity": {"column": "maturity"},
            "recruitment": recruitment,
            "recruitment_weight": self.pick(1.0, 0.6),
            "selectivity": {name: self.selectivity() for name in ("a", "b")},
            "fleets": dict(zip(self.amounts, map(self.fleet, self.amounts, drivers), strict=True)),
            "indices": {f"index_{i}": self.index() for i in range(3)},
            "age_compositions": {f"ages_{i}": self.composition() for i in range(2)},
        }
        self.model = stocks.build(tables=self.tables(), settings=self.settings)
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

    def curve(self):
        age, number = float(self.ages[1]), self.parameter
        dome = {"kink_age": number(age + 0.37), "decline_age": int(age), "decline": number(0.3)}
        return self.pick(
            {"form": "logistic", "age_50": number(age), "width": number(1.5)},
            {"form": "kinked_dome"} | dome,
            {"form": "table", "column": "tabled"},
        )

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

    def index(self):
        of_biomass = {"selectivity": self.pick("a", "b"), "timing": self.pick(*TIMINGS)}
        view = self.pick(of_biomass, of_biomass, {"of": "recruitment", "years_ahead": 1})
        catchability = self.pick(None, self.parameter(0.5))
        return self.lognormal(self.pick("plain", "with_cv")) | view | {"catchability": catchability}

    def composition(self):
        survey = {"selectivity": self.pick("a", "b"), "timing": self.pick(*TIMINGS)}
        source = self.pick(survey, {"fleet": self.pick(*self.amounts)})
        likelihood = self.pick("multinomial", "effective_sample_size")
        return self.fitted("aged") | source | {"likelihood": likelihood}

    def tables(self):
        random, years = self.random, self.years[1:]
        drivers = pd.DataFrame(self.amounts).assign(year=self.years)
        drivers = drivers.melt("year", var_name="series")
        noisy = pd.DataFrame({"year": years, "value": random.lognormal(5, 0.5, years.size)})
        seen = noisy.assign(series="seen", catch=noisy["value"], number=500 * noisy["value"])
        counts = random.poisson(self.pick(2, 30), (years.size, self.ages.size)) * (self.ages > 0)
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
            "at_age": stocks.at_age(self.ages, **self.at_age),
        }
