"""Years that follow the data: last, last - 2 or last + 10."""

import re
from typing import Annotated, Any

from pydantic import AfterValidator, Tag, WithJsonSchema

from stockflow.settings.base import Section, Year, chosen_by

PATTERN = r"^last *(?:([+-]) *(\d{1,3}))?$"


def _tidied(text: str) -> str:
    if not re.fullmatch(PATTERN, text):
        raise ValueError(
            f'"{text}" is not a year. Give one, or follow the data with last, last - 2 or last + 5.'
        )
    offset = year_of(text, 0)
    return f"last {'+' if offset > 0 else '-'} {abs(offset)}" if offset else "last"


def _form(value: Any) -> str:
    return "moving" if isinstance(value, str) and not value.strip().isdigit() else "fixed"


def year_of(setting: int | str, last: int) -> int:
    """The year that a setting means, where the data end in `last`."""
    if isinstance(setting, int):
        return setting
    return last + int(setting.removeprefix("last").replace(" ", "") or 0)


MovingYear = Annotated[
    Annotated[Year, Tag("<fixed>")]
    | Annotated[
        str,
        AfterValidator(_tidied),
        WithJsonSchema({"type": "string", "pattern": PATTERN}),
        Tag("<moving>"),
    ],
    chosen_by(_form, ""),
]


class YearRange(Section):
    """A run of years, which may follow the data, as with last - 4."""

    first: MovingYear = "last"
    """By default the last year of catch."""
    last: MovingYear = "last"
    """By default the last year of catch."""
