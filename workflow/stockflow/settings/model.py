"""Settings for the stock model: its fleets, and how its parts fit together."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from stockflow.settings.base import Number, Positive, Section, SettingError, require_name
from stockflow.settings.biology import (
    AgeRange,
    AtAgeColumn,
    Fecundity,
    Growth,
    Males,
    Maturity,
    NaturalMortality,
    Weight,
)
from stockflow.settings.changes import ChangingPositive
from stockflow.settings.fitted_data import (
    AgeComposition,
    Composition,
    Index,
    LengthComposition,
    ObservedCatch,
)
from stockflow.settings.fitted_data import FittedSeries as FittedSeries
from stockflow.settings.fitted_data import LognormalSeries as LognormalSeries
from stockflow.settings.priors import PositiveParameter
from stockflow.settings.recruitment import Recruitment
from stockflow.settings.reference_points import BiomassLevel as BiomassLevel
from stockflow.settings.reference_points import ReferencePoints
from stockflow.settings.selectivity import ByLength, Selectivity

COMPOSITIONS = ("age_compositions", "length_compositions")
# Timings that a way of taking catch does not have.
NO_SUCH_TIMING = {"start_of_year": ("before_catch", "mid_catch"), "baranov": ("before_catch",)}


class Fleet(Section):
    """A fleet, driven by its catch or by its effort."""

    selectivity: str
    """A name under selectivity."""
    catch: str | None = None
    """The catch series (t). Write 0 for a fleet that fishes only in projections."""
    effort: str | None = None
    """The effort series, in place of catch."""
    catchability: ChangingPositive | None = None
    """With effort: fishing mortality per unit of effort."""
    observed_catch: ObservedCatch | None = None
    """With effort: catch estimates to fit."""
    catch_multiplier: ChangingPositive | None = None
    """With catch: the true catch over the series. With deviations, it is error in the catch."""

    @model_validator(mode="after")
    def _has_one_driver(self) -> Self:
        if (self.catch is None) == (self.effort is None):
            raise ValueError("Give one of catch and effort, and not both.")
        if self.effort is not None and self.catchability is None:
            raise ValueError("A fleet driven by effort needs catchability. Add it.")
        for key in ("catchability", "observed_catch"):
            if self.catch is not None and getattr(self, key) is not None:
                raise SettingError("This is for a fleet driven by effort. Remove it.", key)
        if self.effort is not None and self.catch_multiplier is not None:
            advice = (
                "This is for a fleet driven by catch. Remove it, and list the years whose catch "
                "is in doubt under observed_catch.exclude_years."
            )
            raise SettingError(advice, "catch_multiplier")
        return self

    @property
    def catch_series(self) -> str | None:
        """The series that drives the fleet, if one does."""
        return None if self.catch == "0" else self.catch


class InitialState(Section):
    """A start from equilibrium under steady fishing."""

    fishing_mortality: PositiveParameter
    """Per year, at full selection."""
    fleet: str
    """The fleet whose first selectivity it had."""


class HarvestCap(Section):
    """What happens where the stock is too small to give the catch."""

    threshold: Annotated[Number, Field(gt=0, le=0.95)] = 0.85
    """Harvest rates above this bend smoothly towards 0.99."""
    catch_sigma: Positive = 0.05
    """The log standard deviation by which catch that cannot be taken is penalised."""
    tolerated_shortfall: Annotated[Number, Field(ge=0, le=0.5)] = 0.01
    """The share of a year's catch that may go untaken, with a warning, in a scenario that is ok."""


class Model(Section):
    """An age-structured stock, from the first year of catch to the last."""

    ages: AgeRange
    """The ages followed."""
    natural_mortality: NaturalMortality
    """Per year."""
    growth: Growth | None = None
    """Length at age, for whatever comes from length."""
    weight: Weight
    """Weight at the start of the year (kg)."""
    mid_year_weight: Weight | None = None
    """Weight in the catch (kg); from length, it is taken half a year older. By default weight."""
    maturity: Maturity
    """The share mature at age."""
    fecundity: Fecundity | None = None
    """A mature female's eggs, in any unit. Recruits then follow eggs, not spawning biomass."""
    spawning_time: Annotated[Number, Field(ge=0, lt=1)] = 0.0
    """The share of the year that has passed when fish spawn, and spawning biomass is counted."""
    males: Males | None = None
    """Makes the model one of two sexes, in which the settings above are the females'."""
    female_share: Annotated[Number, Field(gt=0, lt=1)] | None = None
    """Of recruits; only females then count as spawners. With males it is 0.5 by default."""
    recruitment: Recruitment
    """The stock-recruit curve and its deviations."""
    selectivity: dict[str, Selectivity]
    """Named curves, which fleets and surveys may share."""
    fleets: Annotated[dict[str, Fleet], Field(min_length=1)]
    """Named fleets."""
    catch_method: Literal["mid_year", "start_of_year", "baranov"] = "mid_year"
    """Catch is taken in a pulse at either time, or all year by Baranov's equation."""
    initial_state: InitialState | None = None
    """By default the stock starts unfished."""
    indices: dict[str, Index] = {}
    """Named indices."""
    age_compositions: dict[str, AgeComposition] = {}
    """Named sets of age data."""
    length_compositions: dict[str, LengthComposition] = {}
    """Named sets of length data."""
    recruitment_weight: Positive = 1.0
    """Multiplies the log-likelihood of the recruitment deviations."""
    harvest_cap: HarvestCap = HarvestCap()
    """The cap on harvest rate."""
    reference_points: ReferencePoints = ReferencePoints()
    """The target and the limit."""

    def compositions(self) -> dict[tuple[str, str], Composition]:
        """Ages and then lengths, by their section and name."""
        return {
            (key, name): one for key in COMPOSITIONS for name, one in getattr(self, key).items()
        }

    @model_validator(mode="after")
    def _names_are_defined(self) -> Self:
        for group in ("fleets", "indices", *COMPOSITIONS):
            for name, user in getattr(self, group).items():
                if user.selectivity is not None:
                    keys = (group, name, "selectivity")
                    require_name(user.selectivity, self.selectivity, "selectivity", *keys)
        for place, samples in self.compositions().items():
            if samples.fleet is not None:
                require_name(samples.fleet, self.fleets, "fleet", *place, "fleet")
            if samples.sex and self.males is None:
                raise SettingError("This needs two sexes. Add model.males.", *place, "sex")
        if self.initial_state:
            require_name(self.initial_state.fleet, self.fleets, "fleet", "initial_state", "fleet")
        for name in self.reference_points.fleet_mix:
            require_name(name, self.fleets, "fleet", "reference_points", "fleet_mix", name)
        if rates := self.reference_points.catch_rate:
            of_stock = [name for name, one in self.indices.items() if one.of != "recruitment"]
            keys = ("reference_points", "catch_rate", "index")
            require_name(rates.index, of_stock, "index of biomass or numbers", *keys)
        for name, fleet in self.fleets.items():
            for clash in {name, f"{name}_catch"} & set(self.indices) if fleet.effort else ():
                advice = "Results of an effort-driven fleet take this name. Rename the index."
                raise SettingError(advice, "indices", clash)
        return self

    @model_validator(mode="after")
    def _parts_fit_together(self) -> Self:
        for key in ("weight", "mid_year_weight", "maturity", "fecundity"):
            if self.growth is None and not isinstance(getattr(self, key), AtAgeColumn | None):
                raise SettingError("A value from length needs model.growth. Add it.", key)
        for name, curve in self.selectivity.items():
            if any(block.blocks for block in curve.blocks.values()):
                advice = "A block cannot have blocks. List them all at one level."
                raise SettingError(advice, "selectivity", name, "blocks")
        if self.spawning_time and not self.recruitment.lag:
            advice = (
                "With a lag of 0, fish must spawn as the year starts. Remove this, or raise lag."
            )
            raise SettingError(advice, "spawning_time")
        if not any(fleet.catch_series or fleet.effort for fleet in self.fleets.values()):
            raise SettingError("No fleet has a series of catch or effort. Give one.", "fleets")
        return self

    @model_validator(mode="after")
    def _age_bins_lie_within(self) -> Self:
        ages = range(self.ages.first, self.ages.last + 1)
        for name, samples in self.age_compositions.items():
            edges = samples.lower_edges(ages)
            if len(edges) < 2 or not set(edges) <= set(ages):
                advice = f"Give two bins or more, within the model's ages {ages[0]} to {ages[-1]}."
                raise SettingError(advice, "age_compositions", name, "bins")
        return self

    @model_validator(mode="after")
    def _males_are_described(self) -> Self:
        if self.males is None:
            return self
        for key in ("weight", "mid_year_weight"):
            from_length = not isinstance(getattr(self.males, key), AtAgeColumn | None)
            if from_length and not (self.males.growth or self.growth):
                raise SettingError("A value from length needs growth. Add it.", "males", key)
        if self.mid_year_weight and self.males.weight and not self.males.mid_year_weight:
            advice = "Males have their own weight, so give their mid_year_weight too."
            raise SettingError(advice, "males")
        if self.males.mid_year_weight and not self.mid_year_weight:
            advice = "Give the females' too, as model.mid_year_weight."
            raise SettingError(advice, "males", "mid_year_weight")
        return self

    @model_validator(mode="after")
    def _lengths_have_a_spread(self) -> Self:
        curves = [self.growth, *([self.males.growth or self.growth] if self.males else [])]
        if all(curve and (curve.length_sd or curve.length_cv) for curve in curves):
            return self
        advice = "This needs each sex's growth, with length_sd or length_cv. Add it."
        for name in self.length_compositions:
            raise SettingError(advice, "length_compositions", name)
        for name, first in self.selectivity.items():
            for curve in (first, *first.blocks.values()):
                if isinstance(curve, ByLength) or curve.minimum_legal_size:
                    raise SettingError(advice, "selectivity", name)
        return self

    @model_validator(mode="after")
    def _timings_suit_the_catch(self) -> Self:
        for group in ("indices", *COMPOSITIONS):
            for name, seer in getattr(self, group).items():
                if seer.timing in NO_SUCH_TIMING.get(self.catch_method, ()):
                    advice = (
                        f"With catch_method {self.catch_method} there is no such time. "
                        "Use start_of_year or mid_year."
                    )
                    raise SettingError(advice, group, name, "timing")
        for name, fleet in self.fleets.items():
            if fleet.effort and self.catch_method == "start_of_year":
                advice = "Effort lasts all year. Set catch_method to mid_year or baranov."
                raise SettingError(advice, "fleets", name, "effort")
        return self
