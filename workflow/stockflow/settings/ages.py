"""Settings for samples of measured and aged fish."""

from typing import Literal, Self

from pydantic import model_validator

from stockflow.settings.base import Age, Number, Positive, Section, SettingError
from stockflow.settings.sources import RecordFiles


class CatchCurve(Section):
    """The ages over which log numbers fall in a line."""

    first_age: Age
    """The first fully selected age."""
    last_age: Age
    """The last age that is well sampled."""

    @model_validator(mode="after")
    def _has_three_ages(self) -> Self:
        if self.last_age < self.first_age + 2:
            raise SettingError("A catch curve needs three ages. Widen the range.", "last_age")
        return self


class AgeSamples(RecordFiles):
    """A row a fish. columns names length, age, and date or year; optionally sector, sex, weight."""

    length_bin: Positive = 1.0
    """Width of the key's length classes, in the unit of the length column."""
    key_by: Literal["year", "year_and_sector"] = "year_and_sector"
    """Whether the sectors of a year share one key."""
    age_at_zero_length: Number | None = None
    """Fixes t0 of the growth curves. By default it is estimated."""
    catch_curve: CatchCurve | None = None
    """Without it, no catch curves are fitted."""

    @model_validator(mode="after")
    def _columns_are_read(self) -> Self:
        self.require_columns("length", "age", "date or year")
        known = ("length", "age", "date", "year", "sector", "sex", "weight")
        for name in set(self.columns) - set(known):
            raise SettingError(f"This is not used. Use: {', '.join(known)}.", "columns", name)
        return self
