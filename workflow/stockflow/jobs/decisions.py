"""The tables that weigh a pool's or a scenario's options, and a pool's row of advice."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from stockflow.advice.advised import Advised, held_to_risk
from stockflow.advice.decisions import EVENTS, SLACK, decision, largest_catches, risk_table
from stockflow.advice.forecast_start import Start
from stockflow.advice.forecasts import ConstantCatch, Option, Paths, forecast
from stockflow.advice.options import (
    KINDS,
    advised_name,
    advised_option,
    in_words,
    name_of,
    options_of,
)
from stockflow.advice.pooling import weighted_quantiles
from stockflow.advice.shortfalls import interim_warnings
from stockflow.compilation import Floats
from stockflow.jobs.pooling import undetermined_share
from stockflow.jobs.summaries import weighted_summary
from stockflow.settings.advice import Advice
from stockflow.settings.reference_points import DEPLETIONS
from stockflow.tables.bundles import TableSet, stack

ADVICE_COLUMNS = (
    *("year", "option", "catch", "last_catch", "limit_risk", "outcome"),
    *("last_catch_year", "change", "decided_catch", "allowed_risk", "risk_from", "risk_until"),
    *("share", "rule_in_words", "undetermined_weight"),
    *("basis", "start_depletion", "start_lower", "start_upper"),
    *("start_below_limit", "start_above_target", "warning"),
)
YEAR_COLUMNS = ("year", "last_catch_year", "risk_from", "risk_until")
# No tonnage is advised if stock size is not determined in more than this share of the weight.
MOST_UNDETERMINED = 0.5


@dataclass(frozen=True)
class Outlook:
    """What is forecast. `members` are rows of pool_weights, and `basis` is that of the target."""

    starts: Sequence[Start]
    settings: Advice
    years: range
    members: pd.DataFrame
    basis: str

    @property
    def weights(self) -> Floats:
        """Each draw's share of the posterior."""
        return np.concatenate([start.weight for start in self.starts])

    @property
    def decided(self) -> int:
        """How many years' catches are already decided."""
        return len(self.settings.interim_catch)

    def last(self, column: str) -> float:
        """The members' median last catch, or its year.

        Not the mean: a fleet driven by effort takes a vast catch from a mode that is vast.
        """
        values, shares = self.members[[column, "weight"]].to_numpy(float).T
        return float(weighted_quantiles(values, shares, [0.5])[0])


def decision_tables(
    outlook: Outlook, yields: Mapping[str, float], target_years: Sequence[int], with_advice: bool
) -> TableSet:
    """Each option's forecasts, risks and decision, the largest catches, and perhaps the advice."""
    starts, settings, interim = outlook.starts, outlook.settings, outlook.settings.interim_catch
    parts = [
        _option_tables(outlook, name, option, forecast(starts, option, interim))
        for name, option in options_of(settings, outlook.last("last_catch"), yields, starts).items()
    ]
    tables = {"largest_catches": largest_catches(starts, settings, outlook.years[0], target_years)}
    if with_advice:
        option = advised_option(settings)
        if undetermined_share(outlook.members) > MOST_UNDETERMINED + SLACK:
            row = _no_tonnage(outlook, option)
        else:
            advised = held_to_risk(starts, option, interim, settings.limit_risk)
            row = _tonnage(outlook, option, advised)
            parts.insert(0, _option_tables(outlook, row["option"], option, advised.paths))
        tables["advice"] = advice_table(row)
    return {name: stack(part[name] for part in parts) for name in parts[0]} | tables


def advice_table(row: Mapping[str, Any]) -> pd.DataFrame:
    """A pool's row of advice.csv, blank where `row` has nothing."""
    table = pd.DataFrame([row], columns=ADVICE_COLUMNS)
    return table.astype(dict.fromkeys(YEAR_COLUMNS, "Int64"))


def shortfall_warnings(outlook: Outlook) -> list[str]:
    """One for each decided catch that the stock may not give."""
    interim = outlook.settings.interim_catch
    paths = forecast(outlook.starts, ConstantCatch(catch=0), interim, outlook.decided + 1)
    missed = outlook.weights @ paths["catch_not_taken"]
    return list(interim_warnings(interim, outlook.years[0], missed))


def _option_tables(outlook: Outlook, name: str, option: Option, paths: Paths) -> TableSet:
    years, weights = outlook.years, outlook.weights
    row = {"kind": KINDS[type(option)], "first_year": years[outlook.decided], "year": years[-1]}
    numbers = {key: path for key, path in paths.items() if key not in EVENTS}
    tables = {
        "forecasts": weighted_summary(numbers, weights, years[0]),
        "risks": risk_table(paths, weights, years[0]),
        "decisions": pd.DataFrame([row | decision(paths, weights, outlook.decided)]),
    }
    for table in tables.values():
        table.insert(0, "option", name)
    return tables


def _tonnage(outlook: Outlook, option: Option, advised: Advised) -> dict[str, Any]:
    share, paths = advised.share, advised.paths
    catch = decision(paths, outlook.weights, outlook.decided)["first_catch"]
    outcome = "within the risk" if share == 1 else "lowered" if share else "closed"
    return _setting(outlook, option, share or 1.0, paths) | {
        "option": advised_name(option, outlook.starts, share),
        "outcome": outcome if advised.is_safe else "closing is not enough",
        "catch": catch,
        "change": catch / outlook.last("last_catch") - 1,
        "share": share,
    }


def _no_tonnage(outlook: Outlook, option: Option) -> dict[str, Any]:
    """Nothing is advised, so the row points to the option as the settings give it."""
    paths = forecast(outlook.starts, option, outlook.settings.interim_catch)
    return _setting(outlook, option, 1.0, paths) | {
        "option": name_of(option, outlook.starts),
        "outcome": "stock size is not determined",
    }


def _setting(outlook: Outlook, option: Option, share: float, paths: Paths) -> dict[str, Any]:
    """What stands around the tonnage: the last catch, the rule, its risk and the stock's status."""
    weights, decided, years = outlook.weights, outlook.decided, outlook.years
    depletion = paths[DEPLETIONS[outlook.basis]][:, decided]
    median, lower, upper = weighted_quantiles(depletion, weights, [0.5, 0.025, 0.975])
    return {
        "year": years[decided],
        "last_catch": outlook.last("last_catch"),
        "last_catch_year": outlook.last("last_catch_year"),
        "decided_catch": outlook.settings.interim_catch[-1] if decided else np.nan,
        "limit_risk": decision(paths, weights, decided)["limit_risk"],
        "allowed_risk": outlook.settings.limit_risk,
        "risk_from": years[decided + 1],
        "risk_until": years[-1],
        "rule_in_words": in_words(option, outlook.starts, share, f"{outlook.basis} biomass"),
        "undetermined_weight": undetermined_share(outlook.members),
        "basis": outlook.basis,
        "start_depletion": median,
        "start_lower": lower,
        "start_upper": upper,
        "start_below_limit": weights @ paths["below_limit"][:, decided],
        "start_above_target": weights @ paths["above_target"][:, decided],
    }
