import re

import pytest

from stockflow.commands.main import main
from tests import stocks
from tests.workflow.running import snakemake

pytestmark = pytest.mark.slow


def test_a_wrong_setting_stops_the_run_before_any_job(tmp_path):
    stocks.write_assessment(tmp_path, patch={"recruitment": {"stepness": 0.8}})
    printed = snakemake(tmp_path, "toy.yaml", succeeds=False)
    assert re.search(r'toy.yaml, line \d+.*"stepness".*Did you mean "steepness"', printed)
    assert len(printed.splitlines()) < 6
    assert not (tmp_path / "results").exists()


def test_a_malformed_table_ends_the_run_with_its_place_and_cure(tmp_path):
    catch = stocks.data()["catch"].astype({"catch": object})
    catch.loc[4, "catch"] = "12kg"
    stocks.write_assessment(tmp_path, tables={"catch": catch})
    printed = snakemake(tmp_path, "toy.yaml", succeeds=False)
    ending = "\n".join(printed.splitlines()[-10:])
    assert 'catch.csv, row 6, column "catch": "12kg" is not a number' in ending
    assert "Correct the cell" in ending
    assert "Traceback" not in printed


def test_a_run_with_no_good_scenario_has_a_report_and_its_archive_a_warning(
    tmp_path, monkeypatch, capsys
):
    stocks.write_assessment(tmp_path, patch={"recruitment": {"r0": 1000}})
    assert "0 of 1 scenarios are ok" in snakemake(tmp_path, "toy.yaml")
    page = (tmp_path / "results" / "toy" / "report.html").read_text(encoding="utf-8")
    assert "this report gives no stock status" in page
    assert ">Stock status</h2>" not in page

    monkeypatch.chdir(tmp_path)
    assert main(["archive", "toy.yaml", "2025"]) == 0
    assert "archived, but no scenario is ok. base: the stock is too" in capsys.readouterr().err
    assert (tmp_path / "archives" / "toy" / "2025.zip").exists()
