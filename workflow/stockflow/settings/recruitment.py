"""Settings for the stock-recruit curve and its deviations."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import ValidationInfo, field_validator, model_validator

from stockflow.settings.base import Age, Section, SettingError
from stockflow.settings.changes import (
    ChangingPositive,
    Correlation,
    MaybeChanging,
    bounded_in_time,
    in_time,
)
from stockflow.settings.priors import ClosedForm, Spread
from stockflow.settings.years import MovingYear, YearRange


class Deviations(Section):
    """Log deviations from the stock-recruit curve."""

    first: MovingYear | None = None
    """The first year with a deviation. By default the first year of catch."""
    last: MovingYear | None = None
    """The last year with one. By default that of catch; last - 2 is two years before it."""
    sd: Spread
    """Their standard deviation: a number, a prior, or a closed form with a floor above 0."""
    bias_correction: bool = False
    """Whether to lower these years' recruits so that the curve is their mean, not their median."""
    sum_to_zero: bool | YearRange = True
    """Whether they do. Or the main years that do, between the early and the late ones."""
    autocorrelation: Correlation | None = None
    """That of one year's deviation with the last. Forecasts carry it on."""
    initial_ages: bool = False
    """Whether the first year's older ages deviate too, as their cohorts did, from equilibrium."""

    @model_validator(mode="after")
    def _cannot_collapse(self) -> Self:
        if isinstance(self.sd, ClosedForm) and self.sd.min == 0:
            raise SettingError("Without a floor the deviations shrink to 0. Set min.", "sd")
        for key in ("bias_correction", "autocorrelation", "initial_ages"):
            if isinstance(self.sd, ClosedForm) and getattr(self, key):
                raise SettingError("This needs sd to be a number or a prior.", key)
        return self


class Recruitment(Section):
    """Recruits from spawners."""

    curve: Literal["beverton_holt", "ricker"] = "beverton_holt"
    """Ricker's curve falls again where spawners are many."""
    r0: ChangingPositive
    """Recruits to the unfished stock (numbers)."""
    steepness: MaybeChanging | None = None
    """Recruitment at 20 % of unfished spawning biomass, as a share of r0. Ricker's may pass 1."""
    compensation_ratio: Annotated[MaybeChanging, in_time(1)] | None = None
    """In place of steepness: recruits per spawner in a vanishing stock, over those unfished."""
    lag: Age
    """Years from spawning to the first age. With 0, recruits come from the same year's spawners."""
    deviations: Deviations | None = None
    """Without them, recruitment follows the curve."""

    @field_validator("steepness")
    @classmethod
    def _steepness_is_possible(cls, given: Any, info: ValidationInfo) -> Any:
        most = math.inf if info.data.get("curve") == "ricker" else 1
        return None if given is None else bounded_in_time(given, 0.2, most)

    @model_validator(mode="after")
    def _has_one_shape(self) -> Self:
        if (self.steepness is None) == (self.compensation_ratio is None):
            raise ValueError("Give one of steepness and compensation_ratio, and not both.")
        return self
