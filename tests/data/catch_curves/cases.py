"""Fish from a stock whose survival is known, and the models' results for them."""

import numpy as np
import pandas as pd

from stockflow.jobs.catch_curves import estimate_survival
from stockflow.runner import job_settings
from stockflow.simulate.boxes import Sizes, fill_box, numbers_at_age, take_otoliths
from tests.settings_jobs import plan_of, records, results_of

GROWTH = {"asymptotic_length": 21.0, "rate": 0.3, "age_at_zero_length": -2.5, "variance": 1.6}
SIZES = Sizes(21 * (1 - np.exp(-0.3 * (np.arange(7) + 0.5 + 2.5))), variance=1.6)
SELECTIVITY = np.array([0.1, 0.7, *[1.0] * 5])
YEARS = np.arange(2001, 2009)
FISHING = np.array([0.1, 0.3, 0.7, 0.5, 0.2, 0.1, 0.4, 0.4])
# Recruits are constant, but fishing at age 1 changes how many reach age 2.
NUMBERS = numbers_at_age(np.ones(YEARS.size), FISHING, SELECTIVITY, natural=0.5)
TRUTH = np.exp(-0.5 - FISHING[:-1]) * NUMBERS[:-1, 2] / NUMBERS[1:, 2]
MODEL_2 = {"method": "random_lengths", "bootstrap_samples": 0}
MODEL_3 = {"method": "age_given_length", "growth": GROWTH, "bootstrap_samples": 0}


def sample(seed, fish=3000, aged=30, boxes=1, preference=0.0, schooling=0.0):
    """Length tallies of so many fish a year, and otoliths of up to `aged` in each class."""
    random, parts = np.random.default_rng(seed), []
    for year, numbers in zip(YEARS, NUMBERS, strict=True):
        for box, own in enumerate(random.normal(preference, schooling, boxes)):
            caught = fill_box(numbers * SELECTIVITY, SIZES, fish // boxes, own, random)
            parts.append(caught.assign(year=year, sample=box))
    measured = pd.concat(parts, ignore_index=True)
    tallies = measured.groupby(["year", "sample", "length"]).size().reset_index(name="count")
    return tallies, take_otoliths(measured, aged, random)


def estimate(folder, lengths, otoliths, models, measured=None, seed=1, **survival):
    """The result tables. `measured` holds further settings of the length frequencies."""
    own = records(folder, "otoliths.csv", otoliths) | {"first_recruited_age": 2, "models": models}
    settings = {"survival": own | survival, "seed": seed}
    if lengths is not None:
        frequencies = records(folder, "lengths.csv", lengths) | {"length_bin": 0.5}
        settings["length_frequencies"] = frequencies | (measured or {})
    return results_of(estimate_survival, job_settings.for_survival(plan_of(folder, settings)))


def survival_of(tables, name, column="value"):
    return tables["survival"].query("series == @name")[column].to_numpy()


def bias(values):
    """The mean ratio to the truth, on the log scale."""
    return float(np.exp(np.log(values / TRUTH).mean()) - 1)
