"""Settings for what stock status is judged against."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from stockflow.settings.base import NonNegative, Number, Section, SettingError
from stockflow.settings.biology import AgeSpan
from stockflow.settings.years import YearRange

# The quantity that is each basis's depletion.
DEPLETIONS = {"spawning": "depletion", "exploitable": "exploitable_depletion"}


class BiomassLevel(Section):
    """A share of unfished biomass."""

    depletion: Annotated[Number, Field(gt=0, lt=1)]
    """The share, such as 0.6."""
    basis: Literal["spawning", "exploitable"]
    """Which biomass."""


class CatchRateReference(Section):
    """The index whose catch rates turn yields into effort."""

    index: str
    """A name under indices. It is in its logbook's units, or as its table gives it."""
    catch_unit: Literal["fish", "kg", "t"]
    """What its catch rates count, for each unit of effort."""


class ReferencePoints(Section):
    """What stock status is judged against."""

    target: BiomassLevel = BiomassLevel(depletion=0.6, basis="spawning")
    """The target. Its basis is also that of the ratio to B_MSY."""
    limit: BiomassLevel = BiomassLevel(depletion=0.2, basis="spawning")
    """The limit."""
    recent_years: Annotated[int, Field(ge=1)] = 1
    """How many of the last years with fishing set the mix of fleets."""
    fleet_mix: dict[str, NonNegative] = {}
    """In place of recent_years: each fleet's relative harvest rate. Others do not fish."""
    biology_years: YearRange = YearRange()
    """Reference points and forecasts take the mean biology and recruitment curve of these years."""
    selectivity_years: YearRange = YearRange()
    """They take the mean selectivity of these."""
    unfished: Literal["biology_years", "first_year"] = "biology_years"
    """Where biology changes, whose unfished biomass depletion is a share of."""
    spawning_potential_ratio: Annotated[Number, Field(gt=0, lt=1)] = 0.4
    """Spawn per recruit over unfished, at the point named spr."""
    catch_rate: CatchRateReference | None = None
    """Adds the catch rate and effort at MSY and at the target."""
    mcy_and_cay: bool = False
    """Adds the maximum constant yield and the current annual yield, both from F0.1."""
    mean_f_ages: AgeSpan | None = None
    """Adds mean_fishing_mortality, the plain mean of F over these ages."""
    summary_ages: AgeSpan | None = None
    """Adds summary_biomass, of these ages as the year starts, and total_biomass."""
    dynamic_unfished: bool = False
    """Adds the spawning biomass that the same recruitment deviations give with no fishing."""

    @model_validator(mode="after")
    def _some_fleet_fishes(self) -> Self:
        if self.fleet_mix and not any(self.fleet_mix.values()):
            raise SettingError("No fleet fishes. Give one a rate above 0.", "fleet_mix")
        return self
