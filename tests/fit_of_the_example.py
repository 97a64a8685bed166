"""The architecture's bell curve, fitted. test_manual.py runs this on a library that has it."""

import numpy as np
import pytest

from stockflow.jobs.fits import fit_model
from stockflow.settings.runs import Sampling
from stockflow.simulate import population
from tests import stocks

TRUTH = {"r0": 1e6, "peak_age_net": 4.0, "spread_net": 1.8}


def test_the_fit_finds_the_simulated_curve():
    curve, random = np.exp(-(((stocks.AGES - 4) / 1.8) ** 2) / 2), np.random.default_rng(0)
    fleets = {"net": population.Fleet(curve, stocks.CATCH)}
    history = population.simulate(stocks.TRUTH, fleets, np.zeros(stocks.YEARS.size + 1))
    index = history.numbers[:-1] @ (curve * stocks.WEIGHT) * random.lognormal(0, 0.1, 20)
    caught = history.catch_at_age["net"]
    tables = {
        "index": stocks.data()["index"].assign(value=index / index.mean()),
        "ages": stocks.by_age("net", random.multinomial(150, caught / caught.sum(1)[:, None])),
    }
    wide = {"prior": "uniform", "low": 0.5, "high": 8}
    patch = {
        "recruitment": {"r0": stocks.R0_PRIOR},
        "selectivity": {"net": {"form": "bell", "peak_age": wide, "spread": wide}},
        "age_compositions": {"net": {"series": "net", "fleet": "net", "likelihood": "multinomial"}},
    }
    result = fit_model(stocks.build(patch, tables), Sampling(), random)
    assert result.summary["status"] == "ok"
    rows = result.tables["quantities"].set_index("quantity")
    for name, true in TRUTH.items():
        assert rows["median"][name] == pytest.approx(true, abs=3 * rows["standard_error"][name])
        assert rows["standard_error"][name] < 0.1 * true
