import numpy as np
import pandas as pd
import pytest

from stockflow.errors import InputError
from stockflow.tables.bundles import (
    labelled,
    read_bundle,
    replacing,
    reread_bundle,
    write_bundle,
    write_csv,
)
from stockflow.tables.posteriors import read_posterior, write_posterior


def test_a_bundle_gives_back_its_tables(tmp_path):
    table = pd.DataFrame({"vessel": ["007", None], "catch": [1 / 3, np.nan], "year": [2000, 2001]})
    write_bundle(tmp_path / "a.zip", {"wanted": table, "other": table})
    found = read_bundle(tmp_path / "a.zip", ["wanted", "absent"])
    assert list(found) == ["wanted"]
    pd.testing.assert_frame_equal(found["wanted"], table)


@pytest.mark.parametrize("rows", [2, 0])
def test_arrays_are_stored_as_their_data_frame_would_be(tmp_path, rows):
    values = {"a": ["007", "NA"], "catch": [0.5, np.nan], "year": [1, 2], "ok": [True, False]}
    columns = {name: np.array(one)[:rows] for name, one in values.items()}
    parts = {"arrays": columns, "frame": pd.DataFrame(values)[:rows]}
    write_bundle(tmp_path / "a.zip", {k: labelled(v, "scenario", "0.40") for k, v in parts.items()})
    for found in read_bundle(tmp_path / "a.zip").values():
        pd.testing.assert_frame_equal(found, pd.DataFrame({"scenario": "0.40"} | values)[:rows])


def test_a_table_that_is_read_again_follows_its_file_and_not_its_last_reader(tmp_path):
    for catch in (1.0, 2.0):
        write_bundle(tmp_path / "a.zip", {"series": pd.DataFrame({"catch": [catch]})})
        for _ in range(2):
            table = reread_bundle(tmp_path / "a.zip", ["series"])["series"]
            assert table["catch"].tolist() == [catch]
            table.loc[0, "catch"] = 9.0


@pytest.mark.parametrize("kind", [str, object, "category"])
def test_text_that_a_spreadsheet_would_run_stays_text(tmp_path, kind):
    labels = pd.Series(["=1+1", "@a", "-10%", "line", None], dtype=kind)
    write_csv(tmp_path / "a.csv", pd.DataFrame({"=axis": labels, "value": -1.5}))
    assert (tmp_path / "a.csv").read_text().splitlines() == [
        "'=axis,value",
        *(f"{cell},-1.5" for cell in ("'=1+1", "'@a", "-10%", "line", "")),
    ]


def test_a_failed_write_leaves_the_old_file_whole(tmp_path):
    def fail():
        with replacing(tmp_path / "a.csv") as partial:
            partial.write_text("half")
            raise OSError("disk full")

    (tmp_path / "a.csv").write_text("old")
    with pytest.raises(OSError, match="disk full"):
        fail()
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_draws_are_stored_chain_after_chain(tmp_path):
    write_posterior(tmp_path / "a.parquet", {"r0": np.arange(4.0)}, chains=2)
    found = read_posterior(tmp_path / "a.parquet").to_dict("list")
    assert found == {"chain": [0, 0, 1, 1], "draw": [0, 1, 0, 1], "r0": [0, 1, 2, 3]}


def test_another_parquet_file_is_not_taken_for_a_posterior(tmp_path):
    pd.DataFrame({"r0": [1.0]}).to_parquet(tmp_path / "a.parquet")
    with pytest.raises(InputError, match="not a posterior"):
        read_posterior(tmp_path / "a.parquet")


@pytest.mark.parametrize("rows", [0, 2, 5])
def test_a_table_written_in_parts_has_one_header_and_every_row(tmp_path, monkeypatch, rows):
    monkeypatch.setattr("stockflow.tables.bundles.ROWS_AT_ONCE", 2)
    table = pd.DataFrame({"name": list("aébcd"), "value": [1 / 3, None, 1e-20, 2.0, -1e300]})
    write_csv(tmp_path / "a.csv", table[:rows])
    lines = ["name,value", "a,0.3333333333", "é,", "b,1e-20", "c,2", "d,-1e+300"][: rows + 1]
    assert (tmp_path / "a.csv").read_bytes().decode() == "".join(line + "\n" for line in lines)
