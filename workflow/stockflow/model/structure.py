"""A model as the kernels see it: named arrays, of the same types for every assessment.

Years and ages are positions from the first. Arrays by year reach one year past the last catch.
With two sexes, an array by age holds the females' ages and then the males'.
"""

from typing import NamedTuple

from stockflow.compilation import Flags, Floats, Integers
from stockflow.padding import ByAge, ByLength, Padded
from stockflow.references import by_reference

# Slots in the vector of parameter values. Selectivities, catchabilities and sigmas follow.
R0, RECRUITMENT_SHAPE, NATURAL_MORTALITY = range(3)
CLOSED_FORM = -1
"""In place of a slot: the value comes from the residuals."""
ABSENT = -1
"""In place of a slot, a curve or a conversion that the model does not have."""

FLAT, NORMAL, BETA = range(3)
LOGISTIC, KINKED_DOME, TABLED, DOUBLE_LOGISTIC = range(4)
# How catch is taken.
MID_YEAR_PULSE, OPENING_PULSE, BARANOV = range(3)
# Which fish an observation sees.
START_OF_YEAR, BEFORE_CATCH, MID_CATCH, PULSE_CATCH, EFFORT_CATCH, RECRUITS, AFTER_CATCH = range(7)
LOGNORMAL, SUM_OF_SQUARES, ROBUST = range(3)
EFFECTIVE_SIZE, MULTINOMIAL, PUNT_KENNEDY, DIRICHLET = range(4)
# What a call of the objective does.
VALUE_AND_GRADIENT, VALUE_ALONE, RUN_FROM_VALUES = range(3)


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
    catch_weight: ByAge
    mature_weight: Floats  # what a fish adds to spawning biomass
    spawning_weight: ByAge  # what it adds to the spawn that makes recruits
    relative_mortality: ByAge  # M over the parameter
    recruit_share: Floats  # sex
    ages: int  # of one sex
    plus_group: bool
    lag: int
    shape_is_compensation: bool
    is_ricker: bool
    catch_method: int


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
    bias: float  # times the variance, what is taken off each to make the curve the mean


class Curves(NamedTuple):
    """Selectivity curves, one for each time block."""

    form: Integers
    slot: Integers  # the first of its parameters
    decline_age: Floats
    table: Floats  # curve, age: a fixed factor
    ages: Floats
    season: Integers  # for a curve by length, which lengths at age it meets
    legal: Floats  # curve, length: 1 or 0
    lengths: Floats  # the middles of narrow classes, if any curve is by length
    at_length: ByLength  # season, age, length: shares of the age


class Fleets(NamedTuple):
    """Fleets, each driven by its catch (t) or its effort."""

    by_effort: Flags
    amount: Padded  # fleet, year
    curve: Integers  # fleet, year
    catchability_slot: Integers
    cap_threshold: float
    catch_sigma: float
    initial_slot: int  # fishing mortality before the first year
    initial_curve: int


class Sightings(NamedTuple):
    """For each observation, which fish it sees."""

    sees: Integers
    year: Integers
    curve: Integers


class Indices(NamedTuple):
    """Series of one value a year. Series i holds observations start[i] to start[i + 1]."""

    start: Integers
    weight: Floats
    unit: ByAge  # series, age: what one fish adds
    likelihood: Integers
    catchability_slot: Integers
    by_median: Flags
    spread: Spread
    shares_sigma: Flags
    constant: Floats
    sightings: Sightings
    log_value: Padded
    precision: Floats  # 1 / sigma^2 where a cv is given, and otherwise 1


class Conversions(NamedTuple):
    """Matrices from numbers at age to the bins of a sample."""

    matrix: Floats  # conversion, bin, age. With a curve, just 1 for each age that is sampled
    curve: Integers  # the selectivity by length that it depends on
    first_length: Integers  # conversion, bin: its first narrow class of that curve


class Compositions(NamedTuple):
    """Samples of ages or lengths. Series i holds samples start[i] to start[i + 1]."""

    start: Integers
    weight: Floats
    likelihood: Integers
    bins: Integers
    spread: Spread  # Punt and Kennedy's sigma, or in its slot the Dirichlet's theta
    conversions: Conversions
    sightings: Sightings
    conversion: Integers
    proportion: Padded  # sample, bin
    sample_size: Floats
    occupied_bins: Floats
    constant: Floats  # the terms of the sample's loss that hold data alone


class ModelArrays(NamedTuple):
    """One scenario's settings and data."""

    parameters: Parameters
    stock: Stock
    deviations: Deviations
    curves: Curves
    fleets: Fleets
    indices: Indices
    compositions: Compositions


class Passage(NamedTuple):
    """Where each age's fish come from as a year opens."""

    recruits: ByAge  # its share of the recruits
    younger: ByAge  # 1 if it takes the survivors of the age before
    own: ByAge  # 1 if it keeps its own, as a plus group


class Population(NamedTuple):
    """What the forward pass computes. A second one holds the objective's slope in each entry.

    Slopes in `half_survival` and `effort_survival` are by their logs. Wherever the second is a
    factor so is the first, which is given its slopes when their year is done. Slopes in `demand`
    and `available` are needed only within a year, and have one row.
    """

    values: Floats  # slot
    deviation: Padded  # year
    surprise: Padded  # year: recruits over the curve. Its slope is by its log
    selectivity: ByAge  # curve, age
    length_selectivity: ByLength  # curve, length
    half_survival: ByAge  # age: exp(-M / 2)
    per_recruit: ByAge  # unfished then initial, age
    steady_spawning: Floats  # unfished then initial
    numbers: ByAge  # year, age
    parents: Padded  # year: the spawn that made its recruits, over unfished
    recruits: Padded  # year
    recruits_by_spawn: Padded  # year: their slope by that spawn
    spawning: Floats  # year
    rate: Padded  # fleet, year: the harvest rate, or F under Baranov's equation
    rate_by_biomass: Floats  # fleet, year: a pulse's slope by the biomass that it selects
    effort_survival: ByAge  # year, age: through half a year of the effort-driven fleets
    pulse_survival: ByAge  # year, age: through the catch-driven fleets
    demand: ByAge  # year, age: fishing before the cap. A pulse keeps it only if capped
    available: ByAge  # year, age: the mean biomass under Baranov's equation
    shortfall: Padded  # year: log(catch / catch taken)
    other_mortality: Floats  # this and the next two serve Baranov's equation. Year, age
    thinning: Floats  # year, age: the slope of log(available) by total mortality
    balance: Floats  # fleet, fleet and one more: a linear system


class Fit(NamedTuple):
    """The population compared with the data."""

    index_share: ByAge  # observation, age
    index_total: Padded
    index_residual: Padded
    residual_slope: Floats
    total_slope: Floats
    middle: Integers  # series, 2: the observations that make its median
    squares: Floats
    catchability: Floats
    sigma: Floats
    index_loss: Floats
    ages_share: ByAge  # this and the next: sample, age
    ages_seen: ByAge
    predicted: Padded  # sample, bin
    sample_total: Floats
    conversion: ByAge  # this and the next: conversion, bin, age
    conversion_slope: ByAge
    effective_size: Floats
    composition_sigma: Floats
    composition_loss: Floats
    value_slope: Floats  # estimated parameter: by its coordinate
    recruitment_sd: Floats  # one value
    recruitment_loss: Floats  # one value
    bin_slope: Padded  # sample, bin
    sample_loss: Floats
    pull: Floats  # sample: the factor that turns those into its slopes


@by_reference
class Workspace(NamedTuple):
    """A model with its work arrays. Each thread needs its own."""

    model: ModelArrays
    passage: Passage
    state: Population
    slope: Population
    slope_memory: Floats  # every array of `slope`, so that one loop clears them
    fit: Fit
    jacobian: float  # 1 to sample, and 0 to find the mode
    task: int
