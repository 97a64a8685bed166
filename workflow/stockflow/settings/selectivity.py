"""Settings for selectivity at age or length."""

from functools import reduce
from operator import or_
from typing import TYPE_CHECKING, Annotated, Any, Literal, get_args

from pydantic import Field, Tag

from stockflow.settings.base import Age, Positive, Section, Year, chosen_by
from stockflow.settings.changes import ChangingPositive, ChangingShare

# Not strict, since the keys of JSON are text.
Knot = Annotated[float, Field(ge=0)]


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
    age_50: ChangingPositive
    """Age at 50 % selection (years)."""
    width: ChangingPositive
    """Years from 50 % to 95 % selection."""


class DoubleLogisticSelectivity(Curve):
    """A logistic curve that rises with age, times one that falls."""

    form: Literal["double_logistic"]
    age_50: ChangingPositive
    """Age at which the rising curve is 0.5 (years)."""
    width: ChangingPositive
    """Years from there to 0.95."""
    decline_age_50: ChangingPositive
    """Age at which the falling curve is 0.5 (years)."""
    decline_width: ChangingPositive
    """Years from there to 0.05."""


class LengthLogisticSelectivity(ByLength):
    """Selectivity that rises with length to 1."""

    form: Literal["length_logistic"]
    length_50: ChangingPositive
    """Length at 50 % selection (cm)."""
    width: ChangingPositive
    """Centimetres from 50 % to 95 % selection."""


class LengthDoubleLogisticSelectivity(ByLength):
    """A logistic curve that rises with length, times one that falls."""

    form: Literal["length_double_logistic"]
    length_50: ChangingPositive
    """Length at which the rising curve is 0.5 (cm)."""
    width: ChangingPositive
    """Centimetres from there to 0.95."""
    decline_length_50: ChangingPositive
    """Length at which the falling curve is 0.5 (cm)."""
    decline_width: ChangingPositive
    """Centimetres from there to 0.05."""


class KinkedDomeSelectivity(Curve):
    """Selectivity that rises in a line from age 0, stays at 1, then falls exponentially."""

    form: Literal["kinked_dome"]
    kink_age: ChangingPositive
    """Age at which selectivity reaches 1 (years)."""
    decline_age: Age
    """Last age before the fall."""
    decline: ChangingPositive
    """Rate of the fall (per year of age)."""


class DoubleNormalSelectivity(Curve):
    """Half a normal curve that rises with age to 1, a plateau, and half of one that falls."""

    form: Literal["double_normal"]
    peak_age: ChangingPositive
    """Age at which selectivity reaches 1 (years)."""
    plateau: ChangingPositive
    """Years for which it stays there."""
    rise_sd: ChangingPositive
    """The standard deviation of the rising half (years)."""
    decline_sd: ChangingPositive
    """The standard deviation of the falling half (years)."""
    initial: ChangingShare | None = None
    """The level that it rises from. By default 0."""
    final: ChangingShare | None = None
    """The level that it falls to. By default 0."""


class LengthDoubleNormalSelectivity(ByLength):
    """Half a normal curve that rises with length to 1, a plateau, and half of one that falls."""

    form: Literal["length_double_normal"]
    peak_length: ChangingPositive
    """Length at which selectivity reaches 1 (cm)."""
    plateau: ChangingPositive
    """Centimetres for which it stays there."""
    rise_sd: ChangingPositive
    """The standard deviation of the rising half (cm)."""
    decline_sd: ChangingPositive
    """The standard deviation of the falling half (cm)."""
    initial: ChangingShare | None = None
    """The level that it rises from. By default 0."""
    final: ChangingShare | None = None
    """The level that it falls to. By default 0."""


class FreeSelectivity(Curve):
    """A level for each age or run of ages, rescaled so that the highest is 1."""

    form: Literal["free"]
    at: Annotated[dict[Age, ChangingPositive], Field(min_length=1)]
    """The level from each age on. Younger fish are not caught. Fix one, since only ratios count."""


class SplineSelectivity(Curve):
    """A natural cubic spline in log selectivity by age, rescaled so that the highest is 1."""

    form: Literal["spline"]
    at: Annotated[dict[Knot, ChangingPositive], Field(min_length=3)]
    """The level at each knot's age. It is flat beyond them. Fix one, since only ratios count."""


class LengthSplineSelectivity(ByLength):
    """The same by length."""

    form: Literal["length_spline"]
    at: Annotated[dict[Knot, ChangingPositive], Field(min_length=3)]
    """The level at each knot's length (cm). It is flat beyond them. Fix one."""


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
