"""The settings of one assessment."""

from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from stockflow.settings.ages import AgeSamples
from stockflow.settings.base import Section, SettingError, require_name
from stockflow.settings.catch_rates import CatchRate, CombinedCatchRate
from stockflow.settings.harvest import Effort, Harvest
from stockflow.settings.logbooks import Logbook
from stockflow.settings.model import Model
from stockflow.settings.proportions import SpeciesProportions
from stockflow.settings.runs import Projections, Sampling
from stockflow.settings.sources import FishingYear, Tables
from stockflow.settings.tracks import VesselTracks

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
    """With a job's name, this seeds its search, its chains or its bootstrap."""
    fishing_year: FishingYear = FishingYear()
    """By default the calendar year."""
    tables: Tables = Tables()
    """Ready series."""
    logbooks: dict[str, Logbook] = {}
    """Named logbooks to groom."""
    species_proportions: dict[str, SpeciesProportions] = {}
    """Named mixed catches to split by species, into new logbooks or catch series."""
    vessel_tracks: dict[str, VesselTracks] = {}
    """Named sets of vessel-tracking polls, in which to find fishing positions."""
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

    def shared_logbooks(self) -> dict[str, str]:
        """Each logbook that species proportions make, and the mixed one that it is a share of."""
        splits = self.species_proportions.values()
        return {share: one.logbook for one in splits if one.logbook for share in one.shares}

    @model_validator(mode="after")
    def _mixed_catches_exist(self) -> Self:
        taken = {name.casefold() for name in self.logbooks}
        for name, split in self.species_proportions.items():
            keys = ("species_proportions", name)
            if split.logbook:
                require_name(split.logbook, self.logbooks, "logbook", *keys, "logbook")
                species = self.logbooks[split.logbook].species
                if species and species.unspecified:
                    advice = (
                        "Proportions split the catch of the logbook's species.target. "
                        "List the labels of mixed catch there, and none as unspecified."
                    )
                    raise SettingError(advice, *keys, "logbook")
            if split.catch_series and not self.tables.catch:
                advice = "This needs a catch table. Give its file under tables.catch."
                raise SettingError(advice, *keys, "catch_series")
            for share in split.shares:
                if share.casefold() in taken:
                    advice = "A logbook or another share has this name. Rename one."
                    raise SettingError(advice, *keys, "shares", share)
                taken.add(share.casefold())
        return self

    @model_validator(mode="after")
    def _sections_fit_together(self) -> Self:
        logbooks = [*self.logbooks, *self.shared_logbooks()]
        for name, series in self.harvest.items():
            for logbook in series.logbooks():
                require_name(logbook, logbooks, "logbook", "harvest", name, "logbook")
        for section in ("catch_rates", "vessel_tracks"):
            for name, user in getattr(self, section).items():
                require_name(user.logbook, logbooks, "logbook", section, name, "logbook")
        for name, combined in self.combined_catch_rates.items():
            keys = ("combined_catch_rates", name)
            if name.casefold() in map(str.casefold, self.catch_rates):
                raise SettingError("An index under catch_rates has this name. Rename one.", *keys)
            for part in combined.weights:
                require_name(part, self.catch_rates, "index", *keys, "weights", part)
        for section in ("scenarios", "projections"):
            if getattr(self, section) and self.model is None:
                raise SettingError("This needs a model section. Add one.", section)
        data = (self.logbooks, self.species_proportions, self.harvest, self.effort, self.ages)
        if not (any(data) or self.model):
            raise ValueError("There is nothing to do. Add logbooks, harvest, ages or a model.")
        return self
