import json

import numpy as np
import pandas as pd
import pytest

from tests.data.logbooks.cases import warnings_of


def curve(tables, sex="all", measure="length"):
    return tables["growth"].query("sex == @sex and measure == @measure")


@pytest.mark.parametrize("fixed", [None, -0.5])
def test_fish_on_a_curve_give_back_its_parameters(analyse, fixed):
    age = np.arange(1, 9)
    share = 1 - np.exp(-0.3 * (age + 0.5))
    fish = {"year": 2000, "age": age, "length": 80 * share, "weight": 5 * share**3}
    tables = analyse(fish, age_at_zero_length=fixed)
    assert curve(tables)["estimate"].tolist() == pytest.approx([80, 0.3, -0.5])
    assert curve(tables, measure="weight")["estimate"].tolist() == pytest.approx([5, 0.3, -0.5])
    assert tables["size_at_age"]["fitted"].tolist() == pytest.approx([*80 * share, *5 * share**3])


def test_otoliths_taken_by_length_class_do_not_bias_growth_or_ages(analyse):
    random = np.random.default_rng(1)
    age = random.geometric(0.4, 20_000)
    length = 80 * (1 - np.exp(-0.3 * (age + 0.5))) * random.normal(1, 0.1, age.size)
    fish = pd.DataFrame({"year": 2000, "length": length, "age": age})
    fish["age"] = fish["age"].where(fish.groupby(length // 1).cumcount() < 40)
    tables = analyse(fish)
    found = curve(tables)
    assert (abs(found["estimate"] - [80, 0.3, -0.5]) < 3 * found["standard_error"]).all()
    assert found["estimate"].iloc[:2].tolist() == pytest.approx([80, 0.3], rel=0.05)
    shares = tables["age_compositions"]["proportion"][:5]
    assert shares.to_numpy() == pytest.approx(0.4 * 0.6 ** np.arange(5), abs=0.02)


def test_each_aged_fish_stands_for_those_of_its_own_key(analyse):
    fish = "year,sector,length,age\n2000,a,30,1\n2000,a,30,\n2000,a,30,\n2000,b,30,2\n"
    tables = analyse(fish + "2000,b,20,1\n2000,b,35,3\n2000,b,37,4\n")
    assert tables["size_at_age"]["mean"][0] == pytest.approx((3 * 30 + 20) / 4)


@pytest.mark.parametrize(
    ("age", "length"),
    [
        ([1, 1, 2, 2], [10, 11, 20, 21]),
        ([1, 2, 3, 4, 5], [10, 20, 30, 40, 50]),
        ([1, 2, 3, 4, 5], [10, 12, 20, 40, 80]),
    ],
)
def test_fish_that_determine_no_curve_give_a_warning_and_no_curve(analyse, age, length):
    tables = analyse({"year": 2000, "age": age, "length": length})
    assert tables["growth"].empty
    assert "No curve of length" in warnings_of(tables)


@pytest.mark.parametrize(
    ("data", "key"), [("textbook_ages", "Croaker2_vb"), ("ocean_perch_otoliths", "vb_mm")]
)
def test_growth_and_its_errors_agree_with_r(analyse, shared, data, key):
    folder = shared / "data" / data
    if data == "textbook_ages":
        fish = (
            pd.read_csv(folder / "Croaker2.csv").rename(columns={"tl": "length"}).assign(year=1999)
        )
    else:
        fish = pd.read_csv(folder / "fish.csv").query("ameth == 3")
        fish = fish.assign(length=fish["len"], sex=fish["sex"].map({1: "M", 2: "F"}))
    tables = analyse(fish[["year", "sex", "age", "length"]], length_bin=10)
    for sex, peer in json.loads((folder / "reference.json").read_text())[key].items():
        found = curve(tables, sex.lower())
        assert found["fish"].iloc[0] == peer["n"]
        assert list(found["estimate"]) == pytest.approx(list(peer["estimate"].values()), rel=1e-4)
        assert list(found["standard_error"]) == pytest.approx(list(peer["se"].values()), rel=1e-3)
        assert found["residual_sd"].iloc[0] == pytest.approx(peer["sigma"], rel=1e-7)


def test_the_shipped_fish_give_back_the_simulated_growth(analyse, repository):
    fish = pd.read_csv(repository / "resources" / "spotted_mackerel" / "fish.csv")
    fish = fish.rename(columns={"TotalLength": "length"}).rename(columns=str.lower)
    tables = analyse(fish, key_by="year", age_at_zero_length=0)
    for sex, asymptote in (("f", 95 * 1.04), ("m", 95 * 0.96)):
        assert list(curve(tables, sex)["estimate"]) == pytest.approx([asymptote, 0.5, 0], rel=0.02)


def test_weight_at_length_gives_back_a_power_law(analyse):
    length = np.array([20.0, 30, 40, 50])
    fish = {"year": 2000, "age": 1, "length": length, "weight": 2e-5 * length**2.9}
    found = curve(analyse(fish, weight_at_length=True), measure="weight_at_length")
    assert found["estimate"].tolist() == pytest.approx([np.log(2e-5), 2.9])


def test_weight_at_length_agrees_with_r(analyse, shared):
    folder = shared / "data" / "ocean_perch_otoliths"
    fish = pd.read_csv(folder / "fish.csv").query("ameth == 3").dropna(subset="wt")
    fish = fish.rename(columns={"len": "length", "wt": "weight"}).assign(year=2000)
    settings = {"by_sex": {"M": [1], "F": [2]}, "weight_at_length": True, "length_bin": 10}
    tables = analyse(fish[["year", "sex", "age", "length", "weight"]], **settings)
    peers = json.loads((folder / "reference.json").read_text())["length_weight_log_g_on_log_mm"]
    for sex, peer in peers.items():
        found = curve(tables, sex.lower(), "weight_at_length")
        assert found["fish"].iloc[0] == peer["n"]
        assert list(found["estimate"]) == pytest.approx([peer["log_a"], peer["b"]], abs=1e-7)
