"""A model as the kernels see it: named arrays, of the same types for every assessment.

Years and ages are positions from the first. Arrays by year reach one year past the last catch.
With two sexes, an array by age holds the females' ages and then the males'.
"""

from typing import NamedTuple

from stockflow.compilation import Flags, Floats, Integers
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
    catch_weight: Floats
    mature_weight: Floats  # what a fish adds to spawning biomass
    spawning_weight: Floats  # what it adds to the spawn that makes recruits
    relative_mortality: Floats  # M over the parameter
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
    at_length: Floats  # season, age, length: shares of the age


class Fleets(NamedTuple):
    """Fleets, each driven by its catch (t) or its effort."""

    by_effort: Flags
    amount: Floats  # fleet, year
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
    unit: Floats  # series, age: what one fish adds
    likelihood: Integers
    catchability_slot: Integers
    by_median: Flags
    spread: Spread
    shares_sigma: Flags
    constant: Floats
    sightings: Sightings
    log_value: Floats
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
    proportion: Floats  # sample, bin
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


class Population(NamedTuple):
    """What the forward pass computes. A second one holds the objective's slope in each entry.

    Slopes in the three survivals are by their logs. Wherever `effort_survival` is a factor, so is
    `half_survival`, which is given the sum of its slopes once at the end.
    """

    values: Floats  # slot
    deviation: Floats  # year
    surprise: Floats  # year: recruits over the curve. Its slope is by its log
    selectivity: Floats  # curve, age
    length_selectivity: Floats  # curve, length
    half_survival: Floats  # age: exp(-M / 2)
    per_recruit: Floats  # unfished then initial, age
    steady_spawning: Floats  # unfished then initial
    numbers: Floats  # year, age
    recruits: Floats  # year
    spawning: Floats  # year
    rate: Floats  # fleet, year: the harvest rate, or F under Baranov's equation
    effort_survival: Floats  # year, age: through half a year of the effort-driven fleets
    pulse_survival: Floats  # year, age: through the catch-driven fleets
    demand: Floats  # year, age: the pulse's harvest rate before the cap
    available: Floats  # year, age: biomass that meets the pulse
    shortfall: Floats  # year: log(catch / catch taken)
    other_mortality: Floats  # this and the next two serve Baranov's equation. Year, age
    thinning: Floats  # year, age: the slope of log(available) by total mortality
    balance: Floats  # fleet, fleet and one more: a linear system


class Fit(NamedTuple):
    """The population compared with the data."""

    index_share: Floats  # this and the next: observation, age
    index_seen: Floats
    index_total: Floats
    index_residual: Floats
    residual_slope: Floats
    middle: Integers  # series, 2: the observations that make its median
    squares: Floats
    catchability: Floats
    sigma: Floats
    index_loss: Floats
    ages_share: Floats  # this and the next: sample, age
    ages_seen: Floats
    predicted: Floats  # sample, bin
    sample_total: Floats
    conversion: Floats  # this and the next: conversion, bin, age
    conversion_slope: Floats
    effective_size: Floats
    composition_sigma: Floats
    composition_loss: Floats
    recruitment_sd: Floats  # one value
    recruitment_loss: Floats  # one value
    seen_slope: Floats  # age
    bin_slope: Floats


@by_reference
class Workspace(NamedTuple):
    """A model with its work arrays. Each thread needs its own."""

    model: ModelArrays
    state: Population
    slope: Population
    slope_memory: Floats  # every array of `slope`, so that one loop clears them
    fit: Fit
    jacobian: float  # 1 to sample, and 0 to find the mode
    task: int
