"""Settings for length frequencies and gonads, and what all files of sampled fish share."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from stockflow.settings.base import Number, Positive, SettingError, require_name
from stockflow.settings.sources import Extracts, YearColumn
from stockflow.settings.syntax import Expression, expression_columns

Weighting = Literal["none", "catch", "area"]


class MeasuredFiles(YearColumn):
    """Files of fish that have a length."""

    length_unit: Literal["cm", "mm"] | None = None
    """That of the length column, which becomes cm. By default cm, with a warning if in doubt."""

    @model_validator(mode="after")
    def _years_can_be_placed(self) -> Self:
        self.check_year_column(self.columns)
        return self


class FishFiles(Extracts):
    """Files of sampled fish."""

    calendar_years: bool = False
    """Whether dates are grouped into calendar years, whatever the fishing year."""
    where: Expression | None = None
    """Which rows to use. It may test further columns, if they are named under columns."""
    drop_duplicates: bool = False
    """Whether a row that repeats another in every column is dropped. Needs a column fish."""

    def check_columns(self, needed: tuple[str, ...], optional: tuple[str, ...]) -> None:
        """Refuse settings that lack a column, or name one that nothing would read."""
        self.require_columns(*needed)
        known = [name for need in needed for name in need.split(" or ")]
        known += [*optional, "fish", *(expression_columns(self.where) if self.where else [])]
        for name in self.columns:
            require_name(name, known, "column", "columns", name)
        if self.drop_duplicates and "fish" not in self.columns:
            advice = "Two fish may be alike. Under columns, say which column numbers each fish."
            raise SettingError(advice, "drop_duplicates")


class LengthFrequencies(MeasuredFiles, FishFiles):
    """A row a fish, or a length with its count. columns names length, and date or year.

    It may also name count, fish, sample, area, vessel, catch and sample_weight.
    """

    length_bin: Positive = 1.0
    """Width of the length classes (cm)."""
    area_weights: dict[str, Positive] = {}
    """Each area's size or long-term harvest, which adds frequencies weighted by area."""
    variance_components: list[Literal["area", "vessel", "sample"]] = []
    """Columns between whose labels the variance of length is estimated, with years fixed."""

    @property
    def weightings(self) -> list[Weighting]:
        """Those that the columns and settings allow."""
        allowed: dict[Weighting, bool] = {
            "none": True,
            "catch": "catch" in self.columns,
            "area": bool(self.area_weights),
        }
        return [name for name, possible in allowed.items() if possible]

    @model_validator(mode="after")
    def _columns_are_read(self) -> Self:
        optional = ("count", "sample", "area", "vessel", "catch", "sample_weight")
        self.check_columns(("length", "date or year"), optional)
        self.require_columns(*self.variance_components)
        if len(set(self.variance_components)) < len(self.variance_components):
            raise SettingError("A column is listed twice. Keep one.", "variance_components")
        if self.area_weights:
            self.require_columns("area")
        if "sample_weight" in self.columns:
            self.require_columns("catch")
        if "catch" in self.columns:
            self.require_columns("sample")
        return self


class Gonads(FishFiles):
    """A row a fish. columns names date, weight and gonad_weight; optionally sex and fish."""

    season_above: Annotated[Number, Field(gt=0, lt=1)] = 0.5
    """A month is in season if its index is this far from the lowest month's to the highest's."""

    @model_validator(mode="after")
    def _columns_are_read(self) -> Self:
        self.check_columns(("date", "weight", "gonad_weight"), ("sex",))
        return self
