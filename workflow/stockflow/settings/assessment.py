"""The settings of one assessment."""

from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from stockflow.settings.ages import AgeSamples
from stockflow.settings.base import Section, SettingError, require_name
from stockflow.settings.catch_rates import CatchRate, CombinedCatchRate
from stockflow.settings.harvest import Effort, Harvest, LogbookHarvest
from stockflow.settings.logbooks import Logbook
from stockflow.settings.model import Model
from stockflow.settings.runs import Projections, Sampling
from stockflow.settings.sources import FishingYear, Tables

Axis = Annotated[dict[str, dict[str, Any] | None], Field(min_length=1)]


class About(Section):
    """Where the inputs come from. The report opens with these."""

    source: str | None = None
    """Credit for the data and the method."""
    simulated: list[str] = []
    """Inputs that are simulated."""
    assumed: list[str] = []
    """Inputs that are assumed, not measured or published."""


class Assessment(Section):
    """One YAML file. Every section is optional, and paths are relative to the file."""

    title: str | None = None
    """The report's title. By default the file's name."""
    about: About = About()
    """Credit, and what is simulated or assumed."""
    seed: Annotated[int, Field(ge=0)] = 1
    """With a scenario's name, this seeds its search and its chains."""
    fishing_year: FishingYear = FishingYear()
    """By default the calendar year."""
    tables: Tables = Tables()
    """Ready series."""
    logbooks: dict[str, Logbook] = {}
    """Named logbooks to groom."""
    harvest: dict[str, Harvest] = {}
    """Named catch series to build."""
    effort: dict[str, Effort] = {}
    """Named effort series to build."""
    catch_rates: dict[str, CatchRate] = {}
    """Named indices to standardise."""
    combined_catch_rates: dict[str, CombinedCatchRate] = {}
    """Named indices to make from several of those, such as one for each jurisdiction."""
    ages: AgeSamples | None = None
    """Fish to turn into a series of ages for each sector."""
    model: Model | None = None
    """The stock model."""
    scenarios: dict[str, Axis] = {}
    """Axes, each with named levels. A level is a patch on model, in which null removes a key."""
    sampling: Sampling = Sampling()
    """The search for the mode, and MCMC."""
    projections: Projections | None = None
    """Futures under constant catch or effort."""

    @model_validator(mode="after")
    def _sections_fit_together(self) -> Self:
        for section in ("harvest", "catch_rates"):
            for name, series in getattr(self, section).items():
                if isinstance(series, LogbookHarvest | CatchRate):
                    require_name(series.logbook, self.logbooks, "logbook", section, name, "logbook")
        for name, combined in self.combined_catch_rates.items():
            keys = ("combined_catch_rates", name)
            if name.casefold() in map(str.casefold, self.catch_rates):
                raise SettingError("An index under catch_rates has this name. Rename one.", *keys)
            for part in combined.weights:
                require_name(part, self.catch_rates, "index", *keys, "weights", part)
        for section in ("scenarios", "projections"):
            if getattr(self, section) and self.model is None:
                raise SettingError("This needs a model section. Add one.", section)
        if not (self.logbooks or self.harvest or self.effort or self.ages or self.model):
            raise ValueError("There is nothing to do. Add logbooks, harvest, ages or a model.")
        return self
