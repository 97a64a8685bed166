"""Settings for ages, mortality, size, maturity and fecundity."""

from collections.abc import Callable
from typing import Annotated, Any, Literal, Self

from pydantic import Field, Tag, model_validator

from stockflow.settings.base import (
    Age,
    Number,
    Positive,
    Section,
    SettingError,
    chosen_by,
)
from stockflow.settings.changes import ChangingPositive
from stockflow.settings.priors import PARAMETER_ADVICE, Parameter, PositiveParameter, middle
from stockflow.settings.priors import ClosedForm as ClosedForm
from stockflow.settings.recruitment import Deviations as Deviations
from stockflow.settings.recruitment import Recruitment as Recruitment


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


class AgeSpan(Section):
    """Some of the model's ages."""

    first: Age
    """The youngest."""
    last: Age | None = None
    """The oldest. By default the model's last age."""

    @model_validator(mode="after")
    def _are_ordered(self) -> Self:
        if self.last is not None and self.last < self.first:
            raise SettingError("last must be at least first.", "last")
        return self


class Longevity(Section):
    """Natural mortality from the greatest age seen."""

    longevity: Positive
    """The greatest age (years)."""
    method: Literal["hoenig", "then"]
    """hoenig: exp(1.46 - 1.01 log age). then: 4.899 age^-0.916."""


class MortalityAtAge(Section):
    """Natural mortality from the at_age table."""

    column: str
    """The column's name."""
    multiplier: ChangingPositive = 1.0
    """Multiplies every age's. With a prior, the level is estimated and the shape is kept."""


def _mortality_form(value: Any) -> str:
    keys = set(value) if isinstance(value, dict) else set()
    if {"column", "multiplier"} & keys:
        return "column"
    return "longevity" if {"longevity", "method"} & keys else "parameter"


NaturalMortality = Annotated[
    Annotated[ChangingPositive, Tag("<parameter>")]
    | Annotated[Longevity, Tag("<longevity>")]
    | Annotated[MortalityAtAge, Tag("<column>")],
    chosen_by(_mortality_form, PARAMETER_ADVICE),
]


class Growth(Section):
    """Length at age: von Bertalanffy's curve, unless richards_power or cessation_age is given."""

    asymptotic_length: PositiveParameter
    """L-infinity (cm)."""
    rate: PositiveParameter
    """k (per year)."""
    age_at_zero_length: Parameter = 0.0
    """t0 (years)."""
    length_sd: PositiveParameter | None = None
    """The standard deviation of length at age (cm). Values from length are averaged over it."""
    length_cv: PositiveParameter | None = None
    """In place of length_sd: that over the mean length."""
    richards_power: PositiveParameter | None = None
    """For Richards's curve: the power to which von Bertalanffy's share of L-infinity is raised."""
    cessation_age: PositiveParameter | None = None
    """For growth cessation: the age at which growth has slowed by half. rate is how sharply."""

    @model_validator(mode="after")
    def _has_one_spread(self) -> Self:
        if self.length_sd and self.length_cv:
            raise ValueError("Give one of length_sd and length_cv, and not both.")
        if self.richards_power and self.cessation_age:
            raise ValueError("Give one of richards_power and cessation_age, and not both.")
        return self

    def typical(self, value_of: Callable[[Any], float] = middle) -> Any:
        """With a number in place of each prior: by default, its middle."""
        return self.model_copy(update={key: value_of(x) for key, x in self if x is not None})


class AtAgeColumn(Section):
    """Values read from the at_age table, which may give them by year."""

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


class PolynomialOfLength(Section):
    """A sum of powers of length (cm), and 0 where that is negative. Needs growth."""

    polynomial: Annotated[list[Number], Field(min_length=2)]
    """The coefficients, from the constant upwards."""


def _fecundity_form(value: Any) -> str:
    keys = set(value) if isinstance(value, dict) else set()
    if "polynomial" in keys:
        return "polynomial"
    return "length" if {"coefficient", "exponent"} & keys else "column"


Fecundity = Annotated[
    Annotated[AtAgeColumn, Tag("<column>")]
    | Annotated[WeightFromLength, Tag("<length>")]
    | Annotated[PolynomialOfLength, Tag("<polynomial>")],
    chosen_by(_fecundity_form, "Name a column of the at_age table."),
]


class Males(Section):
    """How males differ from females. What is left out is the same."""

    growth: Growth | None = None
    """Length at age."""
    weight: Weight | None = None
    """Weight at the start of the year (kg)."""
    mid_year_weight: Weight | None = None
    """Weight in the catch (kg)."""
    relative_mortality: Positive = 1.0
    """Their natural mortality over the females'."""
