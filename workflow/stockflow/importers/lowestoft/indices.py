"""Surveys as indices, one for each age."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from stockflow.importers.lowestoft.stock import Stock, spans
from stockflow.importers.lowestoft.surveys import Survey

# Each index has its own catchability and sigma to estimate.
FEWEST_VALUES = 4
SPAWNERS = "spawners"


@dataclass(frozen=True)
class Index:
    """A series, and the settings that say what it measures."""

    name: str
    values: pd.Series
    settings: dict[str, Any]


def indices_of(
    surveys: list[Survey], stock: Stock, spawning_time: float, remarks: list[str]
) -> list[Index]:
    """Those that the model can fit."""
    indices, labels, years = [], list[str](), stock.numbers.index
    for survey in surveys:
        label = stem = "_".join(re.findall("[a-z0-9]+", survey.name.lower())) or "survey"
        while label in labels:
            label = f"{stem}_{labels.index(label) + 2}"
        labels.append(label)
        if zeros := (survey.values == 0).sum().sum():
            remarks.append(f'"{survey.name}" is 0 in {zeros} of its cells, which are left out.')
        unseen, short = set[int](), []
        for suffix, values, settings in _measures(survey, stock, spawning_time, remarks):
            values, ahead = values[values > 0], settings.get("years_ahead", 0)
            # Older fish can be counted as the year after the last catch starts.
            is_early = settings["timing"] == 0 and not _sees_recruits(settings, stock)
            seen = range(years[0] - ahead, years[-1] + 1 + is_early - ahead)
            outside = [year for year in values.index if year not in seen]
            if len(values) - len(outside) < FEWEST_VALUES:
                short.append(f"{label}_{suffix}")
                continue
            unseen |= set(outside)
            excluded = {"exclude_years": outside} if outside else {}
            indices.append(Index(f"{label}_{suffix}", values, settings | excluded))
        if unseen:
            remarks.append(
                f'"{survey.name}" is not fitted in {spans(unseen)}, for which there is no catch.'
            )
        if short:
            remarks.append(f"Left out, with under {FEWEST_VALUES} values: {', '.join(short)}.")
    return indices


def _sees_recruits(settings: dict[str, Any], stock: Stock) -> bool:
    return "ages" in settings and bool(settings["ages"]["first"] == stock.numbers.columns[0])


def _measures(
    survey: Survey, stock: Stock, spawning_time: float, remarks: list[str]
) -> Iterator[tuple[str, pd.Series, dict[str, Any]]]:
    """For each index: the end of its name, its values, and its settings."""
    values, first, last = survey.values, *map(int, stock.numbers.columns[[0, -1]])
    if survey.is_biomass:
        remarks.append(
            f'"{survey.name}" has no ages, and is taken for an index of spawning biomass: of the '
            "fish at spawning_time, by their mean maturity over the years. From a time of 0.25 "
            "they have their weights in the catch. If it measures anything else, edit its settings."
        )
        yield "biomass", values[0], {"selectivity": SPAWNERS, "timing": spawning_time}
        return
    oldest = min(int(values.columns[-1]), last)
    is_open = oldest == last or survey.has_plus_group or _has_unmarked_plus_group(values)
    if values.columns[-1] > last:
        remarks.append(f'The ages of "{survey.name}" from {last} up are added into the plus group.')
    elif is_open and not survey.has_plus_group:
        remarks.append(f'Age {oldest} of "{survey.name}" is taken to hold all older fish too.')
    for age in range(min(int(values.columns[0]), oldest), oldest + 1):
        of_age = {"of": "numbers", "ages": {"first": age, "last": age}}
        seen = of_age | {"timing": round(survey.timing, 4)}
        if age < first:
            remarks.append(
                f'Age {age} of "{survey.name}" is below the first age of the catch, and is fitted '
                f"as an index of the same fish when they reach age {first}."
            )
            later = {
                "ages": {"first": first, "last": first},
                "timing": 0,
                "years_ahead": first - age,
            }
            yield f"age_{age}", values[age], seen | later
        elif age == oldest and is_open:
            older = values.loc[:, age:]
            # An age that was never counted does not make every year's sum unknown.
            total = older.loc[:, older.notna().any()].sum(axis=1, skipna=False)
            yield f"age_{age}_plus", total, seen | {"ages": {"first": age}}
        else:
            yield f"age_{age}", values[age], seen


def _has_unmarked_plus_group(values: pd.DataFrame) -> bool:
    """Whether cohorts shrink with age, and then seem to grow on reaching the last."""
    if values.shape[1] < 3:
        return False
    logs = np.log(values.where(values > 0))
    change = (logs - logs.shift(1).shift(1, axis=1)).mean()
    return bool(change.iloc[-2] < 0 < change.iloc[-1])
