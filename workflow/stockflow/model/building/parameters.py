"""The list of a model's parameters, and their priors as arrays."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from stockflow.model.building.context import flags, floats, integers
from stockflow.model.structure import BETA, CLOSED_FORM, FLAT, NORMAL, Parameters, Spread
from stockflow.settings.priors import (
    BetaPrior,
    ClosedForm,
    LognormalPrior,
    LogUniformPrior,
    NormalPrior,
    Prior,
)


class NamedScale(NamedTuple):
    """A prior on the scale that it names: the value, or the log of value - shift."""

    density: int
    low: float
    high: float
    first: float = 0.0
    second: float = 1.0
    is_log: bool = False
    shift: float = 0.0

    def coordinate(self, probability: float) -> float:
        """The unbounded coordinate of one of the prior's quantiles."""
        from scipy import special

        if self.density != NORMAL:
            shapes = (self.first, self.second) if self.density == BETA else (1, 1)
            return float(special.logit(special.betaincinv(*shapes, probability)))
        low, high = special.ndtr((np.array([self.low, self.high]) - self.first) / self.second)
        standard = special.ndtri(low + probability * (high - low))
        value = self.first + self.second * standard
        with np.errstate(all="ignore"):
            above, below = (value - self.low) / self.second, (self.high - value) / self.second
            if math.isfinite(self.low) and math.isfinite(self.high):
                coordinate = np.log(above / below)
            elif math.isfinite(self.low):
                coordinate = above + np.log(-np.expm1(-above))
            elif math.isfinite(self.high):
                coordinate = -below - np.log(-np.expm1(-below))
            else:
                coordinate = standard
        # Bounds far out in the prior's tail leave no digits: start between them.
        return float(coordinate) if np.isfinite(coordinate) else 0.0


def named_scale(prior: Prior) -> NamedScale:
    """A prior of the settings, as the kernels use it."""
    low = -math.inf if prior.low is None else prior.low
    high = math.inf if prior.high is None else prior.high
    match prior:
        case NormalPrior():
            return NamedScale(NORMAL, low, high, prior.mean, prior.sd)
        case BetaPrior():
            return NamedScale(BETA, low, high, *prior.shapes())
        case LogUniformPrior():
            return NamedScale(FLAT, math.log(low), math.log(high), is_log=True)
        case LognormalPrior():
            low, high, median = (
                math.log(value - prior.shift) if value > prior.shift else -math.inf
                for value in (low, high, prior.median)
            )
            return NamedScale(NORMAL, low, high, median, prior.log_sd, True, prior.shift)
    return NamedScale(FLAT, low, high)


class ParameterList:
    """Parameters in the order of their slots."""

    def __init__(self) -> None:
        self.names: list[str] = []
        self.fixed: list[float] = []
        self.priors: dict[int, NamedScale] = {}

    def add(self, name: str, setting: float | Prior | ClosedForm | None) -> int:
        """Give a parameter a slot. A closed form needs none."""
        if setting is None or isinstance(setting, ClosedForm):
            return CLOSED_FORM
        if isinstance(setting, Prior):
            self.priors[len(self.names)] = named_scale(setting)
        self.names.append(name)
        self.fixed.append(math.nan if isinstance(setting, Prior) else setting)
        return len(self.names) - 1

    def spread(self, series: Sequence[tuple[str, float | Prior | ClosedForm, int]]) -> Spread:
        """Standard deviations, from each one's name, setting and number of residuals."""
        forms = [form if isinstance(form, ClosedForm) else ClosedForm() for _, form, _ in series]
        return Spread(
            slot=integers(self.add(name, setting) for name, setting, _ in series),
            low=floats(form.min for form in forms),
            high=floats(form.max or math.inf for form in forms),
            inflation=floats(
                count / (count - 1) if form.divisor == "n-1" else 1
                for form, (_, _, count) in zip(forms, series, strict=True)
            ),
        )

    def arrays(self) -> Parameters:
        """The list, for the kernels."""
        priors = self.priors.values()
        return Parameters(
            fixed=floats(self.fixed),
            slot=integers(self.priors),
            density=integers(prior.density for prior in priors),
            is_log=flags(prior.is_log for prior in priors),
            shift=floats(prior.shift for prior in priors),
            low=floats(prior.low for prior in priors),
            high=floats(prior.high for prior in priors),
            first=floats(prior.first for prior in priors),
            second=floats(prior.second for prior in priors),
        )
