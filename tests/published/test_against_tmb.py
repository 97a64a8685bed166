"""Spotted mackerel against the report's equations in TMB (scripts/peers/spotted_mackerel.cpp).

`scripts/benchmark.py store` wrote TMB's values, with the settings and simulated series they need.
"""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from stockflow.inference.fitting import find_mode
from stockflow.model.building.assembly import build_model
from stockflow.settings.model import Model
from stockflow.tables.notes import Notes
from stockflow.tables.series import made_series
from tests import stocks

STORED = json.loads(Path(__file__).with_name("tmb_values.json").read_text(encoding="utf-8"))


@pytest.fixture(scope="module", params=list(STORED["scenarios"]))
def case(request):
    tmb = STORED["scenarios"][request.param]
    sources = {
        kind: [made_series(name, kind, pd.DataFrame(columns)) for name, columns in series.items()]
        for kind, series in STORED["series"].items()
    }
    return build_model(Model.model_validate(tmb["model"]), sources, Notes("test")), tmb


def test_the_objective_and_its_gradient_are_tmbs(case):
    """Only we have a floor of 1e-12 under predicted shares, which counts more under the cap."""
    model, tmb = case
    for point in tmb["points"]:
        value, gradient, fit = stocks.evaluate(model, point["position"])
        slack = 100 if fit.population.shortfall.any() else 1
        assert value == pytest.approx(point["objective"], abs=1e-6 * slack)
        most = 1e-7 * slack * np.abs(gradient).max()
        assert gradient == pytest.approx(point["gradient"], abs=most)


def test_the_stock_is_tmbs_even_where_the_harvest_cap_acts(case):
    model, tmb = case
    found = [stocks.named_at(model, point["position"]) for point in tmb["points"]]
    assert max(named["catch_shortfall"] for named in found) > 0.01
    for named, point in zip(found, tmb["points"], strict=True):
        ours = [named[name] for name in ("r0", "ssb0", "depletion")]
        assert ours == pytest.approx([point[name] for name in ("r0", "S0", "depletion")], rel=1e-9)


def test_the_mode_is_the_one_that_tmb_finds_by_its_own_search(case):
    model, tmb = case
    mode = find_mode(model, 4, np.random.default_rng(0))
    assert mode.objective == pytest.approx(tmb["mode"]["objective"], abs=1e-6)
    assert mode.position == pytest.approx(tmb["mode"]["position"], abs=1e-5)
