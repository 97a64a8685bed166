"""Settings for a parameter that changes through time."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Tag, model_validator

from stockflow.settings.base import Section, SettingError, Year, chosen_by
from stockflow.settings.priors import PARAMETER_ADVICE, Parameter, PositiveParameter, bounded
from stockflow.settings.years import MovingYear

ADVICE = (
    f"{PARAMETER_ADVICE} To let it change through time, put that under base, "
    "and add blocks, a covariate or deviations."
)


def _correlation(parameter: Any) -> Any:
    if parameter == 1:
        raise ValueError("A correlation of 1 has no stationary spread. Give a value below 1.")
    return bounded(parameter, -1, 1)


Correlation = Annotated[Parameter, AfterValidator(_correlation)]


class Covariate(Section):
    """A series that moves the parameter, on the scale of its link."""

    series: str
    """Its name in the covariates table. It needs a value in every year of catch."""
    effect: Parameter
    """The change for each unit of the series."""


class YearlyDeviations(Section):
    """A normal deviation for each year, on the scale of the link."""

    form: Literal["independent", "random_walk", "autoregressive"] = "independent"
    """A random walk stays where it is after its last year. Autoregressive ones decay to 0."""
    sd: PositiveParameter
    """Of a deviation or, for a random walk, of a year's step. With a prior it is sampled."""
    correlation: Correlation | None = None
    """For autoregressive: that of one year's deviation with the last."""
    first: MovingYear | None = None
    """The first year with one. By default that of catch or, for a random walk, the next."""
    last: MovingYear | None = None
    """The last year with one. By default that of catch."""

    @model_validator(mode="after")
    def _suits_its_form(self) -> Self:
        if self.form == "autoregressive" and self.correlation is None:
            raise ValueError("Autoregressive deviations need a correlation. Add it.")
        if self.form != "autoregressive" and self.correlation is not None:
            raise SettingError("This needs form: autoregressive. Set that.", "correlation")
        return self


Block = Annotated[
    Annotated[Parameter, Tag("<parameter>")] | Annotated[Literal["base"], Tag("<base>")],
    chosen_by(lambda value: "base" if value == "base" else "parameter", PARAMETER_ADVICE),
]


class Changing(Section):
    """A parameter that changes through time. The effects of a covariate and of deviations add."""

    base: Parameter
    """Its value before any change."""
    blocks: dict[Year, Block] = {}
    """From each year on, another number or prior takes its place. Write base to return to it."""
    covariate: Covariate | None = None
    """A series that it follows."""
    deviations: YearlyDeviations | None = None
    """Changes from year to year that nothing explains."""
    link: Literal["log", "logit", "identity"] | None = None
    """The scale of those two. By default logit for a share, and otherwise log."""

    @model_validator(mode="after")
    def _changes(self) -> Self:
        if not (self.blocks or self.covariate or self.deviations):
            raise ValueError("Add blocks, a covariate or deviations, or give the base alone.")
        return self


def bounded_in_time(parameter: Any, least: float, most: float) -> Any:
    """As `priors.bounded`, for each value of a parameter that may change. It settles the link."""
    if not isinstance(parameter, Changing):
        return bounded(parameter, least, most)

    def at(value: Any, *keys: str | int) -> Any:
        try:
            checked = value if value == "base" else bounded(value, least, most)
        except ValueError as error:
            raise SettingError(str(error), *keys, *getattr(error, "keys", ())) from None
        if link == "logit" and checked == 1 and (parameter.covariate or parameter.deviations):
            raise SettingError("A share of 1 cannot change on the logit scale. Lower it.", *keys)
        return checked

    link = parameter.link or ("logit" if most == 1 else "log")
    if link == "logit" and most != 1:
        raise SettingError("The logit is for a share. Use log or identity.", "link")
    blocks = {year: at(value, "blocks", year) for year, value in parameter.blocks.items()}
    checked = {"base": at(parameter.base, "base"), "blocks": blocks, "link": link}
    return parameter.model_copy(update=checked)


def _form(value: Any) -> str:
    keys = set(value) if isinstance(value, dict) else set()
    return "changing" if keys & set(Changing.model_fields) else "steady"


def in_time(least: float, most: float = math.inf) -> AfterValidator:
    """`bounded_in_time`, as part of a type."""
    return AfterValidator(lambda parameter: bounded_in_time(parameter, least, most))


MaybeChanging = Annotated[
    Annotated[Parameter, Tag("<steady>")] | Annotated[Changing, Tag("<changing>")],
    chosen_by(_form, ADVICE),
]
ChangingPositive = Annotated[MaybeChanging, in_time(0)]
ChangingShare = Annotated[MaybeChanging, in_time(0, 1)]
