"""One mixed logbook, with observers and tracks, from its files to the report."""

import numpy as np
import pandas as pd
import pytest

from stockflow.simulate.observers import mixed_tows, observe
from stockflow.simulate.tracks import tracked_fleet
from tests.data.observers.cases import planned, written
from tests.release.interface import lost_columns
from tests.workflow.running import snakemake, table

pytestmark = pytest.mark.slow

# The first species' part of a steady mixed catch.
FIRST = {2020: 0.7, 2021: 0.5, 2022: 0.3}


def write_assessment(folder):
    random, tows, samples = np.random.default_rng(1), [], []
    for number, date in enumerate(pd.date_range("2020-01-01", periods=12, freq="QS")):
        truth = {"A": FIRST[date.year], "B": 1 - FIRST[date.year]}
        quarter = mixed_tows(pd.DatetimeIndex([date] * 20), truth, random)
        quarter["trip"] += 20 * number
        tows.append(quarter)
        if number != 5:
            samples.append(observe(quarter, ["A", "B"], 10, random))
    tows = pd.concat(tows)
    polls, days = tracked_fleet(5, 30, random)
    logbooks = {
        "mixed": written(folder, "mixed.csv", tows[["date", "catch"]]) | {"catch_unit": "t"},
        "days": written(folder, "days.csv", days),
    }
    split = {
        "species": ["A", "B"],
        "period": "quarter",
        "samples": written(folder, "samples.csv", pd.concat(samples)) | {"catch_unit": "t"},
        "logbook": "mixed",
        "shares": {"Species A": ["A"], "b": ["B"]},
    }
    vms = written(folder, "polls.csv", polls.drop(columns="fishing")) | {"logbook": "days"}
    index = {"logbook": "Species A", "formula": "catch ~ year", "family": "quasipoisson"}
    settings = {
        "logbooks": logbooks,
        "species_proportions": {"trawl": split},
        "vessel_tracks": {"vms": vms},
        "harvest": {"a": {"logbook": "Species A"}, "b": {"logbook": "b"}},
        "catch_rates": {"a": index},
    }
    planned(folder, settings)
    return tows.groupby(tows["date"].dt.year)


def test_shares_reach_harvests_and_catch_rates_and_tracks_stay_confidential(tmp_path):
    years = write_assessment(tmp_path)
    snakemake(tmp_path, "a.yaml")
    results = tmp_path / "results" / "a"
    assert lost_columns(results, "tracks") == {}

    harvest = table(results, "harvest").pivot(index="year", columns="series", values="catch")
    mixed = years["catch"].sum()
    assert harvest.sum(axis=1).tolist() == pytest.approx(mixed.tolist())
    assert (harvest["a"] / mixed).tolist() == pytest.approx(
        list(years["A"].sum() / mixed), abs=0.06
    )
    rates = harvest["a"] / years.size()
    assert table(results, "catch_rates")["value"].tolist() == pytest.approx(
        list(rates / rates.mean())
    )
    filled = table(results, "species_proportions").query("basis == 'interpolated'")
    assert filled[["year", "number"]].to_numpy().tolist() == [[2021, 2]] * 2

    assert table(results, "fishing_speeds")["mean"][0] == pytest.approx(1.5, abs=0.15)
    assert "vessel 0" in (results / "confidential/tracks/vms/days.csv").read_text()
    for file in (results / "report.html", *(results / "tables").iterdir()):
        assert "vessel 0" not in file.read_text(encoding="utf-8")
    figures = {file.stem for file in (results / "figures").iterdir()}
    assert figures >= {"species_proportions_trawl", "track_speeds", "fishing_grounds_vms"}
