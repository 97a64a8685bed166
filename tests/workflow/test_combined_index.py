import numpy as np
import pandas as pd
import pytest

from tests import stocks
from tests.workflow.running import snakemake, table

pytestmark = pytest.mark.slow


def test_a_combined_index_of_two_logbooks_reaches_the_model_and_the_report(tmp_path):
    # Two records a year, whose geometric mean follows the true biomass.
    year = np.repeat(stocks.YEARS, 2)
    catch = np.outer(stocks.true_index(), [0.8, 1.25]).ravel()
    rows = pd.DataFrame({"year": year, "state": "a", "catch": catch})
    rows = pd.concat([rows, rows[year > 2000].assign(state="b", catch=lambda t: 7 * t["catch"])])
    rows.to_csv(tmp_path / "log.csv", index=False)
    index = {"logbook": "log", "formula": "log(catch) ~ year", "family": "gaussian"}
    extra = {
        "logbooks": {"log": {"file": "log.csv", "columns": {name: name for name in rows}}},
        "catch_rates": {name: index | {"where": f'state == "{name}"'} for name in "ab"},
        "combined_catch_rates": {"both": {"weights": {"a": 2, "b": 1}}},
    }
    stocks.write_assessment(tmp_path, extra, {"indices": {"survey": {"series": "both"}}})
    snakemake(tmp_path, "toy.yaml")
    results = tmp_path / "results" / "toy"
    assert table(results, "catch_rates")["series"].unique().tolist() == ["a", "b", "both"]
    r0 = table(results, "quantities").set_index("quantity").loc["r0", "mode"]
    assert r0 == pytest.approx(stocks.TRUTH.r0, rel=1e-4)
    assert (results / "figures" / "catch_rate_residuals_a.png").exists()
