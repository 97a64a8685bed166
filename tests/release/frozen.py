"""The first release's numbers, for the shipped stocks and for models with random settings.

engine.json.gz holds each case's settings and series, and what `results_of` and `mode_of` gave for
it at commit 2d0f12c, whose gradients were derived by hand. It shares no code with today's engine.
"""

import gzip
import json
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from stockflow.advice.forecast_start import start_of
from stockflow.advice.forecasts import ConstantCatch, ConstantRate, forecast
from stockflow.advice.outcomes import outcomes_at
from stockflow.advice.projections import project
from stockflow.advice.quantities import parameter_values, quantities, trajectories
from stockflow.inference.fitting import find_mode, target_of
from stockflow.model.building.assembly import build_model
from stockflow.settings.advice import HockeyStick
from stockflow.settings.model import Model
from stockflow.tables.notes import Notes
from stockflow.tables.series import made_series

FILE = Path(__file__).with_name("engine.json.gz")
MULTIPLIERS = np.array([[1.3, 0.6, 1.0, 2.0, 0.8]])


@cache
def stored():
    return json.loads(gzip.decompress(FILE.read_bytes()))


def model_of(case, series):
    sources = {
        kind: [made_series(name, kind, pd.DataFrame(columns)) for name, columns in named.items()]
        for kind, named in series.items()
    }
    return build_model(Model.model_validate(case["model"]), sources, Notes("test"))


def results_of(model, position):
    """The objective, status, reference points and futures at one position."""
    position = np.array(position, dtype=float)
    objectives = [target_of(model, jacobian)(position) for jacobian in (False, True)]
    outcomes = outcomes_at(model, position[None])
    named = quantities(model, outcomes)
    start, msy = start_of(model, outcomes, MULTIPLIERS, 1.0), float(named["msy"][0])
    catch = float(f"{0.8 * msy:.2g}")
    options = {
        "catch": ConstantCatch(catch=catch),
        "too much": ConstantCatch(catch=30 * catch),
        "rate": ConstantRate(harvest_rate="current"),
        "rule": HockeyStick(),
    }
    amounts = dict.fromkeys(model.settings.fleets, 20.0)
    projected = project(model, parameter_values(model, outcomes), amounts, model.years[-1] + 3)
    compared = ("ssb", "exploitable_depletion", "harvest_rate", "catch")
    return {
        "objective": [value for value, _ in objectives],
        "gradient": [gradient.tolist() for _, gradient in objectives],
        "quantities": {name: float(values[0]) for name, values in named.items()},
        "trajectories": {
            name: path[0, ::4].tolist() for name, path in trajectories(outcomes).items()
        },
        "projection": projected.spawning[0, -4:].tolist(),
        "forecasts": {
            name: [forecast([start], option, [catch / 2])[key][0].tolist() for key in compared]
            for name, option in options.items()
        },
    }


def mode_of(model):
    mode = find_mode(model, 4, np.random.default_rng(0))
    named = quantities(model, outcomes_at(model, mode.position[None]))
    return {
        "position": mode.position.tolist(),
        "objective": mode.objective,
        "is_definite": mode.covariance_factor is not None and not mode.at_bounds,
        "quantities": {name: float(named[name][0]) for name in ("r0", "ssb0", "depletion", "msy")},
    }
