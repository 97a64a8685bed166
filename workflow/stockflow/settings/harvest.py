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

    @model_validator(mode="after")
    def _has_a_target(self) -> Self:
        if self.species and not self.species.target:
            raise SettingError("List the labels of the species assessed.", "species", "target")
        return self


class ReconstructedHarvest(HarvestSeries):
    """Another harvest series, carried back to the start of fishing."""

    extends: str
    """A series of the catch table, or one defined above this."""
    back_to: Year
    """The first year of fishing."""
    trend_until: Year
    """The years from the series' first to this one set the trend, or a logistic curve's top."""
    shape: Literal["exponential", "logistic"] = "exponential"
    """The series' own exponential trend, or a logistic rise through early_catch."""
    early_catch: str | None = None
    """For the logistic shape: a series with the catch of some of the early years."""
    estimate: Literal["mean", "upper"] = "mean"
    """The trend itself, or the upper end of its 95 % confidence interval."""

    @model_validator(mode="after")
    def _looks_back(self) -> Self:
        if self.back_to >= self.trend_until:
            raise SettingError("back_to must be before trend_until.", "back_to")
        if (self.shape == "logistic") != bool(self.early_catch):
            raise ValueError("shape: logistic and early_catch go together. Give both, or neither.")
        return self


class Dockets(Section):
    """Catch that buyers recorded and the logbooks did not, known for some of the years."""

    series: str
    """A series of the catch table, or one defined above this."""
    first_year: Year | None = None
    """The first year whose dockets are complete. By default the series' first."""
    last_year: Year | None = None
    """The last such year. By default the series' last."""


class InflatedHarvest(HarvestSeries):
    """Another harvest series, raised for the catch that it does not report."""

    inflates: str
    """A series of the catch table, or one defined above this."""
    dockets: Dockets | None = None
    """Added in their own years. Other years are raised by their mean yearly share of the series."""
    factor: Positive | None = None
    """Multiplies every year, after any dockets."""

    @model_validator(mode="after")
    def _raises(self) -> Self:
        if self.dockets is None and self.factor is None:
            raise ValueError("Say by how much, with factor or dockets.")
        return self


def _source(value: Any) -> str | None:
    keys = value if isinstance(value, dict) else {}
    return next((key for key in ("logbook", "survey", "extends", "inflates") if key in keys), None)


Harvest = Annotated[
    Annotated[LogbookHarvest, Tag("<logbook>")]
    | Annotated[SurveyHarvest, Tag("<survey>")]
    | Annotated[ReconstructedHarvest, Tag("<extends>")]
    | Annotated[InflatedHarvest, Tag("<inflates>")],
    chosen_by(
        _source,
        "Say where it comes from, with one of the keys inflates, logbook, survey or extends.",
    ),
]


class Effort(FileFormat):
    """An effort series computed from a table with a row a year."""

    file: Files
    """Column year, and those that value uses."""
    value: Expression
    """For example: angler_days * fishing_power ** 0.5."""
