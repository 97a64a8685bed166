"""Settings for selectivity at age or length."""

from functools import reduce
from operator import or_
from typing import TYPE_CHECKING, Annotated, Any, Literal, get_args

from pydantic import Tag

from stockflow.settings.base import Age, Positive, Section, Year, chosen_by
from stockflow.settings.priors import PositiveParameter


class Curve(Section):
    """What every form of selectivity has."""

    blocks: dict[Year, "Selectivity"] = {}
    """Time blocks: from each year on, another curve takes over."""
    minimum_legal_size: Positive | None = None
    """Shorter fish (cm) are not caught. Each block gives its own."""

    def with_blocks(self) -> list["Curve"]:
        """This curve, and those that take over from it."""
        return [self, *self.blocks.values()]


class ByLength(Curve):
    """A form that is a curve over lengths, and not over ages."""


class LogisticSelectivity(Curve):
    """Selectivity that rises with age to 1."""

    form: Literal["logistic"]
    age_50: PositiveParameter
    """Age at 50 % selection (years)."""
    width: PositiveParameter
    """Years from 50 % to 95 % selection."""


class DoubleLogisticSelectivity(Curve):
    """A logistic curve that rises with age, times one that falls."""

    form: Literal["double_logistic"]
    age_50: PositiveParameter
    """Age at which the rising curve is 0.5 (years)."""
    width: PositiveParameter
    """Years from there to 0.95."""
    decline_age_50: PositiveParameter
    """Age at which the falling curve is 0.5 (years)."""
    decline_width: PositiveParameter
    """Years from there to 0.05."""


class LengthLogisticSelectivity(ByLength):
    """Selectivity that rises with length to 1."""

    form: Literal["length_logistic"]
    length_50: PositiveParameter
    """Length at 50 % selection (cm)."""
    width: PositiveParameter
    """Centimetres from 50 % to 95 % selection."""


class LengthDoubleLogisticSelectivity(ByLength):
    """A logistic curve that rises with length, times one that falls."""

    form: Literal["length_double_logistic"]
    length_50: PositiveParameter
    """Length at which the rising curve is 0.5 (cm)."""
    width: PositiveParameter
    """Centimetres from there to 0.95."""
    decline_length_50: PositiveParameter
    """Length at which the falling curve is 0.5 (cm)."""
    decline_width: PositiveParameter
    """Centimetres from there to 0.05."""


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


FORMS = {
    get_args(kind.model_fields["form"].annotation)[0]: kind
    for kind in (*Curve.__subclasses__(), *ByLength.__subclasses__())
    if "form" in kind.model_fields
}
if TYPE_CHECKING:

    class Selectivity(Curve):
        """Any of the forms above."""

        form: str

else:
    Selectivity = Annotated[
        reduce(or_, (Annotated[kind, Tag(f"<{name}>")] for name, kind in FORMS.items())),
        chosen_by(_form, f"Set form to one of {', '.join(FORMS)}."),
    ]
