"""The settings of one assessment."""

from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from stockflow.labels import fold
from stockflow.settings.advice import Advice, Pooling
from stockflow.settings.ages import AgeSamples
from stockflow.settings.base import OneFile, Section, SettingError, require_name
from stockflow.settings.catch_rates import CatchRate, CombinedCatchRate
from stockflow.settings.confidentiality import Confidentiality
from stockflow.settings.diagnostics import Diagnostics
from stockflow.settings.harvest import Effort, Harvest
from stockflow.settings.logbooks import Logbook
from stockflow.settings.model import Model
from stockflow.settings.proportions import SpeciesProportions
from stockflow.settings.quota import MortalityTarget, Quota
from stockflow.settings.runs import Projections, Sampling
from stockflow.settings.samples import Gonads, LengthFrequencies
from stockflow.settings.sources import FishingYear, Tables
from stockflow.settings.survival import Survival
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
    confidentiality: Confidentiality = Confidentiality()
    """What is withheld from the published tables, the figures and the report."""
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
    length_frequencies: LengthFrequencies | None = None
    """Measured fish to weight by catch or by area."""
    gonads: Gonads | None = None
    """Gonad weights, in which to find the spawning season."""
    survival: Survival | None = None
    """Otoliths to turn into yearly survival, by catch-curve mixture models."""
    quota: Quota | None = None
    """Rules that turn indicators into a quota, with no stock model."""
    model: Model | None = None
    """The stock model."""
    scenarios: dict[str, Axis] = {}
    """Axes, each with named levels. A level is a patch on model, in which null removes a key."""
    sampling: Sampling = Sampling()
    """The search for the mode, and MCMC."""
    diagnostics: Diagnostics = Diagnostics()
    """The checks of the model."""
    pooling: Pooling = Pooling()
    """The scenarios' weights in the pooled posterior."""
    advice: Advice = Advice()
    """Forecasts, the decision table and the largest catch. Every model has them."""
    projections: Projections | None = None
    """More futures, under each fleet's own constant catch or effort."""
    previous_archive: OneFile | None = None
    """Last year's archive. The report then shows what changed, and bridges from its result."""

    def catch_is_for_fleets(self) -> bool:
        """Whether nothing but the model's fleets could have a use for a series of catch."""
        return not (self.harvest or self.species_proportions or self.quota)

    def shared_logbooks(self) -> dict[str, str]:
        """Each logbook that species proportions make, and the mixed one that it is a share of."""
        splits = self.species_proportions.values()
        return {share: one.logbook for one in splits if one.logbook for share in one.shares}

    @model_validator(mode="after")
    def _series_are_told_apart(self) -> Self:
        for section in ("harvest", "effort", "catch_rates", "combined_catch_rates"):
            names = {fold(name): name for name in reversed(getattr(self, section))}
            for name in (name for name in getattr(self, section) if names[fold(name)] != name):
                advice = f'As a series this is the same as "{names[fold(name)]}". Rename one.'
                raise SettingError(advice, section, name)
        if "0" in self.harvest and self.model:
            advice = "To a fleet, catch: 0 means no catch. Rename the series."
            raise SettingError(advice, "harvest", "0")
        return self

    @model_validator(mode="after")
    def _mixed_catches_exist(self) -> Self:
        taken = {fold(name) for name in self.logbooks}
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
                if fold(share) in taken:
                    advice = "A logbook or another share has this name. Rename one."
                    raise SettingError(advice, *keys, "shares", share)
                taken.add(fold(share))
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
            if fold(name) in map(fold, self.catch_rates):
                raise SettingError("An index under catch_rates has this name. Rename one.", *keys)
            for part in combined.weights:
                require_name(part, self.catch_rates, "index", *keys, "weights", part)
        of_model = {"scenarios", "projections", "diagnostics", "pooling", "advice"}
        for section in of_model & self.model_fields_set:
            if getattr(self, section) and self.model is None:
                raise SettingError("This needs a model section. Add one.", section)
        data = (self.logbooks, self.species_proportions, self.harvest, self.effort, self.ages)
        samples = (self.length_frequencies, self.gonads, self.survival)
        if not (any(data) or any(samples) or self.quota or self.model):
            raise ValueError(
                "There is nothing to do. Add logbooks, harvest, ages, a quota or a model."
            )
        return self

    @model_validator(mode="after")
    def _survival_has_its_lengths(self) -> Self:
        if self.survival is None:
            return self
        lengths = self.length_frequencies
        for name, model in self.survival.models.items():
            keys = ("survival", "models", name)
            taken = [*self.catch_rates, *self.combined_catch_rates, *self.survival.models]
            if [fold(other) for other in taken].count(fold(name)) > 1:
                raise SettingError("An index or another model has this name. Rename one.", *keys)
            if model.method != "random_lengths":
                continue
            if lengths is None:
                raise SettingError("This method needs length_frequencies. Add them.", *keys)
            if model.weighting not in lengths.weightings:
                need = "area_weights" if model.weighting == "area" else "columns.catch"
                raise SettingError(f"Give length_frequencies.{need}.", *keys, "weighting")
            if self.survival.draws_samples(model) and "sample" not in lengths.columns:
                advice = "Name the sample, or set survival.resample: fish."
                raise SettingError(advice, "length_frequencies", "columns")
            differ = lengths.calendar_years != self.survival.calendar_years
            if differ and self.fishing_year.first_month > 1:
                advice = "Otoliths and lengths must share their years. Set it alike in both."
                raise SettingError(advice, "survival", "calendar_years")
        return self

    @model_validator(mode="after")
    def _indicators_exist(self) -> Self:
        rates = [fold(name) for name in (*self.catch_rates, *self.combined_catch_rates)]
        made = [*rates, *map(fold, self.survival.models if self.survival else ())]
        for basis, name, indicator in self.quota.indicators() if self.quota else ():
            keys, series = ("quota", "bases", basis, name), fold(indicator.series)
            if not self.tables.index:
                require_name(series, made, "series", *keys, "series")
            if isinstance(indicator.target, MortalityTarget) and series in rates:
                advice = "This target is a survival, and the series is a catch rate. Give years."
                raise SettingError(advice, *keys, "target")
        return self
