"""Options set against their risks, and the largest catch that reaches the target."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import cache

import numpy as np
import pandas as pd

from stockflow.advice.forecast_start import Start
from stockflow.advice.forecasts import ConstantCatch, ConstantRate, Option, Paths, forecast
from stockflow.advice.pooling import weighted_quantiles
from stockflow.compilation import Floats
from stockflow.settings.advice import Advice, HockeyStick

MULTIPLES = (0.5, 0.75, 1.0, 1.25, 1.5)
EVENTS = ("below_limit", "above_target", "catch_not_taken")
KINDS = {ConstantCatch: "catch", ConstantRate: "harvest_rate", HockeyStick: "rule"}
RATE_WORDS = {
    "current": "the current rate",
    "target": "the target rate",
    "msy": "the MSY rate",
    "spr": "the SPR rate",
    "f01": "the F0.1 rate",
}
DIGITS = 3
MOST_HALVINGS = 24
MORE_THAN_ANY_STOCK = 1e15
# Weights that should sum to a probability may miss it by their rounding.
SLACK = 1e-9


def rounded(tonnes: float, how: Callable[[float], int] = round) -> float:
    """To three significant digits."""
    if tonnes <= 0:
        return 0.0
    power = math.floor(math.log10(tonnes)) + 1 - DIGITS
    return float(f"{how(round(tonnes / 10.0**power, 9))}e{power}")


def options_of(
    settings: Advice, last_catch: float, yields: Mapping[str, float], starts: Sequence[Start]
) -> dict[str, Option]:
    """Every option by its name. `yields` are more catches to try by default, by their meaning."""
    catches = dict.fromkeys(settings.catch or (), "")
    if settings.catch is None:
        meanings = {"last catch" if x == 1 else f"{x:g} x last catch": x for x in MULTIPLES}
        amounts = {name: x * last_catch for name, x in meanings.items()} | dict(yields)
        catches = {rounded(x): f" ({name})" for name, x in reversed(amounts.items())} | {0.0: ""}
    options: dict[str, Option] = {
        f"{catch:,.10g} t{meaning}": ConstantCatch(catch=catch)
        for catch, meaning in sorted(catches.items())
    }
    for rate in settings.harvest_rate:
        options[_rate_words(rate)] = ConstantRate(harvest_rate=rate)
    for rule in settings.rules:
        lower = _percent(rule.lower, [start.limit_on_target_basis for start in starts], "limit")
        upper = _percent(rule.upper, [start.target for start in starts], "target")
        options[f"{lower}:{upper} rule, up to {_rate_words(rule.harvest_rate)}"] = rule
    return options


def _rate_words(rate: float | str) -> str:
    return RATE_WORDS[rate] if isinstance(rate, str) else f"a rate of {rate:.10g}"


def _percent(given: float | None, defaults: Sequence[Floats], name: str) -> str:
    levels = np.unique(np.concatenate(defaults)) if given is None else [given]
    return f"{100 * levels[0]:.8g}" if len(levels) == 1 else name


def risk_table(paths: Paths, weights: Floats, first_year: int) -> pd.DataFrame:
    """The probability of each event in each year."""
    years = first_year + np.arange(paths["catch"].shape[1])
    return pd.DataFrame({"year": years} | {name: weights @ paths[name] for name in EVENTS})


def decision(paths: Paths, weights: Floats, interim: int) -> dict[str, float]:
    """An option's row of the decision table. It begins after `interim` years.

    Biomass is counted before a year's catch, so the option first moves it a year after that.
    """
    catch = paths["catch"][:, interim:]
    middles = {
        "first_catch": catch[:, 0],
        "mean_catch": catch.mean(axis=1),
        "depletion": paths["depletion"][:, -1],
        "exploitable_depletion": paths["exploitable_depletion"][:, -1],
    }
    events = {
        "above_target": paths["above_target"][:, -1],
        "below_limit": paths["below_limit"][:, -1],
        "ever_below_limit": paths["below_limit"][:, interim + 1 :].any(axis=1),
        "catch_not_taken": paths["catch_not_taken"][:, interim:].any(axis=1),
    }
    medians = {name: weighted_quantiles(x, weights, [0.5])[0] for name, x in middles.items()}
    return medians | {name: float(weights @ happened) for name, happened in events.items()}


def largest_passing(chance: Callable[[float], float], probability: float, ceiling: float) -> float:
    """The largest catch of three digits, up to `ceiling`, with that chance. NaN if 0 fails too.

    The search halves from the top, since on Ricker's curve less catch need not leave more fish.
    """

    def passes(catch: float) -> bool:
        return chance(catch) >= probability - SLACK

    high = rounded(ceiling, math.ceil)
    for _ in range(MOST_HALVINGS):
        if passes(low := rounded(high / 2)):
            break
        high = low
    else:
        return 0.0 if passes(0.0) else math.nan
    while low < (middle := rounded((low + high) / 2)) < high:
        low, high = (middle, high) if passes(middle) else (low, middle)
    return low


def largest_catches(
    starts: Sequence[Start], settings: Advice, first_year: int, years: Sequence[int]
) -> pd.DataFrame:
    """For each year and probability, the largest constant catch that meets the goal.

    A draw meets it if the catch is taken until that year, and the year starts at the target.
    """
    weights, interim = np.concatenate([start.weight for start in starts]), settings.interim_catch
    begins = len(interim)

    @cache
    def chances(catch: float) -> dict[int, float]:
        paths = forecast(starts, ConstantCatch(catch=catch), interim, max(years) - first_year + 1)
        reached, short = paths["above_target"], paths["catch_not_taken"]
        return {
            first_year + y: float(weights @ (reached[:, y] & ~short[:, begins:y].any(axis=1)))
            for y in range(reached.shape[1])
        }

    everything = forecast(starts, ConstantCatch(catch=MORE_THAN_ANY_STOCK), interim, begins + 1)
    ceiling, rows = 1.1 * everything["catch"][:, -1].max(), []
    for year in dict.fromkeys(years):

        def chance(catch: float, year: int = year) -> float:
            return chances(catch)[year]

        for probability in dict.fromkeys(settings.probability):
            catch = largest_passing(chance, probability, ceiling)
            outcome = "no catch reaches the target" if math.isnan(catch) else "found"
            achieved = math.nan if math.isnan(catch) else chance(catch)
            rows.append((year, probability, catch, achieved, chance(0.0), outcome))
    columns = ["year", "probability", "catch", "achieved", "with_no_catch", "outcome"]
    return pd.DataFrame(rows, columns=columns)
