"""Settings for the stock model: its fleets, the data that it fits, and its reference points."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from stockflow.settings.base import (
    NonNegative,
    Number,
    Positive,
    Section,
    SettingError,
    Year,
    require_name,
)
from stockflow.settings.biology import (
    AgeRange,
    AtAgeColumn,
    Growth,
    Maturity,
    NaturalMortality,
    Recruitment,
    Spread,
    Weight,
)
from stockflow.settings.priors import PositiveParameter
from stockflow.settings.selectivity import Selectivity

Timing = Literal["start_of_year", "before_catch", "mid_catch"]


class FittedSeries(Section):
    """What every source of data in the likelihood has."""

    series: str
    """The series' name, in a table or from an earlier stage."""
    weight: NonNegative = 1.0
    """Multiplies its log-likelihood. With 0 it is predicted and compared, but not fitted."""
    exclude_years: list[Year] = []
    """Years of the series to leave out."""


class LognormalSeries(FittedSeries):
    """A series with lognormal error."""

    sigma: Spread | None = None
    """The error's log standard deviation. By default from the series' cv, or the closed form."""


class ObservedCatch(LognormalSeries):
    """Estimates of an effort-driven fleet's catch in some years, from the catch table."""

    measure: Literal["weight", "numbers"] = "weight"
    """Whether to fit the column catch (t) or the column number."""


class Fleet(Section):
    """A fleet, driven by its catch or by its effort."""

    selectivity: str
    """A name under selectivity."""
    catch: str | None = None
    """The catch series (t). Write 0 for a fleet that fishes only in projections."""
    effort: str | None = None
    """The effort series, in place of catch."""
    catchability: PositiveParameter | None = None
    """With effort: fishing mortality per unit of effort."""
    observed_catch: ObservedCatch | None = None
    """With effort: catch estimates to fit."""

    @model_validator(mode="after")
    def _has_one_driver(self) -> Self:
        if (self.catch is None) == (self.effort is None):
            raise ValueError("Give one of catch and effort, and not both.")
        if self.effort is not None and self.catchability is None:
            raise ValueError("A fleet driven by effort needs catchability. Add it.")
        for key in ("catchability", "observed_catch"):
            if self.catch is not None and getattr(self, key) is not None:
                raise SettingError("This is for a fleet driven by effort. Remove it.", key)
        return self

    @property
    def catch_series(self) -> str | None:
        """The series that drives the fleet, if one does."""
        return None if self.catch == "0" else self.catch


class Index(LognormalSeries):
    """An index of biomass or of recruitment."""

    of: Literal["biomass", "recruitment"] = "biomass"
    """What it is proportional to."""
    selectivity: str | None = None
    """For biomass: a name under selectivity."""
    timing: Timing | None = None
    """For biomass: the year's start, mid-year before any catch, or halfway through the catch."""
    years_ahead: Annotated[int, Field(ge=-50, le=50)] = 0
    """The value for year y measures the stock in year y + years_ahead."""
    catchability: PositiveParameter | None = None
    """Index per tonne, or per recruit. By default the closed form."""

    @model_validator(mode="after")
    def _says_what_it_sees(self) -> Self:
        for key in ("selectivity", "timing"):
            if self.of == "biomass" and getattr(self, key) is None:
                choices = " (start_of_year, before_catch or mid_catch)" if key == "timing" else ""
                raise ValueError(f"An index of biomass needs {key}{choices}. Add it.")
            if self.of == "recruitment" and getattr(self, key) is not None:
                raise SettingError("An index of recruitment has no use for this. Remove it.", key)
        return self


class AgeComposition(FittedSeries):
    """The ages of a fleet's catch, or of a survey."""

    fleet: str | None = None
    """The fleet whose catch was sampled."""
    selectivity: str | None = None
    """For a survey, in place of fleet: a name under selectivity."""
    timing: Timing | None = None
    """For a survey: when it sees the stock."""
    likelihood: Literal["effective_sample_size", "multinomial"] = "effective_sample_size"
    """Whether each year's sample size is estimated from the fit, or taken as given."""

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        given = (self.fleet is not None, self.selectivity is not None, self.timing is not None)
        if given not in {(True, False, False), (False, True, True)}:
            raise ValueError("Give either fleet, or selectivity and timing.")
        return self


class BiomassLevel(Section):
    """A share of unfished biomass."""

    depletion: Annotated[Number, Field(gt=0, lt=1)]
    """The share, such as 0.6."""
    basis: Literal["spawning", "exploitable"]
    """Which biomass."""


class ReferencePoints(Section):
    """What stock status is judged against."""

    target: BiomassLevel = BiomassLevel(depletion=0.6, basis="spawning")
    """The target. Its basis is also that of the ratio to B_MSY."""
    limit: BiomassLevel = BiomassLevel(depletion=0.2, basis="spawning")
    """The limit."""
    recent_years: Annotated[int, Field(ge=1)] = 1
    """How many of the last years with fishing set the mix of fleets."""


class HarvestCap(Section):
    """What happens where the stock is too small to give the catch."""

    threshold: Annotated[Number, Field(gt=0, le=0.95)] = 0.85
    """Harvest rates above this bend smoothly towards 0.99."""
    catch_sigma: Positive = 0.05
    """The log standard deviation by which catch that cannot be taken is penalised."""
    tolerated_shortfall: Annotated[Number, Field(ge=0, le=0.5)] = 0.01
    """The share of a year's catch that may go untaken, with a warning, in a scenario that is ok."""


class Model(Section):
    """An age-structured stock, unfished at the start of the first year of catch."""

    ages: AgeRange
    """The ages followed."""
    natural_mortality: NaturalMortality
    """Per year."""
    growth: Growth | None = None
    """Length at age, for weight and maturity from length."""
    weight: Weight
    """Weight at the start of the year (kg)."""
    mid_year_weight: Weight | None = None
    """Weight in the catch (kg); from length, it is taken half a year older. By default weight."""
    maturity: Maturity
    """The share mature at age."""
    recruitment: Recruitment
    """The stock-recruit curve and its deviations."""
    selectivity: dict[str, Selectivity]
    """Named curves, which fleets and surveys may share."""
    fleets: Annotated[dict[str, Fleet], Field(min_length=1)]
    """Named fleets."""
    indices: dict[str, Index] = {}
    """Named indices."""
    age_compositions: dict[str, AgeComposition] = {}
    """Named sets of age data."""
    recruitment_weight: Positive = 1.0
    """Multiplies the log-likelihood of the recruitment deviations."""
    harvest_cap: HarvestCap = HarvestCap()
    """The cap on harvest rate."""
    reference_points: ReferencePoints = ReferencePoints()
    """The target and the limit."""

    @model_validator(mode="after")
    def _names_are_defined(self) -> Self:
        for group in ("fleets", "indices", "age_compositions"):
            for name, user in getattr(self, group).items():
                if user.selectivity is not None:
                    keys = (group, name, "selectivity")
                    require_name(user.selectivity, self.selectivity, "selectivity", *keys)
        for name, ages in self.age_compositions.items():
            if ages.fleet is not None:
                require_name(ages.fleet, self.fleets, "fleet", "age_compositions", name, "fleet")
        for name, fleet in self.fleets.items():
            for clash in {name, f"{name}_catch"} & set(self.indices) if fleet.effort else ():
                advice = "Results of an effort-driven fleet take this name. Rename the index."
                raise SettingError(advice, "indices", clash)
        return self

    @model_validator(mode="after")
    def _parts_fit_together(self) -> Self:
        for key in ("weight", "mid_year_weight", "maturity"):
            if self.growth is None and not isinstance(getattr(self, key), AtAgeColumn | None):
                raise SettingError("A value from length needs model.growth. Add it.", key)
        for name, curve in self.selectivity.items():
            if any(block.blocks for block in curve.blocks.values()):
                advice = "A block cannot have blocks. List them all at one level."
                raise SettingError(advice, "selectivity", name, "blocks")
        if not any(fleet.catch_series or fleet.effort for fleet in self.fleets.values()):
            raise SettingError("No fleet has a series of catch or effort. Give one.", "fleets")
        return self
