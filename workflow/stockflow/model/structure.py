"""One scenario's settings and data, as the model's equations take them.

Floats are inputs to the tape, so other values need no new trace. All else is structure. A parameter
is named by a string. Years are counted from the first, and reach one past the last catch.
"""

from typing import Any, Literal, NamedTuple

from stockflow.compilation import Floats, Integers
from stockflow.model.parameters import Parameters

CatchMethod = Literal["mid_year", "start_of_year", "baranov"]
Timing = Literal[
    "start_of_year", "before_catch", "at_pulse", "mid_catch", "after_catch", "all_year", "recruits"
]
Argument = str | float | dict[float, str]
"""A parameter's name, a number, or the name of a parameter for each of some ages or lengths."""


class Growth(NamedTuple):
    """One sex's curve. Each field is a number, a parameter's name, or None if it is not used."""

    asymptotic_length: Any
    rate: Any
    age_at_zero_length: Any
    length_sd: Any
    length_cv: Any
    richards_power: Any
    cessation_age: Any


class OfLength(NamedTuple):
    """A function of length, which is averaged over each age's lengths."""

    form: Literal["logistic", "power", "polynomial"]
    terms: Floats


Schedule = Floats | OfLength
"""That, or a table by year and age, in which one year stands for all."""


class LifeHistory(NamedTuple):
    """What the settings say of the fish. Tuples are by sex, and weights are kilograms."""

    ages: Floats
    growth: tuple[Growth | None, ...]
    weight: tuple[Schedule, ...]
    mid_year_weight: tuple[Schedule, ...]
    """Empty if fish do not grow within a year."""
    maturity: Schedule
    fecundity: Schedule | None
    spawning_share: float
    """Of the first sex, those that count as spawners."""
    mortality_parameter: str
    relative_mortality: Floats
    """M over that parameter, by year, sex and age."""
    recruit_share: Floats
    spawning_time: Floats | None
    plus_group: bool


class Biology(NamedTuple):
    """What each fish weighs and spawns, by year, sex and age. One year stands for all."""

    weight: Floats
    mid_year_weight: Floats
    catch_weight: Floats
    mature_weight: Floats
    """What a fish adds to spawning biomass."""
    spawning_weight: Floats
    """What it adds to the spawn that makes recruits."""
    recruit_share: Floats
    """By year and sex."""
    spawning_time: Floats | None
    """The share of the year before spawning. None at its start."""
    plus_group: bool


class Recruitment(NamedTuple):
    """The form of the stock-recruit curve."""

    curve: str
    shape_parameter: str
    """steepness or compensation_ratio."""
    lag: int


class Spread(NamedTuple):
    """A standard deviation: a parameter, or with none a closed form between bounds."""

    parameter: str | None
    low: float
    high: float
    is_unbiased: bool
    """Whether the divisor is n - 1."""


class Deviations(NamedTuple):
    """Log recruitment deviations in a run of years."""

    years: range
    main: range
    """Those that sum to zero."""
    counted: Floats
    """By year of the model: 1 where there is a deviation. A peel ends the run early."""
    weight: float
    spread: Spread
    bias: Floats
    """By year. Times the variance, it is what is taken off to make the curve the mean."""
    correlation: str | None
    initial: tuple[str, ...]
    """The innovations of the first year's older ages."""
    initial_bias: float


class YearlyDeviations(NamedTuple):
    """Those of a parameter, from a first year on."""

    form: str
    first_year: int
    innovations: tuple[str, ...]
    sd: str
    correlation: str | None


class Change(NamedTuple):
    """How one parameter changes through time."""

    link: str
    levels: tuple[str, ...]
    """The parameter itself, and then those of its blocks."""
    block: Integers
    """By year, the level in force."""
    effect: str | None
    covariate: Floats
    deviations: YearlyDeviations | None


class Curve(NamedTuple):
    """One time block of one selectivity."""

    form: str
    arguments: dict[str, Argument]
    """Those of the form's function."""
    factor: Floats
    """A fixed factor by sex and age or, for a curve by length, by narrow class."""
    is_by_length: bool
    season: int
    """Which lengths at age it meets."""
    legal_size: float | None


class Selectivities(NamedTuple):
    """Every curve, and what those by length need."""

    curves: tuple[Curve, ...]
    ages: Floats
    lengths: Floats
    edges: Floats
    """These two are the middles of narrow classes, and the edges between them."""


class Fleet(NamedTuple):
    """A fleet that is driven by its catch (t) or, if it has a catchability, by its effort."""

    amount: Floats
    curves: Integers
    """The curve in force in each year."""
    catchability: str | None
    catch_multiplier: str | None


class Fishery(NamedTuple):
    """The fleets, and how they take their catch."""

    fleets: dict[str, Fleet]
    method: CatchMethod
    cap_threshold: float
    catch_sigma: float
    initial_fleet: str | None
    """The fleet that fished steadily before the first year."""


class View(NamedTuple):
    """Which fish a series of observations sees."""

    timing: Timing | float
    """A number is the share of the year that has passed."""
    curves: Integers
    years: Integers
    """These two are by observation. With no curves, every age is seen alike."""


class Index(NamedTuple):
    """A series of one value a year. An effort-driven fleet's catch over its effort is one too."""

    view: View
    weighs: str | None
    """The weight in `Biology` that a fish adds. With none, fish are counted."""
    ages: Floats
    """1 for each age that is measured."""
    log_value: Floats
    precision: Floats
    """1 / sigma^2 where a cv is given, and otherwise 1."""
    counted: Floats
    """1, or 0 for an observation that a peel leaves out."""
    weight: float
    likelihood: str
    catchability: str | None
    """A parameter. With none, it comes from the residuals."""
    by_median: bool
    spread: Spread
    shares_sigma: bool
    extra_sd: str | None
    power: str | None


class Conversion(NamedTuple):
    """From numbers at sex and age to the bins of a sample."""

    matrix: Floats | None
    """By sex, age and bin. None where the bins are the ages themselves."""
    season: int | None = None
    """For lengths, which the fish have. The matrix then only picks the sexes."""
    bin_of_length: Integers | None = None
    """Under a curve by length, each narrow class's bin."""


class Composition(NamedTuple):
    """A series of samples of ages or lengths."""

    view: View
    conversions: dict[int, Conversion]
    """By curve."""
    bins: Floats
    """Their lower edges."""
    proportion: Floats
    """By sample and bin."""
    sample_size: Floats
    counted: Floats
    weight: float
    likelihood: str
    spread: Spread
    """Punt and Kennedy's sigma, or as its parameter the Dirichlet's theta."""


class ModelArrays(NamedTuple):
    """The whole. Compositions are named by their kind too, as in ages_trawl."""

    parameters: Parameters
    changes: dict[str, Change]
    life_history: LifeHistory
    recruitment: Recruitment
    deviations: Deviations
    selectivities: Selectivities
    fishery: Fishery
    indices: dict[str, Index]
    compositions: dict[str, Composition]

    @property
    def year_count(self) -> int:
        """With the year after the last catch."""
        return len(self.deviations.counted)

    @property
    def series(self) -> list[tuple[str, Index | Composition]]:
        """Every source of data, with its name."""
        return [*self.indices.items(), *self.compositions.items()]
