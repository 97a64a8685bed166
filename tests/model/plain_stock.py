"""A random stock's settings worked through the published formulas and the plain simulator."""

import numpy as np
from scipy import interpolate, stats

from stockflow.simulate import population

# Fine enough that sums over it stand for integrals over length.
EDGES = np.concatenate([[-np.inf], np.arange(1, 3001) / 20, [np.inf]])
MIDDLES = np.arange(EDGES.size - 1) / 20 + 0.025


def changed(name, setting, values, years, covariate):
    """A changing parameter in each of the years, as its settings describe it."""
    levels = np.full(years.size, values[name])
    for year, block in sorted(setting.get("blocks", {}).items()):
        levels[years >= year] = values[name if block == "base" else f"{name}_from_{year}"]
    shifts = values.get(f"{name}_effect", 0) * covariate
    if own := setting.get("deviations"):
        innovations = np.array([values.get(f"{name}_innovation_{year}", 0) for year in years])
        first = min(y for y in range(years.size) if f"{name}_innovation_{years[y]}" in values)
        lags = np.subtract.outer(years[first:], years[first:])
        correlations = values.get(f"{name}_correlation", 0) ** abs(lags)
        factor = lags >= 0 if own["form"] == "random_walk" else np.linalg.cholesky(correlations)
        shifts[first:] += values[f"{name}_sd"] * (factor @ innovations[first:])
    if setting["link"] == "logit":
        return stats.logistic.cdf(stats.logistic.ppf(levels) + shifts)
    return np.exp(np.log(levels) + shifts) if setting["link"] == "log" else levels + shifts


def double_normal(x, peak, value):
    start, end, top = value.get("initial", 0), value.get("final", 0), peak + value["plateau"]
    rise, decline = (
        stats.norm.pdf((x - middle) / value[key]) / stats.norm.pdf(0)
        for middle, key in ((peak, "rise_sd"), (top, "decline_sd"))
    )
    return np.select(
        [x < peak, x > top], [start + (1 - start) * rise, end + (1 - end) * decline], 1
    )


def through_levels(form, x, levels):
    knots = sorted(levels)
    heights = np.array([levels[knot] for knot in knots])
    if form == "free":
        curve = np.append(0, heights)[np.searchsorted(knots, x, side="right")]
    else:
        spline = interpolate.make_interp_spline(knots, np.log(heights), bc_type="natural")
        curve = np.exp(spline(np.clip(x, knots[0], knots[-1])))
    return curve / curve.max()


class PlainStock:
    def __init__(self, stock, values, deviations):
        self.stock, self.values, self.settings = stock, values, stock.settings
        self.males, self.method = self.settings["males"], stock.method
        self.ages = self.both(stock.ages)
        self.at_length = {older: self.lengths(older) for older in (0.0, 0.5)}
        self.fleet_age = 0.0 if self.method == "start_of_year" else 0.5
        self.years, self.changed = np.append(stock.years, stock.years[-1] + 1), {}
        for name, setting in (stock.changes.parameters if stock.changes else {}).items():
            self.changed[name] = changed(name, setting, values, self.years, stock.changes.covariate)
        self.biologies = [self.make_biology(year) for year in self.years]
        self.deviations, self.fished = self.corrected(deviations), self.fleets()
        self.history = population.simulate(
            self.biologies,
            self.fished,
            self.deviations,
            self.method,
            self.earlier(),
            self.older_ages(),
        )

    def values_in(self, year):
        return self.values | {name: path[year - 2000] for name, path in self.changed.items()}

    def by_year(self, name):
        """A parameter in each year of fishing, or 1 where there is none."""
        return np.array([self.values_in(year).get(name, 1) for year in self.stock.years])

    def of_biology(self, key):
        return np.array([getattr(biology, key) for biology in self.biologies[:-1]])

    def older_ages(self):
        setting = self.settings["recruitment"].get("deviations", {})
        if not setting.get("initial_ages"):
            return 0.0
        sd = self.values["recruitment_sd"]
        own = [self.values.get(f"initial_innovation_at_age_{age}", 0) for age in self.ages]
        return sd * np.array(own) - setting["bias_correction"] * sd**2 / 2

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

    def make_biology(self, year):
        at_age, values, settings = self.stock.at_age, self.values_in(year), self.settings
        if self.stock.changes:
            at_age = at_age | {key: x[year - 2000] for key, x in self.stock.changes.at_age.items()}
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
            settings.get("spawning_time", 0.0),
        )

    def corrected(self, deviations):
        setting = self.settings["recruitment"].get("deviations", {})
        if not setting.get("bias_correction"):
            return deviations
        own, main = (np.isin(self.years, years) for years in self.deviation_years())
        lags = abs(np.subtract.outer(self.years, self.years))
        with_sum = self.values.get("recruitment_autocorrelation", 0) ** lags @ main
        # The variance of each, given that the main years sum to zero.
        share = 1 - with_sum**2 / (with_sum @ main) if main.any() else 1
        return deviations - own * share * self.values["recruitment_sd"] ** 2 / 2

    def deviation_years(self):
        """Those with a recruitment deviation, and those that sum to zero."""

        def span(given):
            ends = (str(given.get(key, "last")) for key in ("first", "last"))
            first, last = (
                sum(map(int, end.replace("last", str(self.years[-2])).replace("- ", "-").split()))
                for end in ends
            )
            return np.arange(first, last + 1)

        setting = self.settings["recruitment"].get("deviations")
        own = span(setting) if setting else np.arange(0)
        main = (setting or {}).get("sum_to_zero", True)
        return own, span(main) if isinstance(main, dict) else own[: own.size * main]

    def caught_at_length(self, name, year, older):
        """The share of each age that is of each length and is selected."""
        setting = self.settings["selectivity"][name]
        is_block = year >= 2004 and "blocks" in setting
        curve, suffix = (setting["blocks"][2004], f"{name}_2004") if is_block else (setting, name)
        values = self.values_in(year)
        value = {key: values.get(f"{key}_{suffix}") for key in curve}
        x = MIDDLES if curve["form"].startswith("length") else self.ages[:, None]
        if "at" in curve:
            levels = {knot: values[f"selectivity_at_{knot:g}_{suffix}"] for knot in curve["at"]}
            height = through_levels(curve["form"], x, levels)
        elif "plateau" in curve:
            height = double_normal(x, value.get("peak_age") or value["peak_length"], value)
        elif curve["form"] == "kinked_dome":
            past = np.clip(self.ages - curve["decline_age"], 0, None)
            rise = np.clip(self.ages / value["kink_age"], 0, 1)
            height = (rise * np.exp(-value["decline"] * past))[:, None]
        elif curve["form"] == "table":
            height = self.both(self.stock.at_age["tabled"])[:, None]
        else:
            key = "age_50" if "age_50" in curve else "length_50"
            height = population.logistic_curve(x, value[key], value[key] + value["width"])
            if middle := value.get(f"decline_{key}"):
                height *= 1 - population.logistic_curve(x, middle, middle + value["decline_width"])
        return self.at_length[older] * height * (curve.get("minimum_legal_size", 0) < MIDDLES)

    def selectivity(self, name, older):
        if name is None:
            return 1.0
        return np.array([self.caught_at_length(name, y, older).sum(1) for y in self.stock.years])

    def fleets(self):
        fleets = {}
        for name, fleet in self.settings["fleets"].items():
            curve = self.selectivity(fleet["selectivity"], self.fleet_age)
            factor = f"catch_multiplier_{name}" if "catch" in fleet else f"q_{name}"
            amount = self.stock.amounts[name] * self.by_year(factor)
            driver = (amount, None) if "catch" in fleet else (None, amount)
            fleets[name] = population.Fleet(curve, *driver)
        return fleets

    def earlier(self):
        mortality = self.values.get("initial_fishing_mortality", 0)
        selected = self.fished["fleet_0"].selectivity[0]
        if self.method == "baranov":
            return np.exp(-mortality * selected)
        return 1 - selected * (1 - np.exp(-mortality))

    def seen(self, view):
        """Numbers at age that a survey sees or a fleet catches, in each year of fishing."""
        if "fleet" in view:
            return self.history.catch_at_age[view["fleet"]]
        timing = view["timing"]
        numbers = self.history.numbers[:-1] * self.selectivity(
            view.get("selectivity"), self.older(view)
        )
        if timing == "start_of_year":
            return numbers
        natural = np.exp(-self.of_biology("natural_mortality"))
        if not isinstance(timing, str):
            by_effort = {
                name: population.Fleet(one.selectivity, None, one.fishing_mortality[:, None])
                for name, one in self.fished.items()
                if one.catch is None
            }
            effort = population.past_effort(by_effort, self.method)
            fished = self.history.fishing_survival / effort
            return numbers * population.share_alive(self.method, timing, natural * effort, fished)
        past = 0 if timing == "before_catch" else 1 if self.method == "start_of_year" else 0.5
        return numbers * np.sqrt(natural) * self.history.fishing_survival**past

    def older(self, view):
        if "fleet" in view:
            return self.fleet_age
        timing = view["timing"]
        return 0.5 * (timing != "start_of_year" if isinstance(timing, str) else timing >= 0.25)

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
