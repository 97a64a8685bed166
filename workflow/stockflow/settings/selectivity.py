"""Settings for selectivity at age."""

from typing import Annotated, Any, Literal

from pydantic import Tag

from stockflow.settings.base import Age, Section, Year, chosen_by
from stockflow.settings.priors import PositiveParameter


class Curve(Section):
    """What every form of selectivity has."""

    blocks: dict[Year, "Selectivity"] = {}
    """Time blocks: from each year on, another curve takes over."""


class LogisticSelectivity(Curve):
    """Selectivity that rises with age to 1."""

    form: Literal["logistic"]
    age_50: PositiveParameter
    """Age at 50 % selection (years)."""
    width: PositiveParameter
    """Years from 50 % to 95 % selection."""


class KinkedDomeSelectivity(Curve):
    """Selectivity that rises in a line from age 0, stays at 1, then falls exponentially."""

    form: Literal["kinked_dome"]
    kink_age: PositiveParameter
    """Age at which selectivity reaches 1 (years)."""
    decline_age: Age
    """Last age before the fall."""
    decline: PositiveParameter
    """Rate of the fall (per year of age)."""


class TabledSelectivity(Curve):
    """Selectivity read from the at_age table."""

    form: Literal["table"]
    column: str
    """The column, with values from 0 to 1."""


def _form(value: Any) -> str | None:
    return value.get("form") if isinstance(value, dict) else None


Selectivity = Annotated[
    Annotated[LogisticSelectivity, Tag("<logistic>")]
    | Annotated[KinkedDomeSelectivity, Tag("<kinked_dome>")]
    | Annotated[TabledSelectivity, Tag("<table>")],
    chosen_by(_form, "Set form to logistic, kinked_dome or table."),
]
