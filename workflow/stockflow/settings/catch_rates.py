"""Settings for standardised catch rates."""

from typing import Annotated, Literal, Self

from pydantic import Field, Tag, model_validator

from stockflow.settings.base import NonNegative, Positive, Section, SettingError, chosen_by
from stockflow.settings.syntax import Expression, Formula, split_formula


class Regression(Section):
    """A model of some of a logbook's records."""

    where: Expression | None = None
    """Which records it uses. By default all."""
    formula: Formula
    """As in R, with offset(...) and, for the gaussian family, (1 | group). It must hold year."""
    family: Literal["gaussian", "poisson", "quasipoisson", "binomial", "quasibinomial"]
    """The links are identity, log and logit."""

    @model_validator(mode="after")
    def _family_allows_groups(self) -> Self:
        if split_formula(self.formula).groups and self.family != "gaussian":
            advice = "Random intercepts need the gaussian family. Use the group as a plain term."
            raise SettingError(advice, "formula")
        return self


class Presence(Regression):
    """The probability of a catch, which multiplies the size of a catch."""

    family: Literal["binomial", "quasibinomial"]
    """The link is logit."""
    unit: Literal["records", "days_in_month"] = "records"
    """days_in_month makes a row for each area and month, with share_of_days and fishers."""


class Areas(Section):
    """Predictions are made for each area, and added with weights that are fixed over years."""

    column: str
    """The column that holds the area."""
    weights: Annotated[
        Annotated[Literal["harvest", "equal"], Tag("<word>")]
        | Annotated[dict[str, NonNegative], Tag("<table>")],
        chosen_by(lambda value: "table" if isinstance(value, dict) else "word", ""),
    ] = "harvest"
    """Each area's total harvest in the logbook, equal weights, or a number for each area."""


class CatchRate(Regression):
    """One standardised index."""

    logbook: str
    """A name under logbooks."""
    presence: Presence | None = None
    """Makes this a two-part model. It has its own where."""
    areas: Areas | None = None
    """Without it, one prediction a year is made, at the mean of every other term."""


class CombinedCatchRate(Section):
    """A weighted mean of indices, each scaled to a mean of 1 over the years that all share."""

    weights: Annotated[dict[str, Positive], Field(min_length=2)]
    """A weight for each index, such as its area or its share of the harvest."""
