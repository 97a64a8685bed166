"""Settings that say where users' files are, and how they are written."""

from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from stockflow.settings.base import Files, Section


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
    decimal_mark: Literal[".", ","] | None = None
    """Needed only where a number such as 1,234 could be read both ways."""
    date_order: Literal["day_first", "month_first"] | None = None
    """Needed only where every date could be read both ways."""
    encoding: str | None = None
    """The code page, such as cp1251, of files that are neither Unicode nor Windows-1252."""

    @field_validator("encoding")
    @classmethod
    def _encoding_is_known(cls, encoding: str | None) -> str | None:
        try:
            "a".encode(encoding or "utf-8")
        except LookupError:
            raise ValueError(f'There is no encoding "{encoding}". Write it like: cp1251.') from None
        return encoding


class Tables(FileFormat):
    """Series that go straight into the model. Each is one file or several."""

    catch: Files | None = None
    """Columns series, year, catch (t); optionally number and cv."""
    effort: Files | None = None
    """Columns series, year, effort."""
    index: Files | None = None
    """Columns series, year, value; optionally cv."""
    ages: Files | None = None
    """Columns series, year, age, count; optionally sample_size."""
    lengths: Files | None = None
    """Columns series, year, length (a class's lower edge, cm), count; optionally sample_size."""
    at_age: Files | None = None
    """Column age, then any named columns."""

    def files(self) -> dict[str, list[str]]:
        """The files of each kind of table that is given."""
        kinds = ("catch", "effort", "index", "ages", "lengths", "at_age")
        return {kind: getattr(self, kind) for kind in kinds if getattr(self, kind)}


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
