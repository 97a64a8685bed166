"""A random stock's settings worked through the published formulas and the plain simulator."""

import numpy as np
from scipy import stats

from stockflow.simulate import population

# Fine enough that sums over it stand for integrals over length.
EDGES = np.concatenate([[-np.inf], np.arange(1, 3001) / 20, [np.inf]])
MIDDLES = np.arange(EDGES.size - 1) / 20 + 0.025


class PlainStock:
    def __init__(self, stock, values, deviations):
        self.stock, self.values, self.settings = stock, values, stock.settings
        self.males, self.method = self.settings["males"], stock.method
        self.ages = self.both(stock.ages)
        self.at_length = {older: self.lengths(older) for older in (0.0, 0.5)}
        self.fleet_age = 0.0 if self.method == "start_of_year" else 0.5
        self.biology = self.make_biology()
        self.history = population.simulate(
            self.biology, self.fleets(), self.corrected(deviations), self.method, self.earlier()
        )

    def both(self, females, males=None):
        return np.append(females, females if males is None else males) if self.males else females

    def lengths(self, older):
        rows = []
        for growth in [self.settings["growth"], *([self.males["growth"]] if self.males else [])]:
            mean = growth["asymptotic_length"] * (
                1 - np.exp(-0.4 * (self.stock.ages + older + 1.5))
            )
            sd = growth.get("length_sd", 0) + growth.get("length_cv", 0) * mean
            rows.append(np.diff(stats.norm.cdf(EDGES, mean[:, None], sd[:, None])))
        return np.vstack(rows)

    def make_biology(self):
        at_age, values, settings = self.stock.at_age, self.values, self.settings
        mortality = values.get("natural_mortality", 0) + at_age["mortality"] * values.get(
            "natural_mortality_multiplier", 0
        )
        ricker, ratio = (
            settings["recruitment"]["curve"] == "ricker",
            values.get("compensation_ratio"),
        )
        if ratio:
            steepness = 0.2 * ratio**0.8 if ricker else ratio / (4 + ratio)
        females = settings["female_share"] or (0.5 if self.males else 1)
        return population.Biology(
            self.both(at_age["weight"], at_age["male_weight"]),
            self.both(at_age["mid_year"], at_age["male_mid_year"]),
            self.both(at_age["maturity"] * (1 if self.males else females), 0 * mortality),
            self.both(mortality, mortality * (self.males or {}).get("relative_mortality", 1)),
            values["r0"],
            steepness if ratio else values["steepness"],
            settings["recruitment"]["lag"],
            settings["ages"]["plus_group"],
            (females, 1 - females) if self.males else (1.0,),
            self.both(at_age["eggs"]) if settings["fecundity"] else None,
            ricker,
        )

    def corrected(self, deviations):
        setting = self.settings["recruitment"].get("deviations", {})
        if not setting.get("bias_correction"):
            return deviations
        years = np.append(self.stock.years >= setting["first"], False)
        return deviations - years * self.values["recruitment_sd"] ** 2 / 2 * (1 - 1 / years.sum())

    def caught_at_length(self, name, year, older):
        """The share of each age that is of each length and is selected."""
        setting = self.settings["selectivity"][name]
        is_block = year >= 2004 and "blocks" in setting
        curve, suffix = (setting["blocks"][2004], f"{name}_2004") if is_block else (setting, name)
        value = {key: self.values.get(f"{key}_{suffix}") for key in curve}
        if curve["form"] == "kinked_dome":
            past = np.clip(self.ages - curve["decline_age"], 0, None)
            rise = np.clip(self.ages / value["kink_age"], 0, 1)
            height = (rise * np.exp(-value["decline"] * past))[:, None]
        elif curve["form"] == "table":
            height = self.both(self.stock.at_age["tabled"])[:, None]
        else:
            key, x = ("age_50", self.ages[:, None]) if "age_50" in curve else ("length_50", MIDDLES)
            height = population.logistic_curve(x, value[key], value[key] + value["width"])
            if middle := value.get(f"decline_{key}"):
                height *= 1 - population.logistic_curve(x, middle, middle + value["decline_width"])
        return self.at_length[older] * height * (curve.get("minimum_legal_size", 0) < MIDDLES)

    def selectivity(self, name, older):
        early, late = (self.caught_at_length(name, y, older).sum(axis=1) for y in (2000, 2004))
        return np.where(self.stock.years[:, None] < 2004, early, late)

    def fleets(self):
        fleets = {}
        for name, fleet in self.settings["fleets"].items():
            curve = self.selectivity(fleet["selectivity"], self.fleet_age)
            amount = self.stock.amounts[name]
            driver = (
                (amount, None) if "catch" in fleet else (None, self.values[f"q_{name}"] * amount)
            )
            fleets[name] = population.Fleet(curve, *driver)
        return fleets

    def earlier(self):
        mortality = self.values.get("initial_fishing_mortality", 0)
        selected = self.fleets()["fleet_0"].selectivity[0]
        if self.method == "baranov":
            return np.exp(-mortality * selected)
        return 1 - selected * (1 - np.exp(-mortality))

    def seen(self, view):
        """Numbers at age that a survey sees or a fleet catches, in each year of fishing."""
        if "fleet" in view:
            return self.history.catch_at_age[view["fleet"]]
        timing = view["timing"]
        numbers = self.history.numbers[:-1] * self.selectivity(
            view["selectivity"], self.older(view)
        )
        if timing == "start_of_year":
            return numbers
        past = 0 if timing == "before_catch" else 1 if self.method == "start_of_year" else 0.5
        natural = np.exp(-self.biology.natural_mortality / 2)
        return numbers * natural * self.history.fishing_survival**past

    def older(self, view):
        return self.fleet_age if "fleet" in view else 0.5 * (view["timing"] != "start_of_year")

    def sampled(self, view, year):
        """Fish in each of a sample's bins."""
        fish, count = self.seen(view)[year - 2000], self.stock.ages.size
        if view["sex"]:
            fish = fish * np.repeat([view["sex"] == "female", view["sex"] == "male"], count)
        if "bins" in view:
            name = view.get("selectivity") or self.settings["fleets"][view["fleet"]]["selectivity"]
            shares = self.caught_at_length(name, year, self.older(view))
            at_length = fish @ (shares / np.maximum(shares.sum(axis=1, keepdims=True), 1e-300))
            first, last, width = view["bins"].values()
            place = np.clip((MIDDLES - first) // width, 0, (last - first) // width)
            return np.bincount(place.astype(int), at_length)
        fish, ages = fish.reshape(-1, count).sum(axis=0), self.stock.ages
        if error := view["ageing_error"]:
            sd = error.get("sd", 0) + error.get("cv", 0) * ages + 1e-30
            sd = self.stock.at_age["tabled"] if "column" in error else sd
            edges = np.concatenate([[-np.inf], ages[:-1] + 0.5, [np.inf]])
            return fish @ np.diff(stats.norm.cdf(edges, ages[:, None], sd[:, None]))
        return fish
