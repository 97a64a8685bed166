"""A parameter is a number, which is fixed, or a proper prior, which is estimated."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Tag, model_validator

from stockflow.settings.base import NonNegative, Number, Positive, Section, SettingError, chosen_by


class Prior(Section):
    """What every prior has."""

    low: Number | None = None
    """Lower bound. By default the least that the parameter can be."""
    high: Number | None = None
    """Upper bound. By default the most that the parameter can be."""

    @model_validator(mode="after")
    def _bounds_are_ordered(self) -> Self:
        if self.low is not None and self.high is not None and self.low >= self.high:
            raise SettingError(f"low ({self.low:g}) must be less than high ({self.high:g}).", "low")
        return self


class NormalPrior(Prior):
    """A normal prior, cut off at its bounds."""

    prior: Literal["normal"]
    mean: Number
    """The mean before any cutting off."""
    sd: Positive
    """The standard deviation before any cutting off."""


class LognormalPrior(Prior):
    """A prior under which log(value - shift) is normal."""

    prior: Literal["lognormal"]
    median: Positive
    """The median of the value itself."""
    log_sd: Positive
    """The standard deviation of the logarithm."""
    shift: NonNegative = 0.0
    """The value that the parameter stays above."""

    @model_validator(mode="after")
    def _lies_above_shift(self) -> Self:
        if min(self.median, math.inf if self.high is None else self.high) <= self.shift:
            raise SettingError("shift must be less than median and high.", "shift")
        return self


class BetaPrior(Prior):
    """A beta prior, stretched between its bounds."""

    prior: Literal["beta"]
    mean: Number
    """The mean, on the parameter's own scale."""
    sd: Positive
    """The standard deviation, on the parameter's own scale."""

    def shapes(self) -> tuple[float, float]:
        """The two shape parameters that give this mean and standard deviation."""
        if self.low is None or self.high is None:
            raise ValueError("A beta prior on this parameter needs low and high. Add them.")
        width = self.high - self.low
        mean = (self.mean - self.low) / width
        size = mean * (1 - mean) / (self.sd / width) ** 2 - 1
        return mean * size, (1 - mean) * size


class UniformPrior(Prior):
    """A prior that is flat between its bounds."""

    prior: Literal["uniform"]
    low: Number
    """Lower bound."""
    high: Number
    """Upper bound."""


class LogUniformPrior(Prior):
    """A prior that is flat in the logarithm between its bounds."""

    prior: Literal["log_uniform"]
    low: Positive
    """Lower bound."""
    high: Positive
    """Upper bound."""


PARAMETER_ADVICE = (
    "Give a number, or a prior such as {prior: uniform, low: 0.3, high: 0.9}. "
    "The priors are normal, lognormal, beta, uniform and log_uniform."
)

Parameter = Annotated[
    Annotated[Number, Tag("<number>")]
    | Annotated[NormalPrior, Tag("<normal>")]
    | Annotated[LognormalPrior, Tag("<lognormal>")]
    | Annotated[BetaPrior, Tag("<beta>")]
    | Annotated[UniformPrior, Tag("<uniform>")]
    | Annotated[LogUniformPrior, Tag("<log_uniform>")],
    chosen_by(lambda v: v.get("prior") if isinstance(v, dict) else "number", PARAMETER_ADVICE),
]


def bounded(parameter: Any, least: float, most: float) -> Any:
    """Keeps a parameter above `least` and at or below `most`, which bound its prior too."""
    allowed = f"above {least:g}" + (f" and at most {most:g}" if most < math.inf else "")
    allowed += ", not per cent (%)" if most == 1 else ""
    if not isinstance(parameter, Prior):
        if not least < parameter <= most:
            raise ValueError(f"{parameter:g} is not possible. Give a value {allowed}.")
        return parameter
    for key in ("low", "high", "mean", "median"):
        value = getattr(parameter, key, None)
        if value is not None and not least <= value <= most:
            raise SettingError(f"{value:g} is not possible. Give a value {allowed}.", key)
    bounds = {"low": least, "high": most if most < math.inf else None}
    kept = type(parameter)(**bounds | parameter.model_dump(exclude_none=True))
    if isinstance(kept, BetaPrior) and min(kept.shapes()) < 1:
        raise ValueError(
            "This beta prior has no peak between its bounds. "
            "Lower sd, or move mean away from the bounds."
        )
    return kept


def within(least: float, most: float = math.inf) -> AfterValidator:
    """The same, as part of a type."""
    return AfterValidator(lambda parameter: bounded(parameter, least, most))


PositiveParameter = Annotated[Parameter, within(0)]


class ClosedForm(Section):
    """A standard deviation taken from the residuals, and held between bounds."""

    min: NonNegative = 0.0
    """The floor."""
    max: Positive | None = None
    """The ceiling."""
    divisor: Literal["n", "n-1"] = "n"
    """What divides the sum of squares. n gives the maximum-likelihood estimate."""

    @model_validator(mode="after")
    def _bounds_are_ordered(self) -> Self:
        if self.max is not None and self.max < self.min:
            raise SettingError("max must be at least min.", "max")
        return self


def _spread_form(value: Any) -> str:
    return "closed" if isinstance(value, dict) and "prior" not in value else "parameter"


Spread = Annotated[
    Annotated[PositiveParameter, Tag("<parameter>")] | Annotated[ClosedForm, Tag("<closed>")],
    chosen_by(_spread_form, PARAMETER_ADVICE),
]


def span(parameter: Any) -> tuple[float, float]:
    """The least and the most that a parameter can well be: its bounds, or three sd each way."""
    parameter = getattr(parameter, "base", parameter)
    if not isinstance(parameter, Prior):
        return parameter, parameter
    low = -math.inf if parameter.low is None else parameter.low
    high = math.inf if parameter.high is None else parameter.high
    ends = low, high
    if isinstance(parameter, NormalPrior):
        ends = parameter.mean - 3 * parameter.sd, parameter.mean + 3 * parameter.sd
    elif isinstance(parameter, LognormalPrior):
        factor, above = math.exp(min(3 * parameter.log_sd, 100)), parameter.median - parameter.shift
        ends = parameter.shift + above / factor, parameter.shift + above * factor
    return min(max(ends[0], low), high), min(max(ends[1], low), high)


def middle(parameter: Any) -> float:
    """A typical value: the number, the prior's mean or median, or the middle of its range."""
    parameter = getattr(parameter, "base", parameter)
    low, high = span(parameter)
    flat = math.sqrt(low * high) if isinstance(parameter, LogUniformPrior) else (low + high) / 2
    stated: float = getattr(parameter, "mean", getattr(parameter, "median", flat))
    return min(max(stated, low), high)
