"""Settings for quotas that follow indicators, with no population model."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, Tag, model_validator

from stockflow.settings.base import Positive, Section, SettingError, chosen_by, require_name
from stockflow.settings.years import MovingYear

Rule = Literal["last_quota", "mean_catch"]
RULES: tuple[Rule, ...] = ("last_quota", "mean_catch")
OVERALL = "overall"


def _each_once(values: list[Any]) -> list[Any]:
    if len(set(values)) < len(values):
        raise ValueError("A value is listed twice. Keep one.")
    return values


Root = Annotated[int, Field(ge=1, le=10, strict=True)]
Years = Annotated[list[MovingYear], Field(min_length=1), AfterValidator(_each_once)]


class ReferenceYears(Section):
    """A target that is the indicator's own mean over some years."""

    years: Years
    """Each year to average, as in [2009, 2010, 2011] or [last - 1, last]. It is not a range."""


class MortalityTarget(Section):
    """A target survival of exp(-times * natural_mortality)."""

    natural_mortality: Positive
    """Per year."""
    times: Annotated[Positive, Field(ge=1)]
    """Total mortality over natural mortality. With 1.5, fishing mortality is half of natural."""


def _target_form(value: Any) -> str:
    if not isinstance(value, dict):
        return "number"
    return "years" if "years" in value else "mortality"


class Indicator(Section):
    """A series that rises with the stock's health, and the level that is wanted."""

    series: str
    """A series of tables.index, or a name under catch_rates, combined_catch_rates or survival."""
    target: Annotated[
        Annotated[Positive, Tag("<number>")]
        | Annotated[ReferenceYears, Tag("<years>")]
        | Annotated[MortalityTarget, Tag("<mortality>")],
        chosen_by(_target_form, ""),
    ]
    """A number, the mean of some years, or the survival at a multiple of natural mortality."""
    last_year: MovingYear | None = None
    """The last year to use. By default the series' last; last - 1 is the one before."""


class MeanCatch(Section):
    """The mean of a catch series."""

    series: str
    """A series of tables.catch, or a name under harvest."""
    years: Years
    """Each year to average, as in [2014, 2015] or [last - 1, last]. It is not a range."""


class QuotaAdvice(Section):
    """The one overall quota that the report's summary gives."""

    basis: str
    """A name under bases."""
    rule: Rule
    """The tonnage that is multiplied."""
    root: Root
    """One of the roots."""


class Quota(Section):
    """quota = min(tonnage * (indicator / target)^(1 / root), maximum), for each rule and root."""

    bases: Annotated[
        dict[str, Annotated[dict[str, Indicator], Field(min_length=1)]], Field(min_length=1)
    ]
    """Named sets of named indicators. Each set also gives an overall quota."""
    last_quota: Positive | None = None
    """The quota now in force (t), which the rule of this name multiplies."""
    mean_catch: (
        Annotated[
            Annotated[Positive, Tag("<number>")] | Annotated[MeanCatch, Tag("<series>")],
            chosen_by(lambda value: "series" if isinstance(value, dict) else "number", ""),
        ]
        | None
    ) = None
    """The mean yearly catch (t) or where to find it, which the rule of this name multiplies."""
    maximum: Positive | None = None
    """No quota is above this (t)."""
    roots: Annotated[list[Root], Field(min_length=1), AfterValidator(_each_once)] = [1, 2, 3]
    """1 moves the quota in proportion. 2 and 3, the square and cube roots, move it less."""
    years_averaged: Annotated[int, Field(ge=1, le=100)] = 2
    """An indicator is its series' mean over this many last years."""
    advice: QuotaAdvice | None = None
    """Without it, the summary lists the overall quotas and advises none."""

    def indicators(self) -> list[tuple[str, str, Indicator]]:
        """Each indicator, after the names of its basis and of itself."""
        return [(basis, *named) for basis, own in self.bases.items() for named in own.items()]

    @model_validator(mode="after")
    def _has_a_rule(self) -> Self:
        if self.last_quota is None and self.mean_catch is None:
            raise ValueError("Give last_quota, mean_catch or both.")
        for basis, name, _ in self.indicators():
            if name.casefold() == OVERALL:
                advice = "The mean of the indicators has this name. Rename it."
                raise SettingError(advice, "bases", basis, name)
        return self

    @model_validator(mode="after")
    def _advice_is_computed(self) -> Self:
        if self.advice:
            require_name(self.advice.basis, self.bases, "basis", "advice", "basis")
            if getattr(self, self.advice.rule) is None:
                raise SettingError(f"Give quota.{self.advice.rule} too.", "advice", "rule")
            if self.advice.root not in self.roots:
                raise SettingError("Add it to quota.roots.", "advice", "root")
        return self
