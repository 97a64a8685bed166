"""Settings for grooming logbooks and allocating unspecified catch."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from stockflow.settings.base import Positive, Section, SettingError, Share, Year, require_name
from stockflow.settings.sources import RecordFiles
from stockflow.settings.syntax import Expression, Formula

EFFORT_NAMES = ("effort", "hours", "minutes", "days")


class Species(Section):
    """What each label in the species column means. An unlisted label is an error."""

    target: Annotated[list[str], Field(min_length=1)]
    """Labels of the species assessed."""
    unspecified: list[str] = []
    """Labels of catch that may be the target or one of the others."""
    others: list[str] = []
    """Labels of the other species that unspecified catch may be."""
    ignore: list[str] = []
    """Labels to drop."""

    @model_validator(mode="after")
    def _labels_are_listed_once(self) -> Self:
        labels = [label.casefold() for _, group in self for label in group]
        for label in labels:
            if labels.count(label) > 1:
                raise ValueError(f'"{label}" is listed twice. Keep it in one group.')
        return self


class Join(RecordFiles):
    """A table of covariates, such as daily wind or yearly fishing power."""

    by: Annotated[list[str], Field(min_length=1)]
    """Our names of the columns that match a record to one row."""

    @model_validator(mode="after")
    def _keys_are_read(self) -> Self:
        self.require_columns(*self.by)
        return self


class AllocationPeriod(Section):
    """One logistic model of whether identified catch is the target species."""

    until: Year | None = None
    """The period's last year. The last period has none."""
    formula: Formula
    """For example: target ~ year * method + month + log(weight) + region."""


class Allocation(Section):
    """Sharing unspecified catch between the target and the other species."""

    periods: Annotated[list[AllocationPeriod], Field(min_length=1)]
    """In order of time."""
    threshold: Share = 0.0
    """Shares are raised for target records predicted below this, which overstates the catch."""

    @model_validator(mode="after")
    def _periods_cover_all_years(self) -> Self:
        ends = [period.until for period in self.periods[:-1] if period.until is not None]
        if len(ends) != len(self.periods) - 1 or self.periods[-1].until is not None:
            raise SettingError("Give until for every period but the last.", "periods")
        if ends != sorted(set(ends)):
            raise SettingError("Put the periods in order of time.", "periods")
        return self


class Logbook(RecordFiles):
    """Catch records. columns must name catch, and date or year."""

    catch_unit: Literal["kg", "t"] = "kg"
    """The unit of the catch column."""
    factors: list[str] = []
    """Columns that are labels even if they look like numbers, besides the usual names."""
    effort: list[str] | None = None
    """Columns that measure effort. By default those named effort, hours, minutes or days."""
    drop_duplicates: bool = False
    """Whether a row that repeats another in every column of the file is dropped."""
    product_forms: dict[str, Positive] = {}
    """Whole weight per unit of each label in the form column."""
    species: Species | None = None
    """Needed with a species column."""
    one_record_per: list[str] = []
    """Records that share these columns become one. Catch and effort add; the first has the rest."""
    join: list[Join] = []
    """Tables of covariates to add."""
    derive: dict[str, Expression] = {}
    """New columns, computed in order."""
    allocation: Allocation | None = None
    """Without it, unspecified catch is reported and left out of the harvest."""

    def files(self) -> list[str]:
        """Every file that grooming reads."""
        return [*self.file, *(file for join in self.join for file in join.file)]

    @property
    def effort_columns(self) -> list[str]:
        """The columns, read or derived, that measure effort."""
        known = self.columns | self.derive
        usual = [name for name in EFFORT_NAMES if name in known]
        return usual if self.effort is None else self.effort

    @model_validator(mode="after")
    def _columns_are_read(self) -> Self:
        self.require_columns("catch", "date or year")
        for column, key in (("form", "product_forms"), ("species", "species")):
            if getattr(self, key):
                self.require_columns(column)
            elif column in self.columns:
                raise ValueError(f"A {column} column needs the setting {key}. Add it.")
        joined = [name for join in self.join for name in join.columns]
        for key, known in (
            ("factors", [*self.columns, *joined]),
            ("effort", [*self.columns, *self.derive]),
            ("one_record_per", [*self.columns, "year", "month"]),
        ):
            for name in getattr(self, key) or []:
                require_name(name, known, "column", key)
        if self.allocation and not (
            self.species and self.species.unspecified and self.species.others
        ):
            advice = "Allocation needs species.unspecified and species.others. Add them."
            raise SettingError(advice, "allocation")
        return self
