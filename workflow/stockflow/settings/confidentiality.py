"""Settings for what published tables withhold."""

from typing import Annotated

from pydantic import Field

from stockflow.settings.base import Section


class Confidentiality(Section):
    """What is kept out of tables/, the figures and the report. No estimate depends on it."""

    fewest_vessels: Annotated[int, Field(ge=1)] = 5
    """A value that rests on fewer vessels is withheld. With 1, only names are."""
    name_columns: list[str] = []
    """Further logbook columns whose labels name people or vessels, and are never published."""
    public_columns: list[str] = []
    """Further logbook columns whose labels name nobody, and so may stand beside any value."""
