"""Options set against their risks, and the largest catch that reaches the target."""

import math
from collections.abc import Callable, Sequence
from functools import cache

import numpy as np
import pandas as pd

from stockflow.advice.forecast_start import Start
from stockflow.advice.forecasts import ConstantCatch, Paths, forecast
from stockflow.advice.pooling import weighted_quantiles
from stockflow.compilation import Floats
from stockflow.settings.advice import Advice

EVENTS = ("below_limit", "above_target", "catch_not_taken")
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


def risk_table(paths: Paths, weights: Floats, first_year: int) -> pd.DataFrame:
    """The probability of each event in each year."""
    years = first_year + np.arange(paths["catch"].shape[1])
    return pd.DataFrame({"year": years} | {name: weights @ paths[name] for name in EVENTS})


def highest_risk(paths: Paths, weights: Floats, interim: int) -> float:
    """The highest yearly probability of being below the limit, in the years that an option moves.

    Biomass is counted before a year's catch, so those begin a year after the option does.
    """
    return float((weights @ paths["below_limit"][:, interim + 1 :]).max())


def decision(paths: Paths, weights: Floats, interim: int) -> dict[str, float]:
    """An option's row of the decision table. It begins after `interim` years."""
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
        # Interim years count, since every option's future rests on their catches.
        "catch_not_taken": paths["catch_not_taken"].any(axis=1),
    }
    medians = {name: weighted_quantiles(x, weights, [0.5])[0] for name, x in middles.items()}
    chances = {name: float(weights @ happened) for name, happened in events.items()}
    return medians | chances | {"limit_risk": highest_risk(paths, weights, interim)}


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
    def events(catch: float) -> Paths:
        paths = forecast(starts, ConstantCatch(catch=catch), interim, max(years) - first_year + 1)
        return {name: paths[name] for name in EVENTS}

    everything = forecast(starts, ConstantCatch(catch=MORE_THAN_ANY_STOCK), interim, begins + 1)
    ceiling, rows = 1.1 * everything["catch"][:, -1].max(), []
    for year in dict.fromkeys(years):
        end = year - first_year

        def chance(catch: float, end: int = end) -> float:
            reached, short = events(catch)["above_target"], events(catch)["catch_not_taken"]
            return float(weights @ (reached[:, end] & ~short[:, begins:end].any(axis=1)))

        for probability in dict.fromkeys(settings.probability):
            catch = largest_passing(chance, probability, ceiling)
            row: dict[str, object] = {"year": year, "probability": probability, "catch": catch}
            row |= {"with_no_catch": chance(0.0), "outcome": "no catch reaches the target"}
            if not math.isnan(catch):
                until_then = {name: path[:, : end + 1] for name, path in events(catch).items()}
                row |= {
                    "achieved": chance(catch),
                    "outcome": "found",
                    "above_target": float(weights @ until_then["above_target"][:, -1]),
                    "limit_risk": highest_risk(until_then, weights, begins),
                }
            rows.append(row)
    columns = ["year", "probability", "catch", "achieved", "with_no_catch", "outcome"]
    return pd.DataFrame(rows, columns=[*columns, "above_target", "limit_risk"])
