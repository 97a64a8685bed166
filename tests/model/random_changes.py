"""Change through time, flexible selectivity and timings, laid at random over a random stock."""

import numpy as np
import pandas as pd

from tests import stocks

YEARLY = ("weight", "mid_year", "maturity", "male_weight", "eggs", "mortality")
SHARES = ("initial", "final")


class RandomChanges:
    def __init__(self, stock, lasting):
        self.stock, self.lasting, self.pick = stock, lasting, stock.pick
        self.parameters = {}
        """The settings of those that change, by name, each with its link."""
        random, settings, count = stock.random, stock.settings, stock.years.size
        self.covariate = random.uniform(-1, 1, count)[[*range(count), -1]]
        self.at_age = {
            key: stock.at_age[key] * random.uniform(0.8, 1, (count, stock.ages.size))
            for key in YEARLY
            if self.pick(True, False)
        }
        # The year after the last catch is like that year.
        self.at_age = {key: np.vstack([rows, rows[-1]]) for key, rows in self.at_age.items()}
        if isinstance(given := settings["natural_mortality"], dict) and "column" in given:
            self.change(given, "multiplier", "natural_mortality_multiplier")
        else:
            self.change(settings, "natural_mortality", "natural_mortality", identity=True)
        if settings["recruitment"]["lag"]:
            settings["spawning_time"] = self.pick(0.0, 0.3, 0.5, 0.8)
        self.recruitment(settings["recruitment"])
        self.fleets(settings["fleets"])
        for name, index in settings["indices"].items():
            self.index(name, index)
        for samples in (settings["age_compositions"] | settings["length_compositions"]).values():
            if "timing" in samples:
                samples["timing"] = self.pick(samples["timing"], 0.1, 0.7)
        users = ("fleets", "indices", "age_compositions", "length_compositions")
        used = {one.get("selectivity") for key in users for one in settings[key].values()}
        for name in sorted(used - {None}):
            self.curve(settings["selectivity"][name], name)
            for year, block in settings["selectivity"][name].get("blocks", {}).items():
                self.curve(block, f"{name}_{year}")

    def change(self, holder, key, name, share=False, identity=False, chance=0.5):
        if self.stock.random.random() > chance:
            return
        base, number = holder[key], self.stock.parameter
        link = "logit" if share else self.pick("log", "identity") if identity else "log"
        size = 0.01 if link == "identity" else 0.04
        changes = {
            "blocks": self.pick({2002: self.near(base)}, {2005: "base", 2003: self.near(base)}),
            "covariate": {"series": "warmth", "effect": number(2 * size)},
            "deviations": self.deviations(number(size)),
        }
        chosen = self.stock.random.permutation(list(changes))[: self.pick(1, 1, 2, 3)]
        holder[key] = {"base": base} | {str(one): changes[one] for one in chosen}
        self.parameters[name] = holder[key] | {"link": link}
        if link == "identity":
            holder[key]["link"] = link

    def near(self, base):
        if not isinstance(base, dict):
            return self.stock.parameter(0.95 * base)
        return 0.95 * (base.get("mean") or base.get("median") or base["low"] / 0.8)

    def deviations(self, sd):
        setting = {"sd": sd, "first": self.pick(None, 2003), "last": self.pick(None, "last - 2")}
        if self.lasting:
            ended = {"form": "independent", "last": "last - 1"}
            return setting | self.pick({"form": "random_walk"}, ended)
        autoregressive = {"form": "autoregressive", "correlation": self.correlation()}
        return setting | self.pick({"form": "independent"}, {"form": "random_walk"}, autoregressive)

    def correlation(self):
        return self.pick(-0.4, self.stock.parameter(0.6))

    def recruitment(self, setting):
        self.change(setting, "r0", "r0", chance=0.3)
        key = "steepness" if "steepness" in setting else "compensation_ratio"
        is_share = key == "steepness" and setting["curve"] != "ricker"
        self.change(setting, key, key, is_share, chance=0.3)
        if deviations := setting.get("deviations"):
            deviations["first"] = self.pick(2000, 2001)
            deviations["last"] = self.pick("last", "last - 1")
            main = {"first": 2002, "last": self.pick(2005, "last - 2")}
            deviations["sum_to_zero"] = self.pick(True, False, main, main)
            if "bias_correction" in deviations:
                deviations["autocorrelation"] = self.pick(None, *[self.correlation()] * 2)
                deviations["initial_ages"] = self.pick(True, False)

    def fleets(self, fleets):
        for name, fleet in fleets.items():
            if "effort" in fleet:
                self.change(fleet, "catchability", f"q_{name}")
            # A forecast is of the true catch, and the model run on is of the series.
            elif not (self.lasting and name == "fleet_0") and self.pick(True, False):
                fleet["catch_multiplier"] = self.stock.parameter(1.1)
                self.change(fleet, "catch_multiplier", f"catch_multiplier_{name}")

    def index(self, name, index):
        number, ages = self.stock.parameter, self.stock.ages.tolist()
        if index["catchability"] not in (None, "median"):
            self.change(index, "catchability", f"q_{name}", chance=0.8)
        index["power"] = self.pick(None, None, number(0.8))
        if index["series"] == "with_cv" and "likelihood" not in index and self.pick(True, False):
            index |= {"sigma": None, "extra_sd": number(0.1)}
        if "timing" in index:
            index["timing"] = self.pick(index["timing"], 0.1, 0.5, 0.9)
            if span := self.pick(None, {"first": ages[1]}, {"first": ages[1], "last": ages[1]}):
                index |= {"ages": span, "selectivity": self.pick(None, index["selectivity"])}

    def curve(self, curve, suffix):
        number, ages = self.stock.parameter, self.stock.ages.tolist()

        def levels(*knots):
            return dict(zip(knots, (number(0.3), 1.0, number(0.7)), strict=True))

        def halves(scale):
            ends = self.pick({}, {"initial": number(0.1), "final": number(0.4)})
            spreads = {"rise_sd": number(1.2 * scale), "decline_sd": number(2.5 * scale)}
            return {"plateau": number(0.9 * scale)} | spreads | ends

        if other := self.pick(
            None,
            None,
            {"form": "double_normal", "peak_age": number(ages[1] + 0.3)} | halves(1),
            {"form": "length_double_normal", "peak_length": number(45.0)} | halves(8),
            {"form": "free", "at": levels(*ages[:2], ages[-1])},
            {"form": "spline", "at": levels(ages[0] + 0.5, ages[1] + 0.2, ages[-1] - 0.5)},
            {"form": "length_spline", "at": levels(25, 42.5, 60)},
        ):
            for key in set(curve) - {"blocks", "minimum_legal_size"}:
                del curve[key]
            curve |= other
        for knot in curve.get("at", ()):
            self.change(curve["at"], knot, f"selectivity_at_{knot:g}_{suffix}", chance=0.3)
        for key in curve:
            if key not in ("form", "column", "blocks", "minimum_legal_size", "at", "decline_age"):
                self.change(curve, key, f"{key}_{suffix}", key in SHARES, chance=0.25)

    def tables(self):
        ages, years = self.stock.ages, self.stock.years
        steady = {key: x for key, x in self.stock.at_age.items() if key not in self.at_age}
        yearly = [
            stocks.at_age(ages, **{key: rows[y]}).assign(year=year)
            for key, rows in self.at_age.items()
            for y, year in enumerate(years)
        ]
        warmth = {"series": "warmth", "year": years, "value": self.covariate[:-1]}
        at_age = pd.concat([stocks.at_age(ages, **steady), *yearly])
        return {"at_age": at_age, "covariates": pd.DataFrame(warmth)}
