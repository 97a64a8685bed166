import numpy as np
import pandas as pd
import pytest
import yaml

from tests.workflow.running import snakemake, table, tables

pytestmark = pytest.mark.slow


def test_scalefish_gives_the_published_size(shared, tmp_path):
    snakemake(tmp_path, shared / "examples" / "scalefish" / "scalefish.yaml")
    assert [path.name for path in (tmp_path / "results").glob("[!.]*")] == ["scalefish"]
    results = tmp_path / "results" / "scalefish"
    assert table(results, "scenarios")["status"].tolist() == ["ok", "ok"]
    modes = table(results, "quantities").set_index(["scenario", "quantity"])["mode"]["published"]
    assert np.log(modes["r0"]) == pytest.approx(13.6914, abs=5e-5)
    assert modes["ssb0"] == pytest.approx(5643.6, abs=0.05)


def test_trawl_gives_the_year_effects_of_r(shared, tmp_path):
    folder = shared / "examples" / "trawl"
    snakemake(tmp_path, folder / "trawl.yaml")
    expected = pd.read_csv(folder / "expected.csv").set_index(["series", "year"])
    found = table(tmp_path / "results" / "trawl", "catch_rates").set_index(["series", "year"])
    np.testing.assert_allclose(found.loc[expected.index, expected.columns], expected, atol=1e-4)
    page = (tmp_path / "results" / "trawl" / "report.html").read_text(encoding="utf-8")
    assert ">Catch rates</h2>" in page
    assert "Stock status" not in page


def test_the_whole_chain_runs_from_logbooks_and_finds_the_simulated_stock(repository, tmp_path):
    text = (repository / "config" / "spotted_mackerel.yaml").read_text(encoding="utf-8")
    settings = yaml.safe_load(text.replace("../resources", f"{repository.as_posix()}/resources"))
    settings["catch_rates"] = {
        "probability_full_power": settings["catch_rates"]["probability_full_power"]
    }
    settings["model"]["natural_mortality"] = 0.5
    del settings["scenarios"]
    (tmp_path / "chain.yaml").write_text(yaml.safe_dump(settings, sort_keys=False))
    snakemake(tmp_path, "chain.yaml", targets=tables("scenarios", "quantities", assessment="chain"))

    results = tmp_path / "results" / "chain"
    assert table(results, "scenarios")["status"].tolist() == ["ok"]
    truth = pd.read_csv(repository / "resources" / "spotted_mackerel" / "truth.csv")
    found = table(results, "quantities").set_index("quantity")
    assert found.loc["r0", "median"] == pytest.approx(1.5e6, rel=0.2)
    assert found.loc["depletion", "median"] == pytest.approx(truth["depletion"].iloc[-1], abs=0.1)
