"""The stock's future under one option, for all draws at once. It follows `model.population`."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from stockflow.advice.forecast_fishing import (
    LEAST_BIOMASS,
    available,
    fish_at_rate,
    fish_for_catch,
    total,
)
from stockflow.advice.forecast_start import RATE_POINTS, Start
from stockflow.compilation import Floats
from stockflow.model.recruitment import beverton_holt
from stockflow.settings.advice import HockeyStick
from stockflow.settings.base import Section

# A catch counts as taken if no more than this share of it is missed.
TOLERATED_SHORTFALL = 0.01


class ConstantCatch(Section):
    """The same tonnes every year."""

    catch: float


class ConstantRate(Section):
    """The same share of the hardest-fished age every year: a number, or the name of a rate."""

    harvest_rate: float | str


Option = ConstantCatch | ConstantRate | HockeyStick
Paths = dict[str, Any]
"""Arrays by draw and future year: numbers, or whether something happened."""


def hockey_stick(depletion: Floats, lower: Floats | float, upper: Floats | float) -> Floats:
    """The share of the highest rate: 0 up to `lower`, and rising in a line to 1 at `upper`."""
    return np.clip((depletion - lower) / np.maximum(upper - lower, 1e-12), 0.0, 1.0)


def forecast(
    starts: Sequence[Start],
    option: Option,
    interim: Sequence[float] = (),
    years: int | None = None,
    share: float = 1.0,
) -> Paths:
    """Take the interim catches and then follow the option. Every option meets the same recruits.

    `share` multiplies the harvest rate of a rate or a rule.
    """
    first = [ConstantCatch(catch=catch) for catch in interim]
    later = [option] * ((years or starts[0].surprise.shape[1]) - len(first))
    parts = [_run(start, [*first, *later], share) for start in starts]
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def _run(start: Start, options: Sequence[Option], share: float) -> Paths:
    numbers, spawn, rows = start.numbers.copy(), list(start.earlier_spawn.T), []
    natural = start.half_survival**2
    for year, option in enumerate(options):
        # With no lag the first age cannot spawn, so whatever it holds yet counts for nothing.
        parents = spawn[year] if start.form.lag else total(numbers, start.spawning_weight)
        recruits = _on_curve(start, parents) * start.surprise[:, year]
        numbers[:, :: start.form.ages] = recruits[:, None] * start.recruit_share
        spawn.append(total(numbers, start.spawning_weight))
        ssb = total(numbers, start.mature_weight)
        depletion = ssb / start.unfished_spawning
        exploitable = total(start.selectivity, available(start, numbers))
        exploitable /= start.unfished_exploitable
        for_target = np.where(start.target_on_spawning, depletion, exploitable)
        if isinstance(option, ConstantCatch):
            survival, catch = fish_for_catch(start, numbers, option.catch)
            short = catch < (1 - TOLERATED_SHORTFALL) * option.catch
        else:
            survival, catch = fish_at_rate(start, numbers, share * _rate(start, option, for_target))
            short = np.zeros(catch.size, dtype=bool)
        for_limit = np.where(start.limit_on_spawning, depletion, exploitable)
        rows.append(
            {
                "ssb": ssb,
                "depletion": depletion,
                "exploitable_depletion": exploitable,
                "recruitment": recruits,
                "harvest_rate": 1 - survival.min(axis=1),
                "catch": catch,
                # So that a draw whose arithmetic fails is never counted as safe.
                "below_limit": ~(for_limit >= start.limit),
                "above_target": for_target >= start.target,
                "catch_not_taken": short,
            }
        )
        numbers = _older(start, numbers * natural * survival)
    return {name: np.column_stack([row[name] for row in rows]) for name in rows[0]}


def _on_curve(start: Start, parents: Floats) -> Floats:
    x: Any = np.maximum(parents / start.unfished_spawn, LEAST_BIOMASS)
    shape: Any = start.shape
    share = x * np.exp(shape * (1 - x)) if start.form.is_ricker else beverton_holt(x, shape)
    return start.r0 * share


def _older(start: Start, survivors: Floats) -> Floats:
    ages, numbers = start.form.ages, np.zeros_like(survivors)
    numbers[:, 1:] = survivors[:, :-1]
    numbers[:, ::ages] = 0.0
    if start.form.plus_group:
        numbers[:, ages - 1 :: ages] += survivors[:, ages - 1 :: ages]
    return numbers


def _rate(start: Start, option: ConstantRate | HockeyStick, depletion: Floats) -> Floats:
    given = option.harvest_rate
    is_named = isinstance(given, str)
    rate = start.rates[:, RATE_POINTS[str(given)]] if is_named else np.full(depletion.size, given)
    if isinstance(option, ConstantRate):
        return rate
    lower = start.limit_on_target_basis if option.lower is None else option.lower
    upper = start.target if option.upper is None else option.upper
    return rate * hockey_stick(depletion, lower, upper)
