"""Settings for grooming logbooks and allocating unspecified catch."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from stockflow.labels import fold
from stockflow.settings.base import Positive, Section, SettingError, Share, Year, require_name
from stockflow.settings.grooming import (
    MEASURES,
    Combination,
    CoreVessels,
    Experience,
    Fill,
    Imputation,
    Link,
    Range,
)
from stockflow.settings.sources import Extracts, YearColumn
from stockflow.settings.syntax import Expression, Formula

EFFORT_NAMES = ("effort", "hours", "minutes", "days")
WIND_PARTS = ("wind_east", "wind_north")


class Species(Section):
    """What each label in the species column means. An unlisted label is an error."""

    target: list[str]
    """Labels of the species assessed. Empty only where fixed ratios share out all the catch."""
    unspecified: list[str] = []
    """Labels of catch that may be the target or one of the others."""
    others: list[str] = []
    """Labels of the other species that unspecified catch may be."""
    ignore: list[str] = []
    """Labels to drop."""

    @model_validator(mode="after")
    def _labels_are_listed_once(self) -> Self:
        labels = [fold(label) for _, group in self for label in group]
        for label in labels:
            if labels.count(label) > 1:
                raise ValueError(f'"{label}" is listed twice. Keep it in one group.')
        return self


class Join(YearColumn):
    """A table of covariates, such as daily wind or yearly fishing power."""

    by: Annotated[list[str], Field(min_length=1)]
    """Our names of the columns that match a record to one row."""
    extracts: Literal["overlapping"] | None = None
    """With overlapping, a later file revises an earlier one. By default they must agree."""

    @property
    def added(self) -> list[str]:
        """The columns that the records gain."""
        return [name for name in self.columns if name not in self.by]

    @model_validator(mode="after")
    def _keys_are_read(self) -> Self:
        self.require_columns(*self.by)
        self.check_year_column(self.columns)
        return self


class AllocationPeriod(Section):
    """How some years' unspecified catch is shared: by a logistic model, or by fixed ratios."""

    until: Year | None = None
    """The period's last year. The last period has none."""
    formula: Formula | None = None
    """For example: target ~ year * method + month + log(weight) + region."""
    ratio: Share | None = None
    """The target's share of the catch. With ratios, its share under labels that they omit."""
    by: str | None = None
    """The column, such as zone, whose labels have their own ratios."""
    ratios: dict[str, Share] = {}
    """The target's share under each of those labels."""

    @model_validator(mode="after")
    def _has_one_method(self) -> Self:
        if bool(self.by) != bool(self.ratios):
            raise ValueError("by and ratios go together. Give both.")
        if bool(self.formula) == (self.ratio is not None or bool(self.ratios)):
            raise ValueError("Give either a formula, or fixed shares under ratio or ratios.")
        return self


class Allocation(Section):
    """Sharing unspecified catch between the target and the other species."""

    periods: Annotated[list[AllocationPeriod], Field(min_length=1)]
    """In order of time."""
    threshold: Share = 0.0
    """Shares are raised for target records predicted below this, which overstates the catch."""

    @property
    def is_fitted(self) -> bool:
        """Whether any period has a logistic model."""
        return any(period.formula for period in self.periods)

    @model_validator(mode="after")
    def _periods_cover_all_years(self) -> Self:
        if self.threshold and not self.is_fitted:
            raise SettingError("Fixed ratios have no use for it. Remove it.", "threshold")
        ends = [period.until for period in self.periods[:-1] if period.until is not None]
        if len(ends) != len(self.periods) - 1 or self.periods[-1].until is not None:
            raise SettingError("Give until for every period but the last.", "periods")
        if ends != sorted(set(ends)):
            raise SettingError("Put the periods in order of time.", "periods")
        return self


class Logbook(YearColumn, Extracts):
    """Catch records. columns must name catch, and they or a link's must name date or year."""

    catch_unit: Literal["kg", "t"] = "kg"
    """The unit of the catch column."""
    factors: list[str] = []
    """Columns that are labels even if they look like numbers, besides the usual names."""
    effort: list[str] | None = None
    """Columns that measure effort. By default those named effort, hours, minutes or days."""
    drop_duplicates: bool = False
    """Whether a row that repeats another in every column of its file is dropped."""
    links: list[Link] = []
    """Tables of operations and effort, where these are kept apart from the catch."""
    product_forms: dict[str, Positive] = {}
    """Whole weight per unit of each label in the form column."""
    species: Species | None = None
    """Needed with a species column."""
    fill: Fill | None = None
    """Fills weights, numbers and cartons from one another."""
    ranges: dict[str, Range] = {}
    """For each column, its believable values and what to do with others."""
    one_record_per: list[str] = []
    """Rows that share these columns become one record. Catch and effort add."""
    effort_per: list[str] = []
    """Columns, such as shot, that tell a record's efforts apart. Rows sharing them repeat one."""
    combine: dict[str, Combination] = {}
    """How each column's rows make a record's value. By default sum for effort, or else first."""
    count: dict[str, str] = {}
    """New columns that count a record's rows (write rows), or its different values of a column."""
    join: list[Join] = []
    """Tables of covariates to add."""
    experience: Experience | None = None
    """Adds the columns experience and days_fished."""
    impute: dict[str, Imputation] = {}
    """For each column, how to fill its blanks. The name wind stands for both its components."""
    derive: dict[str, Expression] = {}
    """New columns, computed in order."""
    exclude: dict[str, Expression] = {}
    """Named conditions, such as bulk trips, whose records are harvest but not catch rates."""
    core_vessels: CoreVessels | None = None
    """Other vessels' records are harvest but not catch rates."""
    allocation: Allocation | None = None
    """Without it, unspecified catch is reported and left out of the harvest."""

    def files(self) -> list[str]:
        """Every file that grooming reads."""
        return [file for table in (self, *self.links, *self.join) for file in table.file]

    @property
    def row_columns(self) -> list[str]:
        """The columns of the catch rows, and those that links add."""
        return [*self.columns, *(name for link in self.links for name in link.added)]

    @property
    def is_all_mixed(self) -> bool:
        """Whether no label is the target's own, so that all its catch comes from allocation."""
        return self.species is not None and not self.species.target

    @property
    def effort_columns(self) -> list[str]:
        """The columns, read or derived, that measure effort."""
        known = [*self.row_columns, *self.count, *self.derive]
        usual = [name for name in EFFORT_NAMES if name in known]
        return usual if self.effort is None else self.effort

    @model_validator(mode="after")
    def _columns_are_read(self) -> Self:
        rows = self.row_columns
        self.check_year_column(rows)
        if not self.fill:
            self.require_columns("catch")
        if not {"date", "year"} & set(rows):
            self.require_columns("date or year")
        for column, key in (("form", "product_forms"), ("species", "species")):
            if getattr(self, key):
                self.require_columns(column)
            elif column in self.columns:
                raise ValueError(f"A {column} column needs the setting {key}. Add it.")
        joined = [name for join in self.join for name in join.columns]
        made = [*self.count, *self.derive]
        for name in {"excluded_by", *(f"{key}_imputed" for key in self.impute)}:
            if name in (*rows, *joined, *made):
                raise ValueError(f'Grooming makes the column "{name}". Give yours another name.')
        wind = ["wind", *WIND_PARTS] if {"wind_speed", "wind_direction"} <= {*rows, *joined} else []
        for key, known in (
            ("factors", [*rows, *joined]),
            ("effort", [*rows, *made]),
            ("one_record_per", [*rows, "year", "month"]),
            ("effort_per", [*rows, "year", "month"]),
            ("combine", rows),
            ("ranges", [*rows, *joined, *made, "catch"]),
            ("impute", [*rows, *joined, *made, *wind]),
        ):
            for name in getattr(self, key) or []:
                require_name(name, known, "column", key)
        if self.experience and "date" not in rows:
            raise SettingError("Experience counts days. Read a date column.", "experience")
        return self

    @model_validator(mode="after")
    def _links_follow_on(self) -> Self:
        known = list(self.columns)
        for number, link in enumerate(self.links):
            for name in link.by:
                require_name(name, known, "column", "links", number, "by")
            for name in (name for name in link.added if name in known):
                advice = f'The logbook has a column "{name}" already. Rename it, or add it to by.'
                raise SettingError(advice, "links", number, "columns", name)
            known += link.added
        return self

    @model_validator(mode="after")
    def _rows_can_combine(self) -> Self:
        for key in ("links", "effort_per", "combine", "count"):
            if getattr(self, key) and not self.one_record_per:
                raise SettingError("Say under one_record_per which rows make a record.", key)
        fixed = {*MEASURES, "species", "form", "year", *self.one_record_per}
        for name in (name for name in self.combine if name in fixed):
            raise SettingError(f"There is no choice in how {name} combines. Remove it.", "combine")
        if self.combine.get("wind_direction", "first") != "first":
            raise SettingError("Directions go round a circle. Use first.", "combine")
        added = [name for name in self.effort_columns if self.combine.get(name, "sum") == "sum"]
        means = [name for name, how in self.combine.items() if how == "mean"]
        if self.effort_per and not {*added, *means} & set(self.columns):
            raise SettingError("The catch rows hold no effort to add. Remove it.", "effort_per")
        for name, counted in self.count.items():
            require_name(counted, ["rows", *self.row_columns], "column", "count", name)
            if name in (*self.row_columns, *MEASURES, "year", "month"):
                raise SettingError("There is a column of this name. Rename it.", "count", name)
        return self

    @model_validator(mode="after")
    def _measures_can_be_filled(self) -> Self:
        if self.fill is None:
            return self
        self.require_columns("number or cartons")
        for column, key in (("number", "fish_weight"), ("cartons", "carton_weight")):
            if getattr(self.fill, key):
                self.require_columns(column)
            elif column in self.columns:
                raise SettingError(f"A {column} column needs {key}. Add it.", "fill")
        if isinstance(self.fill.fish_weight, dict):
            self.require_columns("species")
        read = [name for name in MEASURES if name in self.columns]
        if self.fill.prefer and sorted(self.fill.prefer) != sorted(read):
            raise SettingError(f"List each of {', '.join(read)} once.", "fill", "prefer")
        return self

    @model_validator(mode="after")
    def _harvest_is_not_made_up(self) -> Self:
        for name, limits in self.ranges.items():
            if name in ("catch", "year") and limits.outside == "blank":
                raise SettingError(f"A record needs a {name}. Use exclude or drop.", "ranges", name)
        if "catch" in self.ranges and self.ranges["catch"].rescale:
            self.require_columns("catch")
        for name in self.impute:
            if name in (*MEASURES, "year", "month"):
                raise SettingError(f"The {name} cannot be imputed. Remove it.", "impute", name)
            if name == "wind_direction":
                raise SettingError("Directions go round a circle. Impute wind.", "impute", name)
            if name in ("wind", *WIND_PARTS) and self.impute[name].method == "regression":
                advice = "Wind components may be negative. Use mean, median or normal."
                raise SettingError(advice, "impute", name)
        return self

    @model_validator(mode="after")
    def _species_suit_the_allocation(self) -> Self:
        fitted = self.allocation is not None and self.allocation.is_fitted
        if fitted and not (self.species and self.species.unspecified and self.species.others):
            advice = "Allocation needs species.unspecified and species.others. Add them."
            raise SettingError(advice, "allocation")
        if self.allocation and not (self.species and self.species.unspecified):
            raise SettingError("Allocation needs species.unspecified. Add it.", "allocation")
        if self.species and not self.species.target and (fitted or not self.allocation):
            raise SettingError("List the labels of the species assessed.", "species", "target")
        return self
