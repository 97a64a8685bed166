"""Settings for survival from catch-curve mixture models."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from stockflow.settings.base import Age, Number, Positive, Section, SettingError, Share
from stockflow.settings.samples import FishFiles, MeasuredFiles, Weighting


class KnownGrowth(Section):
    """Normal lengths (cm) about a von Bertalanffy curve."""

    asymptotic_length: Positive
    """The mean length of very old fish."""
    rate: Positive
    """Per year."""
    age_at_zero_length: Number
    """t0, in years."""
    variance: Positive
    """Of length within an age."""


class MixtureModel(Section):
    """One series of survival."""

    method: Literal["random_lengths", "age_given_length"]
    """Lengths are a random sample (Model 2), or only ages within a length are (Model 3)."""
    weighting: Weighting = "none"
    """For random_lengths: which of the length frequencies it fits."""
    growth: KnownGrowth | None = None
    """For age_given_length, which cannot estimate growth."""
    growth_from: str | None = None
    """Instead of growth: a random_lengths model above this one, whose estimate is taken."""
    bootstrap_samples: Annotated[int, Field(ge=0, le=10_000)] = 500
    """For the 95 % intervals: at least 100, or 0 for none."""

    @model_validator(mode="after")
    def _keys_suit_the_method(self) -> Self:
        given = [key for key in ("growth", "growth_from") if getattr(self, key) is not None]
        if self.method == "random_lengths" and given:
            raise SettingError("This method estimates growth. Remove it.", given[0])
        if self.method == "age_given_length" and len(given) != 1:
            raise ValueError("Give either growth or growth_from.")
        if self.method == "age_given_length" and self.weighting != "none":
            raise SettingError("This method uses no length frequencies. Remove it.", "weighting")
        if 0 < self.bootstrap_samples < 100:
            advice = "This is too few for a 95 % interval. Use at least 100, or 0."
            raise SettingError(advice, "bootstrap_samples")
        return self


class Survival(MeasuredFiles, FishFiles):
    """A row a fish whose otolith was taken. columns names length, age, and date or year.

    It may also name otolith_weight, sample and fish.
    """

    first_recruited_age: Age
    """The youngest age that is fully selected, often one more than the commonest."""
    models: Annotated[dict[str, MixtureModel], Field(min_length=1)]
    """Named models, each of which makes a series that a quota can use."""
    time_of_year: Share = 0.5
    """Added to a fish's age in whole years to give its age on the growth curve."""
    resample: Literal["samples", "fish"] = "samples"
    """What the bootstrap draws in each year. fish ignores that those of a haul are alike."""

    @model_validator(mode="after")
    def _columns_are_read(self) -> Self:
        self.check_columns(("length", "age", "date or year"), ("otolith_weight", "sample"))
        if self.draws_samples(*self.models.values()) and "sample" not in self.columns:
            raise ValueError(
                "Under columns, name the sample. If there is none, set resample: fish."
            )
        return self

    @model_validator(mode="after")
    def _growth_is_estimated_first(self) -> Self:
        above = []
        for name, model in self.models.items():
            if model.growth_from is not None and model.growth_from not in above:
                advice = "Name a model above this one whose method is random_lengths."
                raise SettingError(advice, "models", name, "growth_from")
            if model.method == "random_lengths":
                above.append(name)
        return self

    def draws_samples(self, *models: MixtureModel) -> bool:
        """Whether the bootstrap of any of these models needs to know each fish's sample."""
        return self.resample == "samples" and any(model.bootstrap_samples for model in models)
