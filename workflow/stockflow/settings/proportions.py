"""Settings for splitting a mixed catch by the proportions of its species."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from stockflow.settings.base import Files, Section, SettingError, require_name, require_once
from stockflow.settings.sources import FileFormat, RecordFiles

Labels = Annotated[list[str], Field(min_length=1)]
SAMPLE_COLUMNS = ("trip", "tow", "date", "species", "sample_weight", "tow_catch")
OPTIONAL_COLUMNS = ("trip_catch", "vessel")


class ObserverSamples(RecordFiles):
    """A row a tow and species: trip, tow, date, species, sample_weight, tow_catch, trip_catch.

    A column vessel lets the vessels behind each proportion be counted.
    """

    catch_unit: Literal["kg", "t"]
    """The unit of tow_catch and of the optional trip_catch. sample_weight has any one unit."""
    ignore: list[str] = []
    """Labels of sampled species that are no part of the mixed catch."""
    extracts: Literal["overlapping"] | None = None
    """With overlapping, a later file revises an earlier one's tows. By default they must agree."""
    bootstrap_samples: Annotated[int, Field(ge=100, le=100_000)] = 1000
    """How many times each period's trips and tows are resampled."""

    @model_validator(mode="after")
    def _columns_are_read(self) -> Self:
        self.require_columns(*SAMPLE_COLUMNS)
        for name in self.columns:
            require_name(name, (*SAMPLE_COLUMNS, *OPTIONAL_COLUMNS), "column", "columns", name)
        return self


class PublishedProportions(FileFormat):
    """Proportions that are known already."""

    file: Files
    """Columns year, then quarter or month if that is the period, and one for each species."""
    counted_in: Literal["fishing_years", "calendar_years"] | None = None
    """What its years and quarters are. Needed for quarters or months, unless the two agree."""


class SpeciesProportions(Section):
    """The species of a mixed catch, by period. Give one of samples and published."""

    species: Labels
    """Labels of every species in the mixed catch."""
    period: Literal["month", "quarter", "year"]
    """Proportions are constant within it. Quarters and years are those of the fishing year."""
    samples: ObserverSamples | None = None
    """Observers' samples of tows."""
    published: PublishedProportions | None = None
    """A table of proportions by weight."""
    logbook: str | None = None
    """A name under logbooks, whose catch is the whole fishery's mixed catch."""
    catch_series: str | None = None
    """Instead of a logbook, a series of the catch table. The period must then be year."""
    shares: dict[str, Labels] = {}
    """New logbooks, or new catch series, each with the species whose share of the catch it has."""
    extend_ends: bool = False
    """Whether catch before the first or after the last known period takes that one's values."""

    def files(self) -> list[str]:
        """The samples, or the published table."""
        return [file for one in (self.samples, self.published) if one for file in one.file]

    @model_validator(mode="after")
    def _sources_fit_together(self) -> Self:
        if (self.samples is None) == (self.published is None):
            raise ValueError("Say where they come from, with one of samples and published.")
        if self.logbook and self.catch_series:
            raise SettingError("Give the mixed catch once: remove this or logbook.", "catch_series")
        if self.catch_series and self.period != "year":
            raise SettingError("A catch series is yearly. Set this to year.", "period")
        for key in ("shares", "extend_ends"):
            if getattr(self, key) and not (self.logbook or self.catch_series):
                raise SettingError("This needs a mixed catch. Add logbook or catch_series.", key)
        if self.published and self.published.counted_in and self.period == "year":
            advice = "Yearly proportions are always for fishing years. Remove this."
            raise SettingError(advice, "published", "counted_in")
        return self

    @model_validator(mode="after")
    def _labels_are_known(self) -> Self:
        ignored = self.samples.ignore if self.samples else []
        require_once([*self.species, *ignored], "species")
        for share, labels in self.shares.items():
            require_once(labels, "shares", share)
            for label in labels:
                require_name(label, self.species, "species", "shares", share)
        return self
