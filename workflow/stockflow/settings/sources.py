"""Settings that say where users' files are, and how they are written."""

import datetime
from collections.abc import Collection
from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from stockflow.settings.base import Files, Section, SettingError, require_name


class FishingYear(Section):
    """The twelve months that make a year."""

    first_month: Annotated[int, Field(ge=1, le=12)] = 1
    """1 is January."""
    named_by: Literal["first_year", "second_year"] | None = None
    """Which of its two calendar years names it. Needed unless it starts in January."""

    @model_validator(mode="after")
    def _is_named(self) -> Self:
        if self.first_month > 1 and self.named_by is None:
            raise ValueError("Add named_by: first_year or second_year.")
        return self


class FileFormat(Section):
    """How cells are written, where a file does not make it plain."""

    missing_values: list[str] = []
    """Texts that mean "no value", besides blank, NA, N/A, NaN, NULL and a dash."""
    not_missing: list[str] = []
    """Labels, such as NA for the North Atlantic, that would otherwise be read as blank."""
    decimal_mark: Literal[".", ","] | None = None
    """Needed only where a number such as 1,234 could be read both ways."""
    date_order: Literal["day_first", "month_first"] | None = None
    """Needed only where every date could be read both ways."""
    days_since: str | None = None
    """Day 0 of dates that are numbers, such as 1970-01-01 for R's. By default a spreadsheet's."""
    encoding: str | None = None
    """The code page, such as cp1251, of files that are neither Unicode nor Windows-1252."""
    sheet: str | None = None
    """The sheet of a workbook. Needed only where several have the columns."""

    @field_validator("days_since")
    @classmethod
    def _day_zero_is_a_date(cls, day: str | None) -> str | None:
        try:
            return day and datetime.date.fromisoformat(day).isoformat()
        except ValueError:
            raise ValueError(f'"{day}" is not a date. Write it like: 1970-01-01.') from None

    @field_validator("encoding")
    @classmethod
    def _encoding_is_known(cls, encoding: str | None) -> str | None:
        try:
            "a".encode(encoding or "utf-8")
        except LookupError:
            raise ValueError(f'There is no encoding "{encoding}". Write it like: cp1251.') from None
        return encoding


class Layout(Section):
    """How one kind of ready table is laid out, where its files do not make it plain."""

    shape: Literal["long", "wide"] | None = None
    """long has a row a value. wide has a row a year, and a column a series, age or length."""
    series: str | None = None
    """The name of the one series in a file with no series column. By default the file's name."""
    columns: dict[str, str] = {}
    """Our name for a column or series, then the file's header for it, as in {year: Season}."""
    ignore_columns: list[str] = []
    """Headers of columns that hold no data, such as remarks."""
    sheet: str | None = None
    """The sheet of a workbook that holds this table."""


class Tables(FileFormat):
    """Series that go straight into the model. Each is one file or several, long or wide."""

    catch: Files | None = None
    """Columns series, year, catch (t); optionally number and cv. Or year and a column a fleet."""
    effort: Files | None = None
    """Columns series, year, effort. Or year and a column a fleet."""
    index: Files | None = None
    """Columns series, year, value; optionally cv. Or year and a column an index."""
    ages: Files | None = None
    """Columns series, year, age, count; optionally sample_size. Or a column an age."""
    lengths: Files | None = None
    """The same, with length (a class's lower edge, cm) in place of age."""
    at_age: Files | None = None
    """Column age, optionally year, then any named columns."""
    covariates: Files | None = None
    """Columns series, year, value, which may be negative. Or year and a column a covariate."""
    layouts: dict[str, Layout] = {}
    """For any of the tables above, what its files leave open."""
    extracts: Literal["overlapping"] | None = None
    """With overlapping, a later file revises an earlier one. By default they must agree."""

    def files(self) -> dict[str, list[str]]:
        """The files of each kind of table that is given."""
        kinds = ("catch", "effort", "index", "ages", "lengths", "at_age", "covariates")
        return {kind: getattr(self, kind) for kind in kinds if getattr(self, kind)}

    @model_validator(mode="after")
    def _layouts_are_used(self) -> Self:
        for kind, layout in self.layouts.items():
            require_name(kind, self.files(), "table", "layouts", kind)
            if kind == "at_age" and (layout.shape or layout.series):
                advice = "This table has one shape, and its headers name its series. Remove it."
                raise SettingError(advice, "layouts", kind, "shape" if layout.shape else "series")
        return self


class RecordFiles(FileFormat):
    """Files of records, and our names for their columns."""

    file: Files
    """A path, a pattern such as logbook_*.csv, or a list of them."""
    columns: dict[str, str]
    """Our name for each column to read, then the file's name for it."""

    def require_columns(self, *needs: str) -> None:
        """Refuse settings that lack a column. A need such as "date or year" takes either."""
        for need in needs:
            if not set(need.split(" or ")) & set(self.columns):
                raise ValueError(f"Under columns, say which of the file's columns is {need}.")


class YearColumn(RecordFiles):
    """Files whose column year may hold fishing years or calendar years."""

    counted_in: Literal["fishing_years", "calendar_years"] | None = None
    """What the column year holds. Needed beside a month, unless the two kinds of year agree."""

    def check_year_column(self, read: Collection[str]) -> None:
        """Refuse a setting that these columns cannot follow."""
        if self.counted_in and "year" not in read:
            raise SettingError("No column year is read. Remove it.", "counted_in")
        if self.counted_in == "calendar_years" and not {"date", "month"} & set(read):
            advice = "A calendar year needs its month. Under columns, name a date or a month."
            raise SettingError(advice, "counted_in")


class Extracts(RecordFiles):
    """Files of records, of which a later one may repeat or revise an earlier one's."""

    extracts: Literal["overlapping", "separate"] | None = None
    """Whether the files share records. By default their records show it."""
    identified_by: list[str] = []
    """Columns that say which record a row is, so that a later file can revise any other."""

    @model_validator(mode="after")
    def _identity_is_read(self) -> Self:
        for name in self.identified_by:
            require_name(name, self.columns, "column", "identified_by")
        if self.identified_by and self.extracts == "separate":
            raise SettingError("Separate extracts share no record. Remove it.", "identified_by")
        return self
