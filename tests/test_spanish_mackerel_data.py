"""The shipped Spanish mackerel extracts, through the data stages and against their truth."""

import sys

import numpy as np
import pandas as pd
import pytest

from scripts import simulate_spanish_mackerel as script
from stockflow.jobs.ages import analyse_ages
from stockflow.simulate.two_sexes import Sex, Stock, fish_down
from tests.data.logbooks.cases import Case


@pytest.fixture(scope="module")
def case():
    return Case(script.FOLDER.parent.parent / "config" / "spanish_mackerel.yaml")


@pytest.fixture(scope="module")
def truth():
    return pd.read_csv(script.FOLDER / "truth.csv", index_col="year")


def test_the_seeded_script_makes_the_shipped_extracts(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "argv", ["simulate", "--folder", str(tmp_path)])
    script.main()
    names = {path.name for path in script.FOLDER.glob("*.csv")}
    assert {path.name for path in tmp_path.iterdir()} == names
    for name in names:
        made, shipped = (pd.read_csv(folder / name) for folder in (tmp_path, script.FOLDER))
        pd.testing.assert_frame_equal(made, shipped)


def test_the_simulated_stock_follows_a_hand_calculation():
    # Every fish weighs a tonne, half live to mid-year, and only the older age breeds or is caught.
    sex, older = Sex(100, 0.2, 0, 5, 1000, 0), np.array([0.0, 1.0])
    stock = Stock(np.array([1.0, 2.0]), {"F": sex, "M": sex}, older, older, np.log(4), 800, 0.5)
    truth, caught = fish_down(stock, pd.Series([36.0, 0, 0, 0]), np.log([0.5, 1, 1, 1]))
    assert truth["harvest_rate"][0] == pytest.approx(0.36)
    assert truth["exploitable_biomass"][0] == pytest.approx(80)
    assert caught[0].ravel() == pytest.approx([0, 18, 0, 18])
    assert truth["depletion"].tolist() == pytest.approx([1, 0.5, 1, 0.8])
    assert truth["recruitment"].tolist() == pytest.approx([400, 800, 640, 800])


def test_the_harvests_cover_every_year_and_give_back_the_true_catch(case, truth):
    harvest = case.harvest()["harvest"].pivot(index="year", columns="series", values="catch")
    assert harvest[["base", "inflated"]].dropna().index.tolist() == list(range(1940, 2015))
    logged, base = truth["logged"].loc[1989:], harvest["base"]
    assert list(harvest["inflated"].loc[1989:]) == pytest.approx(list(1.75 * logged), rel=0.01)
    with_dockets = truth["harvest"].loc[2003:2010]
    assert list(base.loc[2003:2010]) == pytest.approx(list(with_dockets), rel=0.01)
    assert list(base.loc[2011:]) == pytest.approx(list(1.185 * logged.loc[2011:]), rel=0.01)


def test_the_index_of_one_logbook_follows_biomass_and_unrecorded_power(case, truth):
    index = case.index("glm_hours")["catch_rates"].set_index("year")
    expected = (truth["exploitable_biomass"] * truth["fishing_power"])[index.index]
    misses = np.log(index["value"] / (expected / expected.mean())) / index["cv"]
    assert misses.abs().max() < 3


def test_the_mixed_model_finds_the_effect_of_tenders_and_the_trend_in_each_logbook(case, truth):
    tables = case.index("glmm")
    tenders = tables["catch_rate_coefficients"].set_index("term").loc["tenders"]
    assert abs(tenders["estimate"] - script.FLEET.tender_effect) < 3 * tenders["standard_error"]
    index = tables["catch_rates"].set_index("year")
    misses = np.log(index["value"] / (truth["exploitable_biomass"] * truth["fishing_power"]))
    for years in (slice(1989, 2002), slice(2003, 2014)):
        assert misses.loc[years].std() < index["cv"].loc[years].mean()


def test_otolith_edges_give_back_the_true_growth_of_each_sex(case):
    tables = case.run(analyse_ages, ages=case.plain["ages"])
    for name, sex in (("female", script.FEMALE), ("male", script.MALE)):
        sizes = tables["size_at_age"].query(f"sex == {name!r} and fish >= 20")
        errors = sex.length_sd / np.sqrt(sizes["fish"])
        assert (abs(sizes["mean"] - sex.length(sizes["age"])) / errors).max() < 3
    # The report's Table 2.
    ages = tables["series_ages"].query("series == 'commercial'").groupby("year").first()
    assert ages["measured"].tolist() == [915, 942, 654]
    assert ages["sample_size"].tolist() == [827, 860, 579]
    lengths = tables["series_lengths"].query("series == 'commercial_male'")
    assert lengths["year"].unique().tolist() == [2000, 2001, 2002, 2004]
