"""A model as the kernels see it: named arrays, of the same types for every assessment.

Years and ages are positions from the first. Arrays by year reach one year past the last catch.
"""

from typing import NamedTuple

from stockflow.compilation import Flags, Floats, Integers

# Slots in the vector of parameter values. Selectivities, catchabilities and sigmas follow.
R0, RECRUITMENT_SHAPE, NATURAL_MORTALITY = range(3)
CLOSED_FORM = -1
"""In place of a slot: the value comes from the residuals."""

FLAT, NORMAL, BETA = range(3)
LOGISTIC, KINKED_DOME, TABLED = range(3)
# Which fish an observation sees.
START_OF_YEAR, BEFORE_CATCH, MID_CATCH, PULSE_CATCH, EFFORT_CATCH, RECRUITS = range(6)


class Parameters(NamedTuple):
    """Every parameter's value, and the priors of those that are estimated."""

    fixed: Floats  # by slot
    slot: Integers  # this and the rest: by estimated parameter, on the scale its prior names
    density: Integers
    is_log: Flags
    shift: Floats
    low: Floats
    high: Floats
    first: Floats  # the mean, or the beta's first shape
    second: Floats  # the standard deviation, or the beta's second shape


class Stock(NamedTuple):
    """Biology. Weights are tonnes a fish."""

    weight: Floats
    mid_year_weight: Floats
    spawning_weight: Floats
    plus_group: bool
    lag: int
    shape_is_compensation: bool


class Spread(NamedTuple):
    """A standard deviation for each of several series: a parameter, or a closed form."""

    slot: Integers
    low: Floats
    high: Floats
    inflation: Floats  # of the sum of squares: n / (n - 1) or 1


class Deviations(NamedTuple):
    """Log recruitment deviations in a run of years."""

    first_year: int
    years: int
    weight: float
    basis: Floats  # 1 / sqrt(i (i + 1)), for i from 1 to years - 1
    spread: Spread


class Curves(NamedTuple):
    """Selectivity curves, one for each time block."""

    form: Integers
    slot: Integers  # the first of two
    decline_age: Floats
    table: Floats  # curve, age
    ages: Floats


class Fleets(NamedTuple):
    """Fleets, each driven by its catch (t) or its effort."""

    by_effort: Flags
    amount: Floats  # fleet, year
    curve: Integers  # fleet, year
    catchability_slot: Integers
    cap_threshold: float
    catch_sigma: float


class Sightings(NamedTuple):
    """For each observation, which fish it sees."""

    sees: Integers
    year: Integers
    curve: Integers


class Indices(NamedTuple):
    """Series with lognormal error. Series i holds observations start[i] to start[i + 1]."""

    start: Integers
    weight: Floats
    unit: Floats  # series, age: what one fish adds
    catchability_slot: Integers
    spread: Spread
    constant: Floats
    sightings: Sightings
    log_value: Floats
    precision: Floats  # 1 / sigma^2 where a cv is given, and otherwise 1


class Compositions(NamedTuple):
    """Age samples. Series i holds samples start[i] to start[i + 1]."""

    start: Integers
    weight: Floats
    is_multinomial: Flags
    sightings: Sightings
    proportion: Floats  # sample, age
    sample_size: Floats
    occupied_bins: Floats
    entropy: Floats  # -sum p log p


class ModelArrays(NamedTuple):
    """One scenario's settings and data."""

    parameters: Parameters
    stock: Stock
    deviations: Deviations
    curves: Curves
    fleets: Fleets
    indices: Indices
    compositions: Compositions


class Population(NamedTuple):
    """What the forward pass computes. A second one holds the objective's slope in each entry."""

    values: Floats  # slot
    deviation: Floats  # year
    selectivity: Floats  # curve, age
    half_survival: Floats  # age: exp(-M / 2)
    unfished: Floats  # age: numbers per recruit
    unfished_spawning: Floats  # one value
    numbers: Floats  # year, age
    spawning: Floats  # year
    rate: Floats  # fleet, year
    effort_survival: Floats  # year, age: through half a year of the effort-driven fleets
    pulse_survival: Floats  # year, age: through the catch-driven fleets
    demand: Floats  # year, age: the pulse's harvest rate before the cap
    available: Floats  # year, age: biomass that meets the pulse
    shortfall: Floats  # year: log(catch / catch taken)


class Fit(NamedTuple):
    """The population compared with the data."""

    index_share: Floats  # this and the next: observation, age
    index_seen: Floats
    index_total: Floats
    index_residual: Floats
    catchability: Floats
    sigma: Floats
    index_loss: Floats
    ages_share: Floats  # this and the next: sample, age
    ages_seen: Floats
    effective_size: Floats
    ages_loss: Floats
    recruitment_sd: Floats  # one value
    recruitment_loss: Floats  # one value
    seen_slope: Floats  # age


class Workspace(NamedTuple):
    """A model with its work arrays. Each thread needs its own."""

    model: ModelArrays
    state: Population
    slope: Population
    slope_memory: Floats  # every array of `slope`, so that one loop clears them
    fit: Fit
    jacobian: float  # 1 to sample, and 0 to find the mode
