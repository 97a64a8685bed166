"""Settings for finding where vessels fished from the speeds of their tracks."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from stockflow.settings.base import NonNegative, Number, Positive, Section, require_name
from stockflow.settings.sources import RecordFiles
from stockflow.settings.syntax import Expression

POLL_COLUMNS = ("vessel", "date", "latitude", "longitude", "speed")


class SpeedRange(Section):
    """Speeds in knots, with both ends included."""

    slowest: NonNegative = 0.0
    """The lower end (knots)."""
    fastest: Positive
    """The upper end (knots)."""

    @model_validator(mode="after")
    def _is_in_order(self) -> Self:
        if self.slowest >= self.fastest:
            raise ValueError("slowest must be below fastest.")
        return self


class VesselTracks(RecordFiles):
    """A row a poll. columns names vessel, date, latitude, longitude (degrees), speed (knots)."""

    logbook: str
    """A name under logbooks, with vessel and date; to be compared, latitude and longitude."""
    where: Expression | None = None
    """Which logbook records mark a day in this fishery. By default all."""
    gear: str | None = None
    """A logbook column, such as method, each of whose labels has its own fishing speeds."""
    add_hours: Annotated[Number, Field(ge=-24, le=24)] = 0.0
    """Added to each poll's time to give the logbook's: 10 if polls are UTC and it is UTC+10."""
    most_components: Annotated[int, Field(ge=2, le=8)] = 4
    """A vessel's mixture has up to this many normal components, chosen by BIC."""
    fewest_polls: Annotated[int, Field(ge=30)] = 100
    """A vessel with fewer polls has no mixture, and takes the speeds of the others."""
    look_between: SpeedRange | None = None
    """Where the fishing component's mean may lie. Set it if vessels mostly steam or lie still."""
    fishing_speeds: dict[str, SpeedRange] = {}
    """Speeds to use instead of the mixtures', for labels of the gear column or else for `all`."""
    grid_minutes: Annotated[Number, Field(ge=1, le=600)] = 30.0
    """The side of a grid cell, in minutes of latitude and longitude."""
    fewest_vessels: Annotated[int, Field(ge=2)] | None = None
    """A cell with fewer is off the map. By default confidentiality.fewest_vessels, at least 3."""

    @model_validator(mode="after")
    def _columns_are_read(self) -> Self:
        self.require_columns(*POLL_COLUMNS)
        for name in self.columns:
            require_name(name, POLL_COLUMNS, "column", "columns", name)
        return self
