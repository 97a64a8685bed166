"""The advised catch: one option's catch for one year, held to a stated risk of the limit."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from stockflow.advice.decisions import SLACK, highest_risk
from stockflow.advice.forecast_start import Start
from stockflow.advice.forecasts import ConstantCatch, Option, Paths, forecast
from stockflow.advice.pooling import weighted_quantiles

# An option is lowered in whole percents.
STEPS = 100


class Advised(NamedTuple):
    """An option as it is advised."""

    share: float  # of the option's own rate or catch
    paths: Paths
    is_safe: bool  # False if even a closed fishery passes the risk


def followed(
    starts: Sequence[Start], option: Option, interim: Sequence[float], share: float
) -> Paths:
    """The future if one tonnage is taken in the first open year, and the option follows.

    A rate gives each draw its own catch, but a manager sets one without knowing which draw is
    true. So every draw must give the median catch, which is hardest on the small stocks.
    """
    if isinstance(option, ConstantCatch):
        return forecast(starts, ConstantCatch(catch=share * option.catch), interim)
    weights = np.concatenate([start.weight for start in starts])
    catches = forecast(starts, option, interim, len(interim) + 1, share)["catch"][:, -1]
    tonnage = float(weighted_quantiles(catches, weights, [0.5])[0])
    return forecast(starts, option, [*interim, tonnage], share=share)


def largest_share(passes: Callable[[float], bool]) -> float | None:
    """The largest whole percent that passes, by bisection. None if neither all nor nothing does."""
    if passes(1.0):
        return 1.0
    if not passes(0.0):
        return None
    low, high = 0, STEPS
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if passes(middle / STEPS) else (low, middle)
    return low / STEPS


def held_to_risk(
    starts: Sequence[Start], option: Option, interim: Sequence[float], most_risk: float
) -> Advised:
    """The option, lowered until no year's probability of being below the limit passes the risk."""
    weights = np.concatenate([start.weight for start in starts])

    @cache
    def future(share: float) -> Paths:
        return followed(starts, option, interim, share)

    share = largest_share(
        lambda share: highest_risk(future(share), weights, len(interim)) <= most_risk + SLACK
    )
    return Advised(share or 0.0, future(share or 0.0), is_safe=share is not None)
