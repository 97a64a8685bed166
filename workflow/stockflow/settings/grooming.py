"""Settings for the rules that link, fill, check and choose logbook records."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from stockflow.settings.base import NonNegative, Number, Positive, Section, SettingError
from stockflow.settings.sources import Extracts
from stockflow.settings.syntax import Expression, Formula

Count = Annotated[int, Field(ge=1)]
Measure = Literal["catch", "number", "cartons"]
Combination = Literal["sum", "mean", "min", "max", "first"]
MEASURES: tuple[str, ...] = ("catch", "number", "cartons")


class Link(Extracts):
    """A table of the operations or the effort that the catch rows belong to."""

    by: Annotated[list[str], Field(min_length=1)]
    """Our names of the columns that it shares with the catch rows, or with a link above it."""
    without_catch: Literal["drop", "zero"] = "drop"
    """Whether a row that no catch row matches is left out, or is fishing that caught nothing."""

    @property
    def added(self) -> list[str]:
        """The columns that the records gain."""
        return [name for name in self.columns if name not in self.by]

    @model_validator(mode="after")
    def _keys_are_read(self) -> Self:
        self.require_columns(*self.by)
        for name in (*MEASURES, "species", "form"):
            if name in self.columns:
                advice = (
                    f"The {name} belongs to the catch rows. Make their table the logbook's file."
                )
                raise SettingError(advice, "columns", name)
        return self


class Fill(Section):
    """Filling the columns catch, number and cartons from one another."""

    fish_weight: Positive | dict[str, Positive] | None = None
    """Whole weight of a fish (kg), or one for each species label. Needed with a number column."""
    carton_weight: Positive | None = None
    """Whole weight of the fish that make one carton (kg). Needed with a cartons column."""
    prefer: list[Measure] = []
    """The first of these above zero gives a row's weight. By default catch, number, cartons."""


class Rescale(Section):
    """Mending values typed in a smaller unit, such as minutes in a column of hours."""

    at_least: Positive
    """Values from this one up are in the wrong unit."""
    divide_by: Annotated[Number, Field(gt=1)]
    """For minutes typed as hours, 60."""


class Range(Section):
    """The believable values of a column, in its own unit. A blank passes."""

    min: Number | None = None
    """The least value allowed."""
    max: Number | None = None
    """The greatest value allowed."""
    outside: Literal["exclude", "blank", "drop"] = "exclude"
    """Keep the record out of catch rates, blank the value, or drop it from the harvest as well."""
    rescale: Rescale | None = None
    """Applied before the limits."""

    @property
    def excludes(self) -> bool:
        """Whether it may keep records out of catch rates."""
        return self.outside == "exclude" and (self.min is not None or self.max is not None)

    @model_validator(mode="after")
    def _has_limits(self) -> Self:
        if (
            self.min is None
            and self.max is None
            and (self.outside != "exclude" or not self.rescale)
        ):
            raise ValueError("Give min, max or both.")
        if self.min is not None and self.max is not None and self.min > self.max:
            raise SettingError("min is above max. Swap them.", "min")
        return self


class Imputation(Section):
    """How to fill a column's blanks, and effort that is zero or negative."""

    method: Literal["mean", "median", "regression", "normal"]
    """The mean or median of the known values, a quasi-Poisson regression, or normal draws."""
    by: list[str] = []
    """For mean and median: columns within whose groups it is taken."""
    formula: Formula | None = None
    """For regression. For example: hours ~ shots + vessel + year + log(catch + 1)."""
    mean: Number | None = None
    """For normal: the mean, in the column's unit."""
    sd: NonNegative | None = None
    """For normal: the standard deviation. With 0, every blank takes the mean."""
    seed: Annotated[int, Field(ge=0)] | None = None
    """For normal: seeds the draws. By default 1."""

    @model_validator(mode="after")
    def _keys_suit_the_method(self) -> Self:
        needed = {"regression": ["formula"], "normal": ["mean", "sd"]}.get(self.method, [])
        optional = {"regression": [], "normal": ["seed"]}.get(self.method, ["by"])
        for key in ("by", "formula", "mean", "sd", "seed"):
            given = getattr(self, key) not in (None, [])
            if key in needed and not given:
                raise ValueError(f"The method {self.method} needs {key}. Add it.")
            if given and key not in (*needed, *optional):
                raise SettingError(f"The method {self.method} has no use for it. Remove it.", key)
        return self


class CoreVessels(Section):
    """The vessels that have fished enough for their catch rates to count."""

    column: str = "vessel"
    """The column that names them."""
    least_years: Count = 1
    """The qualifying years that a vessel needs."""
    least_records: Count = 1
    """The records that it needs over all years."""
    least_records_a_year: Count = 1
    """The records that make a year qualify."""
    least_tonnes_a_year: NonNegative = 0.0
    """The catch that makes a year qualify (t), before any allocation."""
    where: Expression | None = None
    """Which records count towards these. By default all that no other rule excludes."""


class Experience(Section):
    """The covariate log(v / (1 + v)), where v is the days fished so far over 365.25."""

    of: str = "vessel"
    """The column that says who gains it, such as vessel or skipper."""
    earlier_days: dict[str, NonNegative] = {}
    """For labels in that column, the days fished before the logbook began. By default none."""
