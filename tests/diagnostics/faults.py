"""Data from the toy stock with a known fault, or with none, and the model to fit to them.

Each maker returns tables for `stocks.build(MODEL, tables)`. A seed gives every maker the same
stock and the same errors of the indices, so that they differ by the fault alone.
"""

import numpy as np
import pandas as pd

from stockflow.advice.projections import stored_parameters
from stockflow.diagnostics.refitting import Refit
from stockflow.inference.fitting import find_mode, target_of
from stockflow.jobs.examinations import examine
from stockflow.jobs.fits import fit_model
from stockflow.settings.runs import Sampling
from stockflow.simulate import population
from stockflow.tables.bundles import stack
from tests import stocks

YEARS = stocks.YEARS
RECRUITMENT_SD, CV, FISH = 0.3, 0.1, 200
LATE_YEARS = 8
# Enough to halve the stock. Where fishing hardly matters, nor does the catch that goes unreported.
CATCH = np.append(np.linspace(100, 550, 10), np.full(10, 450.0))
INDEX = {"selectivity": "net", "timing": "start_of_year"}
MODEL = {
    "recruitment": {"r0": stocks.R0_PRIOR, "deviations": {"sd": RECRUITMENT_SD}},
    "indices": {name: {"series": name} | INDEX for name in ("survey", "catch_rate")},
    "age_compositions": {"net": {"series": "net", "fleet": "net", "likelihood": "multinomial"}},
}
DEFAULT_MODEL = MODEL | {"age_compositions": {"net": {"series": "net", "fleet": "net"}}}


def clean(seed=0):
    """Data that the model describes exactly."""
    return _tables(seed)


def unreported_catch(seed=0):
    """In the late years, half of the catch goes unreported."""
    return _tables(seed, reported=np.where(YEARS[-1] - LATE_YEARS < YEARS, 0.5, 1))


def drifting_catchability(seed=0):
    """In the late years, the catchability of both indices rises by 10 % a year."""
    drift = 1.1 ** np.maximum(YEARS - (YEARS[-1] - LATE_YEARS), 0)
    return _tables(seed, survey=drift, catch_rate=drift)


def disagreeing_indices(seed=0):
    """The survey follows the stock, and the catch rate gains 5 % a year on it throughout."""
    return _tables(seed, catch_rate=1.05 ** (YEARS - YEARS[0]))


def shifted_ages(seed=0):
    """In every other year, fish are read as two years older than they are."""
    tables = clean(seed)
    ages = tables["ages"]
    read = np.minimum(ages["age"] + 2 * (ages["year"] % 2), stocks.AGES[-1])
    counts = ages.assign(age=read).groupby(["series", "year", "age"], as_index=False).sum()
    return tables | {"ages": counts}


def true_history(random):
    deviations = random.normal(0, RECRUITMENT_SD, YEARS.size)
    fleets = {"net": population.Fleet(stocks.SELECTIVITY, CATCH)}
    return population.simulate(stocks.TRUTH, fleets, np.append(deviations - deviations.mean(), 0))


def _tables(seed, reported=1.0, survey=1.0, catch_rate=1.0):
    random = np.random.default_rng(seed)
    history = true_history(random)
    seen = history.numbers[:-1] @ (stocks.SELECTIVITY * stocks.WEIGHT) / 1000
    errors = random.lognormal(0, np.sqrt(np.log1p(CV**2)), (2, YEARS.size))
    values = {"survey": 0.5 * survey * errors[0], "catch_rate": 0.002 * catch_rate * errors[1]}
    caught = history.catch_at_age["net"]
    return {
        "catch": pd.DataFrame({"series": "net", "year": YEARS, "catch": reported * CATCH}),
        "index": pd.concat(
            pd.DataFrame({"series": name, "year": YEARS, "value": seen * factor, "cv": CV})
            for name, factor in values.items()
        ),
        "ages": stocks.by_age(
            "net", random.multinomial(FISH, caught / caught.sum(axis=1, keepdims=True))
        ),
    }


def mode_of(model, starts=2):
    found = find_mode(model, starts, np.random.default_rng(0))
    return Refit(model, found.position, found.objective, found.max_gradient < 1e-3)


def hessian_of(mode):
    return target_of(mode.model, jacobian=False).hessian(mode.position)


def examined(model, sampling=None, diagnostics=None):
    """Every table of the fit and its examination, and the row of scenarios.csv."""
    random = np.random.default_rng(0)
    with np.errstate(all="ignore"):
        fit = fit_model(model, sampling or Sampling(), random, diagnostics)
        position = fit.tables["position"]["coordinate"].to_numpy(float, copy=True)
        mode = Refit(model, position, fit.summary["objective"], True)
        interval = tuple(np.quantile(fit.draws["depletion"], [0.025, 0.975]))
        more = examine(mode, stored_parameters(model, fit.draws), interval, 10, random)
    checks = stack([fit.tables["diagnostics"], more["diagnostics"]])
    assert "error" not in set(checks["check"]), checks.query("check == 'error'")
    return fit.tables | more | {"diagnostics": checks, "scenarios": pd.DataFrame([fit.summary])}
