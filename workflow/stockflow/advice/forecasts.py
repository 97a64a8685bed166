"""The stock's future under one option, by the same step that fitted its past.

The fleets keep the proportions that the reference points assume.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from stockflow.advice.forecast_start import RATE_POINTS, Future, Start
from stockflow.advice.reference_points import exploitable_weight
from stockflow.autodiff import Array, clip, evaluate, greatest, maximum, where
from stockflow.compilation import Floats
from stockflow.model.fishing import Fishing, conditions_of, exposed, rate_of_harvest, take_catch
from stockflow.model.maturity import spawners_of
from stockflow.model.population import State, step
from stockflow.settings.advice import HockeyStick
from stockflow.settings.base import Section

# A catch counts as taken if no more than this share of it is missed.
TOLERATED_SHORTFALL = 0.01
BY_FLEET = "catch_by_"


class ConstantCatch(Section):
    """The same tonnes every year."""

    catch: float


class ConstantRate(Section):
    """The same share of the hardest-fished age every year: a number, or the name of a rate."""

    harvest_rate: float | str


Option = ConstantCatch | ConstantRate | HockeyStick
Paths = dict[str, Any]
"""Arrays by draw and future year: numbers, or whether something happened."""


class Rule(NamedTuple):
    """By draw: the highest harvest rate, and the corners of its hockey stick."""

    rate: Floats
    lower: Floats
    upper: Floats


def hockey_stick(depletion: Array, lower: Array, upper: Array) -> Array:
    """The share of the highest rate: 0 up to `lower`, and rising in a line to 1 at `upper`."""
    return clip((depletion - lower) / maximum(upper - lower, 1e-12), 0.0, 1.0)


def forecast(
    starts: Sequence[Start],
    option: Option,
    interim: Sequence[float] = (),
    years: int | None = None,
    share: float = 1.0,
) -> Paths:
    """Take the interim catches and then follow the option. Every option meets the same recruits.

    `share` multiplies the harvest rate of a rate or a rule. With several fleets, `catch_by_<fleet>`
    holds each one's catch.
    """
    first = [ConstantCatch(catch=catch) for catch in interim]
    later = [option] * ((years or starts[0].multipliers.shape[1]) - len(first))
    parts = [_run(start, [*first, *later], share) for start in starts]
    # In a pool, some scenarios may lack a fleet.
    names = dict.fromkeys(name for part in parts for name in part)
    if len(fleets := [name for name in names if name.startswith(BY_FLEET)]) == 1:
        del names[fleets[0]]
    return {
        name: np.concatenate([part.get(name, 0 * part["catch"]) for part in parts])
        for name in names
    }


def future_year(
    _: None, given: tuple[Future, State, Array, Array | Rule]
) -> tuple[dict[str, Array], State]:
    """One draw's year, from its recruitment multiplier, and a catch to seek or a rule to follow."""
    future, state, multiplier, order = given
    stock, method, cap_threshold, selectivity, by_fleet = future.fishery
    natural, weight = stock.natural_survival, stock.biology.catch_weight

    def depletions(numbers: Array, spawners: Array) -> tuple[Array, Array]:
        spawning = (spawners * stock.biology.mature_weight).sum()
        exploitable = (numbers * exploitable_weight(stock, method, selectivity)).sum()
        return spawning / future.unfished_spawning, exploitable / future.unfished_exploitable

    def fish(numbers: Array) -> Fishing:
        if not isinstance(order, Rule):
            conditions = conditions_of(method, natural, [selectivity], weight)
            return take_catch(method, cap_threshold, conditions, numbers, [order])
        # Where fish spawn later in the year, a rule goes by those that would with no fishing.
        spawners = spawners_of(stock.biology, method, numbers, natural, 1.0)
        depletion = where(future.target_on_spawning, *depletions(numbers, spawners))
        rate = rate_of_harvest(
            method, order.rate * hockey_stick(depletion, order.lower, order.upper)
        )
        return Fishing([rate], selectivity * rate)

    year, state = step(stock, method, state, multiplier, natural, fish)
    allowed, (depletion, exploitable) = (
        year.fishing.allowed,
        depletions(year.numbers, year.spawners),
    )
    caught = year.numbers * weight * exposed(method, natural, allowed) * allowed
    row = {
        "ssb": depletion * future.unfished_spawning,
        "depletion": depletion,
        "exploitable_depletion": exploitable,
        "recruitment": year.recruits,
        "harvest_rate": greatest(1 - year.spared.reshape(-1)),
        "catch": caught.sum(),
    }
    for name, part in by_fleet.items():
        row[BY_FLEET + name] = (caught * where(selectivity > 0, part / selectivity, 0.0)).sum()
    return row, state


def _run(start: Start, options: Sequence[Option], share: float) -> Paths:
    future, state, rows = start.future, start.state, []
    for year, option in enumerate(options):
        given = future, state, start.multipliers[:, year], _order(start, option, share)
        row, state = evaluate(future_year, None, given)
        depletions = row["depletion"], row["exploitable_depletion"]
        sought = option.catch if isinstance(option, ConstantCatch) else 0.0
        events = {
            # So that a draw whose arithmetic fails is never counted as safe.
            "below_limit": ~(np.where(future.limit_on_spawning, *depletions) >= start.limit),
            "above_target": np.where(future.target_on_spawning, *depletions) >= start.target,
            "catch_not_taken": row["catch"] < (1 - TOLERATED_SHORTFALL) * sought,
        }
        rows.append(row | events)
    return {name: np.column_stack([row[name] for row in rows]) for name in rows[0]}


def _order(start: Start, option: Option, share: float) -> Floats | Rule:
    ones = np.ones(start.weight.size)
    if isinstance(option, ConstantCatch):
        return ones * option.catch
    given = option.harvest_rate
    rate = share * (start.rates[:, RATE_POINTS[given]] if isinstance(given, str) else ones * given)
    if isinstance(option, ConstantRate):
        # Corners below every stock.
        return Rule(rate, -2 * ones, -ones)
    lower = start.limit_on_target_basis if option.lower is None else ones * option.lower
    return Rule(rate, lower, start.target if option.upper is None else ones * option.upper)
