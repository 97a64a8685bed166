"""Settings for standardised catch rates."""

from typing import Annotated, Literal, Self

from pydantic import Field, Tag, model_validator

from stockflow.settings.base import (
    NonNegative,
    Number,
    Positive,
    Section,
    SettingError,
    chosen_by,
)
from stockflow.settings.grammar import quoted
from stockflow.settings.syntax import Expression, Formula, split_formula


def _require_fixed_terms(terms: str, *keys: str | int) -> None:
    try:
        parts = split_formula(f"response ~ {terms}")
    except ValueError as error:
        is_unread = "is not a formula" in str(error)
        advice = f"{quoted(terms)} cannot be read. Write it like: month + depth, with no ~."
        raise SettingError(advice if is_unread else str(error), *keys) from None
    if parts.groups or parts.offsets:
        raise SettingError("Give plain terms here, with no ~, offset or random intercept.", *keys)


class Stepwise(Section):
    """Terms enter while AIC falls. Significant ones stay, until R-squared stops rising."""

    candidates: Annotated[list[str], Field(min_length=1)]
    """Terms that may be added to the formula, such as month or "poly(depth, 3)"."""
    significance: Annotated[Number, Field(gt=0, lt=1)] = 1e-5
    """The largest p-value of a term that stays."""

    @model_validator(mode="after")
    def _candidates_are_terms(self) -> Self:
        for number, term in enumerate(self.candidates):
            _require_fixed_terms(term, "candidates", number)
        return self


class Regression(Section):
    """A model of some of a logbook's records."""

    where: Expression | None = None
    """Which records it uses. By default all."""
    formula: Formula
    """As in R, with offset(...), (1 | group), factor, poly, ns and bs. It must hold year."""
    family: Literal[
        "gaussian",
        "gamma",
        "poisson",
        "quasipoisson",
        "negative_binomial",
        "tweedie",
        "binomial",
        "quasibinomial",
    ]
    """The link is identity for gaussian, logit for the binomials, and otherwise log."""
    stepwise: Stepwise | None = None
    """Chooses further terms. Those of the formula always stay."""

    @property
    def widest_formula(self) -> str:
        """With every term that a record must have a value for."""
        return " + ".join([self.formula, *(self.stepwise.candidates if self.stepwise else [])])

    @model_validator(mode="after")
    def _selects_among_fixed_terms(self) -> Self:
        if self.stepwise and split_formula(self.formula).groups:
            advice = "Selection needs a formula with no random intercept. Use it as a plain term."
            raise SettingError(advice, "stepwise")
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
    least_records: Annotated[int, Field(ge=1)] | None = None
    """A year with fewer in an area is imputed from that area's neighbouring years."""


class CatchRate(Regression):
    """One standardised index."""

    logbook: str
    """A name under logbooks."""
    size: Positive | None = None
    """The negative binomial's size. By default it is estimated."""
    power: Annotated[Number, Field(gt=1, lt=2)] | None = None
    """The Tweedie's power. By default it is estimated."""
    dispersion: str | None = None
    """For the gaussian family: the terms of the log variance, such as vessel + I(catch == 0)."""
    presence: Presence | None = None
    """Makes this a two-part model. It has its own where."""
    areas: Areas | None = None
    """Without it, one prediction a year is made, at the mean of every other term."""
    fishing_power: list[str] = []
    """Columns, such as hours or sonar, that count towards fishing power beside the vessel."""
    diagnostics: bool = True
    """Whether to make the steps, influence, residuals and other material for reviewers."""

    @property
    def widest_formula(self) -> str:
        """With every term that a record must have a value for."""
        return " + ".join(filter(None, [super().widest_formula, self.dispersion]))

    @model_validator(mode="after")
    def _options_suit_the_family(self) -> Self:
        owners = {"size": "negative_binomial", "power": "tweedie", "dispersion": "gaussian"}
        for key, family in owners.items():
            if getattr(self, key) is not None and self.family != family:
                raise SettingError(f"This is for the {family} family. Remove it.", key)
        if self.dispersion is not None:
            _require_fixed_terms(self.dispersion, "dispersion")
            if self.stepwise or split_formula(self.formula).groups:
                advice = "This cannot go with stepwise or random intercepts. Use plain terms."
                raise SettingError(advice, "dispersion")
        # The limits hold for all the terms together.
        for part in filter(None, [self, self.presence]):
            split_formula(part.widest_formula)
        return self


class CombinedCatchRate(Section):
    """A weighted mean of indices, each scaled to a mean of 1 over the years that all share."""

    weights: Annotated[dict[str, Positive], Field(min_length=2)]
    """A weight for each index, such as its area or its share of the harvest."""
