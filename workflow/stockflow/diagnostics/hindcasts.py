"""Each peel's forecast of next year's indices, and its mean absolute scaled error (MASE)."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from stockflow.compilation import Floats
from stockflow.diagnostics.checks import Check
from stockflow.diagnostics.peeling import curves_known_in
from stockflow.diagnostics.refitting import Refit
from stockflow.diagnostics.retrospectives import Peel
from stockflow.model.building.assembly import StockModel

LEAST_FORECASTS = 2
TRIALS = 4000
# Sizes of forecast error to try, over the mean distance from a forecast to the last value.
ERROR_SIZES = (0.5, 0.7, 1, 1.4, 2, 3, 5, 10)


class Hindcast(NamedTuple):
    """One forecast, in the units of the series. `naive` is the observation before."""

    series: str
    peel: int
    year: int
    observed: float
    forecast: float
    naive: float


def hindcasts(model: StockModel, peels: list[Peel]) -> list[Hindcast]:
    """For each usable peel, of each series that it fits and that has a value in the next year."""
    indices, found = model.arrays.indices, []
    names, years, observed, effort = (
        model.observation_columns[key] for key in ("index", "year", "observed", "effort")
    )
    for peel in peels:
        if peel.fit is None or not peel.usable:
            continue
        fitted = peel.catchability
        seen = _carried_on(model, peel.fit).workspace().fit.index_total
        is_fitted = np.repeat(indices.weight > 0, np.diff(indices.start))
        for i in np.flatnonzero((years == peel.last_year + 1) & is_fitted):
            if names[i] in fitted:
                earlier = np.flatnonzero((names == names[i]) & (years < years[i]))
                forecast = fitted[names[i]] * seen[i] * effort[i]
                naive = observed[earlier[years[earlier].argmax()]]
                found.append(
                    Hindcast(names[i], peel.number, years[i], observed[i], forecast, naive)
                )
    return found


def _carried_on(model: StockModel, peel: Refit) -> Refit:
    """The peel under the later catch and effort, with its last selectivity and no new deviation."""
    arrays, own = model.arrays, peel.model.arrays
    known, seen = curves_known_in(model, peel.model.years[-1]), arrays.indices.sightings
    longer = own._replace(
        fleets=arrays.fleets._replace(curve=known[arrays.fleets.curve]),
        indices=arrays.indices._replace(sightings=seen._replace(curve=known[seen.curve])),
    )
    return replace(peel, model=replace(peel.model, arrays=longer))


def mase(observed: Floats, forecast: Floats, naive: Floats) -> float:
    """The mean absolute log error of the forecasts, over that of the naive ones."""
    own, plain = (np.abs(np.log(observed / guess)).mean() for guess in (forecast, naive))
    return float(own / plain) if plain > 0 else np.inf


def mase_chance(observed: Floats, forecast: Floats, naive: Floats) -> float:
    """The chance of so high a MASE, if the forecasts' log errors are normal about 0.

    It depends on how far the forecasts lie from the last values: the nearer, the more often the
    last value wins by luck. The errors' size is unknown, so the one that gives most is taken.
    """
    gaps, value = np.log(forecast / naive), mase(observed, forecast, naive)
    errors = np.abs(gaps).mean() * np.random.default_rng(0).standard_normal((gaps.size, TRIALS))
    own = np.abs(errors).sum(axis=0)
    most = max(
        np.count_nonzero(size * own >= value * np.abs(size * errors + gaps[:, None]).sum(axis=0))
        for size in ERROR_SIZES
    )
    return (most + 1) / (TRIALS + 1)


def mase_checks(model: StockModel, found: list[Hindcast]) -> list[Check]:
    """Of each fitted series. One forecast gives a value, but no verdict."""
    checks = []
    for name, weight in zip(model.index_names, model.arrays.indices.weight, strict=True):
        if weight == 0:
            continue
        rows = [(one.observed, one.forecast, one.naive) for one in found if one.series == name]
        value = mase(*np.array(rows).T) if rows else np.nan
        passed, chance, problem = None, np.nan, f"forecasts of {name} (too few: {len(rows)})"
        if len(rows) >= LEAST_FORECASTS:
            passed, chance = value < 1, mase_chance(*np.array(rows).T)
            problem = f"it forecasts {name} no better than the last value does (MASE {value:.2f})"
        checks.append(Check("mase", name, value, passed, problem, chance=chance))
    return checks or [Check("mase", "indices", np.nan, None, "forecasts (no index is fitted)")]
