"""Settings for the data that a model fits: indices, observed catches, ages and lengths."""

from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, Tag, model_validator

from stockflow.settings.base import (
    Age,
    NonNegative,
    Positive,
    Section,
    SettingError,
    Share,
    Year,
    chosen_by,
)
from stockflow.settings.biology import AgeSpan
from stockflow.settings.changes import ChangingPositive
from stockflow.settings.priors import PARAMETER_ADVICE, PositiveParameter, Spread

MOST_BINS = 500
Timing = Annotated[
    Annotated[Literal["start_of_year", "before_catch", "mid_catch", "mid_year"], Tag("<named>")]
    | Annotated[Share, Tag("<share>")],
    chosen_by(lambda value: "named" if isinstance(value, str) else "share", ""),
]
Catchability = Annotated[
    Annotated[ChangingPositive, Tag("<parameter>")]
    | Annotated[Literal["geometric_mean", "median"], Tag("<closed>")],
    chosen_by(lambda value: "closed" if isinstance(value, str) else "parameter", PARAMETER_ADVICE),
]


class FittedSeries(Section):
    """What every source of data in the likelihood has."""

    series: str
    """The series' name, in a table or from an earlier stage."""
    weight: NonNegative = 1.0
    """Multiplies its log-likelihood. With 0 it is predicted and compared, but not fitted."""
    exclude_years: list[Year] = []
    """Years of the series to leave out."""


class LognormalSeries(FittedSeries):
    """A series with lognormal error."""

    sigma: Spread | None = None
    """The error's log standard deviation. By default from the series' cv, or the closed form."""
    extra_sd: PositiveParameter | None = None
    """Added to each year's log standard deviation from the cv, for error that the cv leaves out."""


class ObservedCatch(LognormalSeries):
    """Estimates of an effort-driven fleet's catch in some years, from the catch table."""

    measure: Literal["weight", "numbers"] = "weight"
    """Whether to fit the column catch (t) or the column number."""


class Index(LognormalSeries):
    """An index of biomass, numbers or recruitment."""

    of: Literal["biomass", "numbers", "recruitment"] = "biomass"
    """What it is proportional to."""
    selectivity: str | None = None
    """Unless of recruitment: a name under selectivity. With ages, by default all are alike."""
    ages: AgeSpan | None = None
    """The ages that it measures, such as one age of a survey. By default all."""
    timing: Timing | None = None
    """Unless of recruitment: a name, or the share of the year that has passed."""
    years_ahead: Annotated[int, Field(ge=-50, le=50)] = 0
    """The value for year y measures the stock in year y + years_ahead."""
    catchability: Catchability | None = None
    """Index per tonne or fish. By default the geometric_mean of their ratios; or their median."""
    power: PositiveParameter | None = None
    """The index follows this power of what it measures. Below 1 it is hyperstable."""
    likelihood: Literal["lognormal", "sum_of_squares", "robust"] = "lognormal"
    """sum_of_squares is on the index's own scale, as is its sigma. robust forgives outliers."""

    @model_validator(mode="after")
    def _says_what_it_sees(self) -> Self:
        needed = ("timing",) if self.ages else ("selectivity", "timing")
        for key in ("selectivity", "timing", "ages"):
            if self.of != "recruitment" and key in needed and getattr(self, key) is None:
                choices = " (start_of_year, before_catch, mid_catch or mid_year)" * (
                    key == "timing"
                )
                raise ValueError(f"An index of {self.of} needs {key}{choices}. Add it.")
            if self.of == "recruitment" and getattr(self, key) is not None:
                raise SettingError("An index of recruitment has no use for this. Remove it.", key)
        return self

    @model_validator(mode="after")
    def _robust_sigma_is_known(self) -> Self:
        if self.likelihood == "robust" and not isinstance(self.sigma, float | None):
            advice = "Under the robust likelihood an estimated sigma shrinks to 0. Give a number."
            raise SettingError(advice, "sigma")
        return self


class Composition(FittedSeries):
    """What samples of ages and of lengths share."""

    fleet: str | None = None
    """The fleet whose catch was sampled."""
    selectivity: str | None = None
    """For a survey, in place of fleet: a name under selectivity."""
    timing: Timing | None = None
    """For a survey: when it sees the stock."""
    sex: Literal["female", "male"] | None = None
    """The sex that the series holds. By default both."""
    likelihood: Literal[
        "effective_sample_size", "multinomial", "punt_kennedy", "dirichlet_multinomial"
    ] = "effective_sample_size"
    """Only the multinomial takes each year's sample size as given."""
    francis_weighting: bool = False
    """For the multinomial: shrink sample sizes until yearly means miss as they should."""
    sigma: Spread | None = None
    """For punt_kennedy. By default the closed form."""
    theta: PositiveParameter | None = None
    """For dirichlet_multinomial: a fish counts as about theta / (1 + theta) of one."""

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        given = (self.fleet is not None, self.selectivity is not None, self.timing is not None)
        if given not in {(True, False, False), (False, True, True)}:
            raise ValueError("Give either fleet, or selectivity and timing.")
        return self

    @model_validator(mode="after")
    def _suits_its_likelihood(self) -> Self:
        owners = {
            "francis_weighting": "multinomial",
            "sigma": "punt_kennedy",
            "theta": "dirichlet_multinomial",
        }
        for key, likelihood in owners.items():
            if getattr(self, key) and self.likelihood != likelihood:
                raise SettingError(f"This needs likelihood: {likelihood}. Set that.", key)
        if self.likelihood == "dirichlet_multinomial" and self.theta is None:
            raise ValueError("Add theta, such as {prior: lognormal, median: 1, log_sd: 1.8}.")
        return self


class AgeingError(Section):
    """A normal error in reading ages, with no bias. Give one key."""

    sd: Positive | None = None
    """Its standard deviation (years)."""
    cv: Positive | None = None
    """That over the true age."""
    column: str | None = None
    """A column of the at_age table, with its standard deviation at each true age."""

    @model_validator(mode="after")
    def _has_one_spread(self) -> Self:
        if sum(given is not None for given in (self.sd, self.cv, self.column)) != 1:
            raise ValueError("Give one of sd, cv and column.")
        return self


def _rising(edges: list[float]) -> list[float]:
    if any(lower >= upper for lower, upper in pairwise(edges)):
        raise ValueError("Each lower edge must be above the one before. Put them in order.")
    return edges


EDGES = Field(min_length=2, max_length=MOST_BINS)


def _bins_form(value: Any) -> str:
    return "edges" if isinstance(value, list) else "range"


class AgeBins(Section):
    """A bin for each age from the first to the last."""

    first: Age | None = None
    """This bin also holds all younger fish. By default the model's first age."""
    last: Age | None = None
    """The data's plus group, which also holds all older fish. By default the model's last age."""


class AgeComposition(Composition):
    """The ages of a fleet's catch, or of a survey."""

    bins: Annotated[
        Annotated[AgeBins, Tag("<range>")]
        | Annotated[list[Age], EDGES, AfterValidator(_rising), Tag("<edges>")],
        chosen_by(_bins_form, "Give first and last, or a list of ages."),
    ] = AgeBins()
    """The ages to fit, or a list of each bin's youngest age. By default the model's ages."""
    ageing_error: AgeingError | None = None
    """By default ages are read without error."""

    def lower_edges(self, ages: range) -> list[int]:
        """Each bin's youngest age, in a model of these ages."""
        if isinstance(self.bins, list):
            return self.bins
        first, last = self.bins.first, self.bins.last
        return [
            *range(ages[0] if first is None else first, ages.stop if last is None else last + 1)
        ]


class LengthBins(Section):
    """Length classes of one width, by their lower edges (cm)."""

    first: NonNegative
    """The first class, which also holds all shorter fish."""
    last: Positive
    """The last class, which also holds all longer fish."""
    width: Positive
    """A whole number of the data's classes."""

    @model_validator(mode="after")
    def _are_whole(self) -> Self:
        steps = (self.last - self.first) / self.width
        if not 0.5 < steps < MOST_BINS or abs(steps - round(steps)) > 1e-6:
            advice = f"Put last above first by a whole number of widths, fewer than {MOST_BINS}."
            raise SettingError(advice, "last")
        return self


class LengthComposition(Composition):
    """The lengths of a fleet's catch, or of a survey."""

    bins: Annotated[
        Annotated[LengthBins, Tag("<range>")]
        | Annotated[list[NonNegative], EDGES, AfterValidator(_rising), Tag("<edges>")],
        chosen_by(_bins_form, "Give first, last and width, or a list of lower edges."),
    ]
    """The classes to fit: even ones, or a list of lower edges (cm)."""
