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


@pytest.mark.slow
def test_north_sea_cod_with_catch_multipliers_lies_in_the_intervals_of_sam(shared, tmp_path):
    source = shared / "data" / "lowestoft_cod"
    doubted = f"exclude_years: {list(range(1993, 2006))}"
    model = imported_model(source, tmp_path, "exclude_years: []", doubted)
    result = fit_model(model, Sampling(), np.random.default_rng(1))
    assert result.summary["status"] == "ok"
    ours = result.tables["trajectories"][["quantity", "year", "median"]]
    both = pd.read_csv(source / "reference.csv").merge(ours)
    shares = both["median"].between(both["lower"], both["upper"]).groupby(both["quantity"]).mean()
    assert shares["ssb"] >= 0.9
    assert shares["mean_fishing_mortality"] >= 0.9
