"""Settings for series of harvest and effort."""

from typing import Annotated, Any, Literal, Self

from pydantic import Tag, model_validator

from stockflow.settings.base import Files, Positive, Section, SettingError, Share, Year, chosen_by
from stockflow.settings.logbooks import Species
from stockflow.settings.sources import FileFormat
from stockflow.settings.syntax import Expression


class HarvestSeries(Section):
    """What every kind of harvest series tells the workflow."""

    def files(self) -> list[str]:
        """The files that the series reads itself."""
        return []

    def logbooks(self) -> list[str]:
        """The logbooks whose records it needs."""
        return []


class LogbookHarvest(HarvestSeries):
    """A logbook's yearly catch, with any catch allocated to the species."""

    logbook: str
    """A name under logbooks."""
    where: Expression | None = None
    """Which records count. By default all."""
    add: list[str] = []
    """Series of the catch table to add, which cover the same years."""
    show_by: list[str] = []
    """Columns, such as method or region, by which the report splits the logbook's harvest."""

    def logbooks(self) -> list[str]:
        """The one logbook."""
        return [self.logbook]


class SurveyHarvest(FileFormat, HarvestSeries):
    """Recreational harvest from surveys that count kept and released fish."""

    survey: Files
    """Columns year, kept, released (numbers); species, method and region where they are used."""
    mean_weight: Positive
    """Weight of a fish (kg)."""
    discard_mortality: Share
    """The share of released fish that die."""
    kept_factors: dict[str, Positive] = {}
    """For each label in the method column, a multiplier of kept fish."""
    species: Species | None = None
    """Unspecified fish are shared as the identified ones are, in each year."""

    def files(self) -> list[str]:
        """The survey's files."""
        return self.survey


class ReconstructedHarvest(HarvestSeries):
    """Another harvest series, carried back along its own exponential trend."""

    extends: str
    """A series of the catch table, or one defined above this."""
    back_to: Year
    """The first year of fishing."""
    trend_until: Year
    """The trend is fitted from the series' first year to this one."""
    estimate: Literal["mean", "upper"] = "mean"
    """The trend itself, or the upper end of its 95 % confidence interval."""

    @model_validator(mode="after")
    def _looks_back(self) -> Self:
        if self.back_to >= self.trend_until:
            raise SettingError("back_to must be before trend_until.", "back_to")
        return self


def _source(value: Any) -> str | None:
    keys = value if isinstance(value, dict) else {}
    return next((key for key in ("logbook", "survey", "extends") if key in keys), None)


Harvest = Annotated[
    Annotated[LogbookHarvest, Tag("<logbook>")]
    | Annotated[SurveyHarvest, Tag("<survey>")]
    | Annotated[ReconstructedHarvest, Tag("<extends>")],
    chosen_by(_source, "Say where it comes from, with one of the keys logbook, survey or extends."),
]


class Effort(FileFormat):
    """An effort series computed from a table with a row a year."""

    file: Files
    """Column year, and those that value uses."""
    value: Expression
    """For example: angler_days * fishing_power ** 0.5."""
