"""One run in which an index fails, another is wholly withheld, and a condition holds a name."""

import zipfile

import numpy as np
import pandas as pd
import pytest

from stockflow.commands.check import examine
from tests import stocks
from tests.workflow.running import snakemake, table


def write(folder, fragile):
    year = np.repeat(stocks.YEARS, 12)
    catch = np.outer(stocks.true_index(), [0.8, 1.25, 1.25, 0.8] * 3).ravel()
    vessel = np.arange(year.size) // 2 % 6
    surname = np.where(np.arange(year.size) % 24 == 0, "A Name", "Other")
    rows = {"year": year, "vessel": vessel, "skipper_surname": surname, "catch": catch}
    pd.DataFrame(rows).to_csv(folder / "log.csv", index=False)
    index = {"logbook": "log", "family": "gaussian", "formula": "log(catch) ~ year"}
    indices = {
        "sound": index | {"where": 'skipper_surname != "A Name"', "diagnostics": False},
        "thin": index | {"where": "vessel in [1, 2]"},
        "fragile": index | {"formula": fragile, "diagnostics": False},
    }
    extra = {
        "logbooks": {"log": {"file": "log.csv", "columns": {name: name for name in rows}}},
        "catch_rates": indices,
        "combined_catch_rates": {"both": {"weights": {"sound": 1, "fragile": 1}}},
        "scenarios": {
            "uses": {name: {"indices": {"survey": {"series": name}}} for name in ("both", "sound")}
        },
        "quota": {"last_quota": 9, "bases": {"a": {"b": {"series": "fragile", "target": 1}}}},
    }
    return stocks.write_assessment(folder, extra)


def test_check_warns_of_an_index_that_will_be_wholly_withheld(tmp_path):
    said = [text for _, _, text in examine(write(tmp_path, "log(catch) ~ year")).notes.rows]
    (warning,) = (text for text in said if text.startswith("Every value"))
    assert '"thin"' in warning


@pytest.mark.slow
def test_the_other_results_are_published_with_no_stale_number_and_no_name(tmp_path):
    results = tmp_path / "results" / "toy"
    write(tmp_path, "log(catch) ~ year")
    snakemake(tmp_path, "toy.yaml", targets=["results/toy/tables/quota.csv"])
    assert len(table(results, "quota"))
    write(tmp_path, "log(catch) ~ year + (1 | year:vessel:catch)")
    last = "\n".join(snakemake(tmp_path, "toy.yaml").splitlines()[-16:])
    assert 'the index "fragile" could not be fitted' in last
    assert "Remove that random intercept" in last
    assert 'the index "both" could not be fitted' in last

    assert table(results, "catch_rates")["series"].unique().tolist() == ["sound", "thin"]
    statuses = table(results, "scenarios")["status"].tolist()
    assert statuses == ['it could not be fitted: the index "both" failed', "ok"]
    assert table(results, "quota").empty
    warnings = "\n".join(table(results, "notes").query("level == 'warning'")["text"])
    for words in ('"fragile" could not be', "No quota is set", 'Every value of the index "thin"'):
        assert words in warnings
    assert (results / "confidential" / "figures" / "catch_rate_residuals_thin.png").exists()
    assert not list((results / "figures").glob("*thin*"))

    public = [results / "report.html", results / "provenance.json", *results.glob("tables/*")]
    texts = [file.read_bytes() for file in (*public, *results.glob("figures/*.svg"))]
    with zipfile.ZipFile(results / "tables.xlsx") as workbook:
        texts += map(workbook.read, workbook.namelist())
    assert any(b"skipper_surname != ..." in text for text in texts)
    assert not any(b"A Name" in text or b"a name'" in text for text in texts)
