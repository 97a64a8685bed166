import numpy as np
import pytest
from scipy import stats

from stockflow.jobs.fits import fit_model
from stockflow.settings.runs import Sampling
from stockflow.simulate import population
from tests import stocks


def tables_of(patch):
    return fit_model(stocks.build(patch), Sampling(), np.random.default_rng(0)).tables


def test_fitted_values_and_correlations_are_those_of_the_true_stock():
    ages = {"net": {"series": "net", "fleet": "net"}}
    tables = tables_of({"indices": {"survey": {"catchability": 0.5}}, "age_compositions": ages})
    np.testing.assert_allclose(tables["index_fits"]["predicted"], stocks.true_index())
    caught = stocks.true_history().catch_at_age["net"]
    shares = caught / caught.sum(axis=1, keepdims=True)
    np.testing.assert_allclose(tables["age_fits"]["predicted"], shares.ravel())
    observed, row = stocks.data()["index"]["value"], tables["index_correlations"].iloc[0]
    line = stats.linregress(np.log(stocks.true_index()), np.log(observed))
    assert row["correlation"] == pytest.approx(stats.pearsonr(stocks.true_index(), observed)[0])
    assert [row["log_correlation"], row["log_slope"]] == pytest.approx([line.rvalue, line.slope])


def test_removals_of_each_fleet_are_those_of_the_plain_simulator():
    line = {"effort": "line", "selectivity": "net", "catchability": 0.002}
    removals = tables_of({"fleets": {"line": line}})["removals"].set_index("fleet")["catch"]
    fleets = {
        "net": population.Fleet(stocks.SELECTIVITY, stocks.CATCH),
        "line": population.Fleet(stocks.SELECTIVITY, None, 0.002 * (stocks.YEARS - 1980)),
    }
    for name, fish in population.simulate(stocks.TRUTH, fleets, np.zeros(21)).catch_at_age.items():
        np.testing.assert_allclose(removals[name], fish @ stocks.WEIGHT / 1000)
