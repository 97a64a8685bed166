"""Imported models against a known truth, and against SAM."""

import numpy as np
import pandas as pd
import pytest

from stockflow.commands.importing import import_assessment
from stockflow.jobs.fits import fit_model
from stockflow.settings.runs import Sampling
from tests import stocks
from tests.importers import lowestoft_stock as stock


def imported_model(source, folder, *change):
    file = folder / import_assessment(source, folder)[0]
    if change:
        file.write_text(file.read_text().replace(*change))
    return next(iter(stocks.models_of(file).values()))


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, 2])
def test_the_mode_recovers_a_simulated_stock(tmp_path, seed):
    model = imported_model(stock.write(tmp_path / "toy", stock.files(seed)), tmp_path / "work")
    found, (numbers, _, spawners) = stocks.at_mode(model), stock.truth(seed)
    span = model.settings.reference_points.mean_f_ages
    truths = {
        "ssb": spawners,
        "recruitment": 1000 * numbers[:, 0],
        "mean_fishing_mortality": stock.F[:, span.first - 1 : span.last].mean(axis=1),
    }
    for name, truth in truths.items():
        errors = np.log(found[f"{name}_by_year"][: truth.size] / truth)
        # The surveys alone would give 0.25.
        assert np.sqrt(np.mean(errors**2)) < 0.15, name


@pytest.fixture(scope="module")
def cod(shared, tmp_path_factory):
    """North Sea cod with SAM's catch multipliers: its status, and its medians beside SAM's."""
    source, doubted = shared / "data" / "lowestoft_cod", f"exclude_years: {[*range(1993, 2006)]}"
    model = imported_model(source, tmp_path_factory.mktemp("cod"), "exclude_years: []", doubted)
    result = fit_model(model, Sampling(), np.random.default_rng(1))
    ours = result.tables["trajectories"][["quantity", "year", "median"]]
    return result.summary["status"], pd.read_csv(source / "reference.csv").merge(ours)


@pytest.mark.slow
def test_cod_converges(cod):
    assert cod[0] == "ok"


SHORT = pytest.mark.xfail(reason="Too many years are outside: see docs/importing.md", strict=True)


@pytest.mark.slow
@pytest.mark.parametrize("quantity", [pytest.param("ssb", marks=SHORT), "mean_fishing_mortality"])
def test_cod_lies_in_the_intervals_of_sam_in_nine_years_of_ten(cod, quantity):
    rows = cod[1].query("quantity == @quantity")
    assert len(rows) >= 52
    assert rows["median"].between(rows["lower"], rows["upper"]).mean() >= 0.9
