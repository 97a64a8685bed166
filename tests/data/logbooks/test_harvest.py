import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.genmod.families import Poisson
from statsmodels.genmod.generalized_linear_model import GLM

from stockflow.data.logbooks.history import reconstructed_harvest
from stockflow.errors import InputError
from stockflow.settings.harvest import ReconstructedHarvest
from stockflow.tables.series import made_series
from tests.data.logbooks.cases import (
    small_case,
    spotted_mackerel,
    spotted_mackerel_table,
    warnings_of,
)

ROWS = "year,gear,catch,hours\n2000,line,500,0\n2000,net,1500,1\n2001,line,250,\n"


def harvest(folder, rows=ROWS, south="south,2000,1\nsouth,2001,3", logbook=None, **setting):
    (folder / "catch.csv").write_text("series,year,catch\n" + south)
    sections = {"tables": {"catch": "catch.csv"}, "harvest": {"All": {"logbook": "log"} | setting}}
    return small_case(folder, rows, sections, **logbook or {}).harvest()


def history(catches, **setting):
    table = pd.DataFrame({"year": 2000 + np.arange(len(catches)), "catch": catches})
    setting = ReconstructedHarvest(**{"extends": "a", "back_to": 1997} | setting)
    return reconstructed_harvest(setting, [made_series("a", "a.csv", table)], "harvest.b")


@pytest.mark.parametrize(("unit", "expected"), [("kg", [2, 0.25]), ("t", [2000, 250])])
def test_harvest_is_in_tonnes_and_counts_records_with_bad_effort(tmp_path, unit, expected):
    tables = harvest(tmp_path, logbook={"catch_unit": unit})
    assert tables["harvest"]["catch"].tolist() == expected
    assert tables["series_catch"][["series", "catch"]].to_numpy().tolist() == [
        ["all", tonnes] for tonnes in expected
    ]


def test_other_series_are_added_and_the_parts_make_up_the_whole(tmp_path):
    tables = harvest(tmp_path, add=["south"], show_by=["gear"])
    assert tables["harvest"]["catch"].tolist() == [3, 3.25]
    assert tables["harvest_parts"].set_index(["part", "year"])["catch"].to_dict() == {
        ("line", 2000): 0.5,
        ("net", 2000): 1.5,
        ("line", 2001): 0.25,
        ("south", 2000): 1,
        ("south", 2001): 3,
    }


def test_a_gear_that_was_not_used_in_a_year_caught_nothing(tmp_path):
    assert harvest(tmp_path, where='gear == "net"')["harvest"]["catch"].tolist() == [1.5, 0]


def test_a_year_with_no_records_is_absent_and_not_zero(tmp_path):
    assert harvest(tmp_path, ROWS + "2003,net,1,1")["harvest"]["year"].tolist() == [
        2000,
        2001,
        2003,
    ]


def test_catch_that_a_condition_cannot_place_is_refused(tmp_path):
    with pytest.raises(InputError, match="row 5: the gear is blank"):
        harvest(tmp_path, ROWS + "2001,,9,1", where='gear == "net"')


def test_an_added_series_must_cover_every_year(tmp_path):
    with pytest.raises(InputError, match='"south" has no catch for 2001'):
        harvest(tmp_path, south="south,2000,1", add=["south"])


def test_unallocated_catch_is_left_out_with_a_warning(tmp_path):
    rows, species = "year,species,catch\n2000,a,1000\n2000,b,500", {"target": ["a"]}
    tables = harvest(tmp_path, rows, logbook={"species": species | {"unspecified": ["b"]}})
    assert tables["harvest"]["catch"].tolist() == [1]
    assert "leaves out 0.5 t" in warnings_of(tables)


def test_history_continues_the_trend_of_the_chosen_years_only():
    table = history([8.0, 16, 32, 64, 5], trend_until=2003)
    assert table["year"].tolist() == list(range(1997, 2005))
    assert table["catch"].tolist() == pytest.approx([1, 2, 4, 8, 16, 32, 64, 5])
    assert table["basis"].tolist() == ["reconstructed"] * 3 + ["table"] * 5


@pytest.mark.parametrize(("estimate", "level"), [("mean", 0.5), ("upper", 0.975)])
def test_history_agrees_with_a_quasi_poisson_fit_by_statsmodels(estimate, level):
    catches, design = [9.0, 20, 36, 30, 101, 169], np.vander(np.arange(-3, 6), 2)
    peer = GLM(catches, design[3:], Poisson()).fit(scale="X2", tol=1e-12)
    early = peer.get_prediction(design[:3], which="linear")
    expected = np.exp(early.predicted + stats.t.ppf(level, 4) * early.se)
    found = history(catches, trend_until=2005, estimate=estimate)["catch"][:3]
    assert found.to_numpy() == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(
    ("catches", "until", "expected"),
    [
        ([64.0, 30, 16, 8], 2003, "passes the largest recorded catch"),
        ([1.0, 2, 4, 9], 2009, "between 2002 and 2003"),
        ([1.0, np.nan, 4, 9], 2003, "in 2001 is blank"),
    ],
)
def test_a_history_that_cannot_be_trusted_is_refused(catches, until, expected):
    with pytest.raises(InputError, match=expected):
        history(catches, trend_until=until)


def test_the_shipped_harvests_are_near_the_simulated_truth(repository):
    truth = spotted_mackerel_table(repository, "truth.csv")
    table = spotted_mackerel(repository).harvest()["harvest"]
    tonnes = table.pivot(index="year", columns="series", values="catch")
    logged = tonnes["commercial"].dropna()
    assert logged.sum() == pytest.approx(truth["commercial"][logged.index].sum(), rel=0.03)
    assert (tonnes["commercial_upper"] > tonnes["commercial_mean"]).loc[1961:1988].all()
    assert tonnes["commercial_upper"][logged.index].tolist() == logged.tolist()
