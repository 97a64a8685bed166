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
    columns = (model.observation_columns[key] for key in ("year", "observed", "effort"))
    (years, observed, effort), found = map(model.by_index, columns), []
    for peel in peels:
        if peel.fit is None or not peel.usable:
            continue
        fits = _carried_on(model, peel.fit).run().indices
        for name, catchability in peel.catchability.items():
            own, values = years[name], observed[name]
            for i in np.flatnonzero(own == peel.last_year + 1):
                forecast = catchability * fits[name].modelled[i] * effort[name][i]
                naive = values[own == own[own < own[i]].max()].item()
                found.append(Hindcast(name, peel.number, own[i], values[i], forecast, naive))
    return found


def _carried_on(model: StockModel, peel: Refit) -> Refit:
    """The peel under the later catch and effort, with no other knowledge of the later years."""
    known, fishery = curves_known_in(model, peel.model.years[-1]), model.arrays.fishery
    fleets = {name: one._replace(curves=known[one.curves]) for name, one in fishery.fleets.items()}
    indices = {
        name: one._replace(view=one.view._replace(curves=known[one.view.curves]))
        for name, one in peel.model.arrays.indices.items()
    }
    fishery = fishery._replace(fleets=fleets)
    longer = peel.model.with_arrays(fishery=fishery, indices=indices)
    return replace(peel, model=longer)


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
    for name, index in model.arrays.indices.items():
        if index.weight == 0:
            continue
        rows = [(one.observed, one.forecast, one.naive) for one in found if one.series == name]
        value = mase(*np.array(rows).T) if rows else np.nan
        passed, chance, problem = None, np.nan, f"forecasts of {name} (too few: {len(rows)})"
        if len(rows) >= LEAST_FORECASTS:
            passed, chance = value < 1, mase_chance(*np.array(rows).T)
            problem = f"it forecasts {name} no better than the last value does (MASE {value:.2f})"
        checks.append(Check("mase", name, value, passed, problem, chance=chance))
    return checks or [Check("mase", "indices", np.nan, None, "forecasts (no index is fitted)")]
