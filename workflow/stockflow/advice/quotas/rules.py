"""The two quota rules of O'Neill and Leigh (2016)."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import pandas as pd

from stockflow.advice.quotas.indicators import mean_over, read_indicator
from stockflow.data.logbooks.vessels import BEHIND, fewest, yearly_vessels
from stockflow.settings.quota import OVERALL, RULES, MeanCatch, Quota, ReferenceYears
from stockflow.tables.bundles import TableSet
from stockflow.tables.notes import Notes
from stockflow.tables.series import select_series

COLUMNS = [
    *("rule", "root", "indicator", "target", "multiplier", "quota", "basis", "source", "series"),
    *("first_year", "last_year", "value", "tonnage", "capped", "advised"),
]
COUNTS = [BEHIND, "vessels_in_target", "vessels_in_tonnage"]


def quota_tables(
    setting: Quota, indices: Sequence[pd.DataFrame], catches: Sequence[pd.DataFrame], notes: Notes
) -> TableSet:
    """Every quota, and the yearly series behind them."""
    readings, used = [], []
    for basis, name, indicator in setting.indicators():
        place = f"quota.bases.{basis}.{name}"
        rows = select_series(indices, indicator.series, "index", f"{place}.series")
        reading = read_indicator(rows, indicator, setting.years_averaged, place, notes)
        # Only rows from a user's file have a row number.
        source = "given" if rows["source_row"].notna().any() else "estimated"
        about = {"basis": basis, "indicator": name, "source": source, "series": indicator.series}
        recent = range(reading.first_year, reading.last_year + 1)
        reference = indicator.target.years if isinstance(indicator.target, ReferenceYears) else []
        counts = {BEHIND: _vessels(rows, recent), "vessels_in_target": _vessels(rows, reference)}
        readings.append(about | asdict(reading) | counts)
        used.append(rows.assign(series=indicator.series, source=source))
    columns = ["series", "source", "year", "value", BEHIND]
    series = pd.concat(used).reindex(columns=columns).drop_duplicates()
    quotas = apply_rules(pd.DataFrame(readings), _tonnages(setting, catches), setting)
    if isinstance(mean := setting.mean_catch, MeanCatch):
        rows = select_series(catches, mean.series, "catch", "quota.mean_catch.series")
        quotas.loc[quotas["rule"] == "mean_catch", "vessels_in_tonnage"] = _vessels(
            rows, mean.years
        )
    return {"quota": quotas, "quota_series": series}


def apply_rules(readings: pd.DataFrame, tonnages: pd.Series, setting: Quota) -> pd.DataFrame:
    """multiplier = (value / target)^(1 / root), and quota = min(tonnage * multiplier, maximum).

    A basis's overall multiplier is the mean of its indicators'.
    """
    parts = []
    for basis, own in readings.groupby("basis", sort=False):
        source = own["source"].iloc[0] if own["source"].nunique() == 1 else "mixed"
        overall = pd.DataFrame({"basis": [basis], "indicator": OVERALL, "source": source})
        rows = pd.concat([own, overall], ignore_index=True)
        for rule, tonnage in tonnages.items():
            for root in setting.roots:
                each = (own["value"] / own["target"]) ** (1 / root)
                multipliers = [*each, each.mean()]
                parts.append(
                    rows.assign(rule=rule, root=root, tonnage=tonnage, multiplier=multipliers)
                )
    table = pd.concat(parts, ignore_index=True)
    unlimited = table["tonnage"] * table["multiplier"]
    table["quota"] = unlimited.clip(upper=setting.maximum)
    table["capped"] = table["quota"] < unlimited
    table["advised"] = False
    if setting.advice:
        chosen = pd.Series(setting.advice.model_dump() | {"indicator": OVERALL})
        table["advised"] = (table[chosen.index] == chosen).all(axis=1)
    return table.reindex(columns=[*COLUMNS, *COUNTS]).astype(
        {"first_year": "Int64", "last_year": "Int64"}
    )


def _vessels(rows: pd.DataFrame, years: Sequence[Any]) -> float:
    """Of the thinnest year, since a mean less the published years gives that one back."""
    counted = rows.assign(vessels=yearly_vessels(rows).fillna(0.0).to_numpy())
    return float(fewest(0.0, *(mean_over(counted, "vessels", [year], "quota") for year in years)))


def _tonnages(setting: Quota, catches: Sequence[pd.DataFrame]) -> pd.Series:
    """What each rule multiplies."""
    tonnages = {rule: getattr(setting, rule) for rule in RULES}
    if isinstance(mean := setting.mean_catch, MeanCatch):
        rows = select_series(catches, mean.series, "catch", "quota.mean_catch.series")
        tonnages["mean_catch"] = mean_over(rows, "catch", mean.years, "quota.mean_catch.years")
    return pd.Series(tonnages, dtype=float).dropna()
