"""Settings for ages, mortality, size, maturity and recruitment."""

from typing import Annotated, Any, Literal, Self

from pydantic import Tag, model_validator

from stockflow.settings.base import (
    Age,
    NonNegative,
    Number,
    Positive,
    Section,
    SettingError,
    Year,
    chosen_by,
)
from stockflow.settings.priors import PARAMETER_ADVICE, Parameter, PositiveParameter, within


class AgeRange(Section):
    """The ages that the model follows."""

    first: Age
    """The age of recruits."""
    last: Age
    """The oldest age."""
    plus_group: bool
    """Whether survivors of the last age stay in it. If not, they die."""

    @model_validator(mode="after")
    def _has_two_ages(self) -> Self:
        if self.last <= self.first:
            raise SettingError("last must be greater than first.", "last")
        return self


class Longevity(Section):
    """Natural mortality from the greatest age seen."""

    longevity: Positive
    """The greatest age (years)."""
    method: Literal["hoenig", "then"]
    """hoenig: exp(1.46 - 1.01 log age). then: 4.899 age^-0.916."""


def _mortality_form(value: Any) -> str:
    derived = isinstance(value, dict) and {"longevity", "method"} & set(value)
    return "longevity" if derived else "parameter"


NaturalMortality = Annotated[
    Annotated[PositiveParameter, Tag("<parameter>")] | Annotated[Longevity, Tag("<longevity>")],
    chosen_by(_mortality_form, PARAMETER_ADVICE),
]


class Growth(Section):
    """A von Bertalanffy curve of length at age."""

    asymptotic_length: Positive
    """L-infinity (cm)."""
    rate: Positive
    """k (per year)."""
    age_at_zero_length: Number = 0.0
    """t0 (years)."""


class AtAgeColumn(Section):
    """Values read from the at_age table."""

    column: str
    """The column's name."""


class WeightFromLength(Section):
    """Weight (kg) = coefficient x length (cm) ^ exponent. Needs growth."""

    coefficient: Positive
    """The weight of a fish of 1 cm (kg)."""
    exponent: Positive
    """Near 3 for most fish."""


class MaturityFromLength(Section):
    """logit(share mature) = intercept + slope x length (cm). Needs growth."""

    intercept: Number
    """On the logit scale."""
    slope: Positive
    """Per centimetre."""


def _column_or_length(*length_keys: str) -> Any:
    def choose(value: Any) -> str:
        return "length" if isinstance(value, dict) and set(length_keys) & set(value) else "column"

    return chosen_by(choose, "Name a column of the at_age table.")


Weight = Annotated[
    Annotated[AtAgeColumn, Tag("<column>")] | Annotated[WeightFromLength, Tag("<length>")],
    _column_or_length("coefficient", "exponent"),
]
Maturity = Annotated[
    Annotated[AtAgeColumn, Tag("<column>")] | Annotated[MaturityFromLength, Tag("<length>")],
    _column_or_length("intercept", "slope"),
]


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


class Deviations(Section):
    """Log deviations from the stock-recruit curve, which sum to zero."""

    first: Year | None = None
    """The first year with a deviation. By default the first year of catch."""
    last: Year | None = None
    """The last year with a deviation. By default the last year of catch."""
    sd: Spread
    """Their standard deviation: a number, a prior, or a closed form with a floor above 0."""

    @model_validator(mode="after")
    def _cannot_collapse(self) -> Self:
        if isinstance(self.sd, ClosedForm) and self.sd.min == 0:
            raise SettingError("Without a floor the deviations shrink to 0. Set min.", "sd")
        return self


class Recruitment(Section):
    """Beverton-Holt recruitment."""

    r0: PositiveParameter
    """Recruits to the unfished stock (numbers)."""
    steepness: Annotated[Parameter, within(0.2, 1)] | None = None
    """Recruitment at 20 % of unfished spawning biomass, as a share of r0."""
    compensation_ratio: Annotated[Parameter, within(1)] | None = None
    """In place of steepness, which is then ratio / (4 + ratio)."""
    lag: Age
    """Years from spawning to the first age. With 0, recruits come from the same year's spawners."""
    deviations: Deviations | None = None
    """Without them, recruitment follows the curve."""

    @model_validator(mode="after")
    def _has_one_shape(self) -> Self:
        if (self.steepness is None) == (self.compensation_ratio is None):
            raise ValueError("Give one of steepness and compensation_ratio, and not both.")
        return self
