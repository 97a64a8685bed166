"""Settings for samples of measured and aged fish."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from stockflow.settings.base import (
    Age,
    Number,
    Positive,
    Section,
    SettingError,
    Share,
    require_name,
    require_once,
)
from stockflow.settings.samples import MeasuredFiles
from stockflow.settings.sources import Extracts
from stockflow.settings.syntax import Expression

Method = Literal["regression", "weighted_regression", "chapman_robson"]
Codes = dict[str, Annotated[list[str], Field(min_length=1)]]
COLUMNS = (
    "length",
    "age",
    "increments",
    "edge",
    "date",
    "year",
    "month",
    "sector",
    "sex",
    "weight",
    "fish",
    "sample",
)


def _require_distinct(codes: Codes, key: str) -> None:
    require_once(list(codes), key)
    require_once([code for group in codes.values() for code in group], key)


class CatchCurve(Section):
    """The ages over which log numbers fall in a line."""

    first_age: Age
    """The first fully selected age."""
    last_age: Age
    """The last age that is well sampled. Chapman-Robson needs the older fish too, and uses them."""
    methods: Annotated[list[Method], Field(min_length=1)] = ["regression"]
    """Each gives its own row for a series and year."""

    @model_validator(mode="after")
    def _has_three_ages(self) -> Self:
        if self.last_age < self.first_age + 2:
            raise SettingError("A catch curve needs three ages. Widen the range.", "last_age")
        require_once(list(self.methods), "methods")
        return self


class EdgeSeason(Section):
    """How an otolith's edge changes its count of increments, for fish caught in some months."""

    months: Annotated[list[Annotated[int, Field(ge=1, le=12)]], Field(min_length=1)]
    """Calendar months, where 1 is January."""
    add: dict[str, Annotated[int, Field(ge=-1, le=2)]]
    """For each type of edge, the age group less the count of increments."""
    without_edge: dict[str, Share] = {}
    """The share of each type among otoliths with no edge. Without it, these are an error."""

    @model_validator(mode="after")
    def _shares_are_whole(self) -> Self:
        total = sum(self.without_edge.values())
        if self.without_edge and abs(total - 1) > 1e-9:
            raise SettingError(f"The shares add up to {total:g}. Make that 1.", "without_edge")
        return self


class AgeGroups(Section):
    """Ages from the columns increments and edge, so that a cohort has one age all year."""

    edges: Annotated[Codes, Field(min_length=1)]
    """Each type of edge, such as wide, and its codes in the edge column."""
    seasons: Annotated[list[EdgeSeason], Field(min_length=1)]
    """Every month in which a fish was aged belongs to one."""
    youngest: Age | None = None
    """Younger fish join this age group. By default a group below 0 is an error."""

    @model_validator(mode="after")
    def _each_otolith_has_one_rule(self) -> Self:
        _require_distinct(self.edges, "edges")
        require_once([str(month) for one in self.seasons for month in one.months], "seasons")
        for number, season in enumerate(self.seasons):
            for key in ("add", "without_edge"):
                for edge in getattr(season, key):
                    require_name(edge, self.edges, "type of edge", "seasons", number, key, edge)
            for edge in (edge for edge in self.edges if edge not in season.add):
                raise SettingError(f'Say what the edge "{edge}" adds.', "seasons", number, "add")
        return self


class AgeSamples(MeasuredFiles, Extracts):
    """A row a fish. columns names length, date or year, and age or else increments and edge."""

    where: Expression | None = None
    """Which fish are used. By default all."""
    age_groups: AgeGroups | None = None
    """Needed with increments and edge, as is a column of date or month."""
    by_sex: Codes = {}
    """Each sex's name, and its codes in the sex column. Adds series such as commercial_female."""
    length_bin: Positive = 1.0
    """Width of the length classes of keys and compositions (cm)."""
    weight_unit: Literal["kg", "g"] | None = None
    """That of the weight column, which becomes kg. By default kg, with a warning if in doubt."""
    key_by: Literal["year", "year_and_sector"] = "year_and_sector"
    """Whether the sectors of a year share one key."""
    age_at_zero_length: Number | None = None
    """Fixes t0 of the growth curves. By default it is estimated."""
    weight_at_length: bool = False
    """Whether to fit each sex's weight as a power of its length."""
    catch_curve: CatchCurve | None = None
    """Without it, no catch curves are fitted."""

    @model_validator(mode="after")
    def _columns_are_read(self) -> Self:
        if self.age_groups:
            self.require_columns("length", "increments", "edge", "date or year", "date or month")
            if "age" in self.columns:
                raise SettingError("age_groups makes the ages. Remove one.", "columns", "age")
        else:
            for name in sorted({"increments", "edge"} & set(self.columns)):
                raise SettingError("This needs the setting age_groups. Add it.", "columns", name)
            self.require_columns("length", "age", "date or year")
        for name in set(self.columns) - set(COLUMNS):
            raise SettingError(f"This is not used. Use: {', '.join(COLUMNS)}.", "columns", name)
        if self.by_sex:
            self.require_columns("sex")
            _require_distinct(self.by_sex, "by_sex")
        if self.weight_at_length or self.weight_unit:
            self.require_columns("weight")
        return self
