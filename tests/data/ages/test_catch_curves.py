import json

import numpy as np
import pandas as pd
import pytest

from stockflow.data.ages.catch_curves import catch_curves
from stockflow.settings.ages import CatchCurve
from stockflow.tables.notes import Notes


def fitted(ages, counts, first, last, notes=None, **settings):
    table = pd.DataFrame({"series": "line", "year": 2000, "age": ages, "count": counts})
    curve = CatchCurve(first_age=first, last_age=last, **settings)
    return catch_curves(table, curve, notes or Notes("ages"))


def test_numbers_that_halve_each_year_give_a_mortality_of_log_two(analyse):
    age = np.repeat([1, 2, 3, 5, 6], [3, 16, 8, 2, 9])
    fish = {"year": 2000, "age": age, "length": 10 * age}
    found = analyse(fish, catch_curve={"first_age": 2, "last_age": 5})["catch_curves"].iloc[0]
    assert [found["total_mortality"], found["ages"]] == pytest.approx([np.log(2), 3])


def test_fewer_than_three_occupied_ages_give_a_note_and_no_curve():
    notes = Notes("ages")
    assert fitted([1, 2, 3], [9, 0, 2], 1, 3, notes).empty
    assert "fewer than three ages in 2000" in notes.table()["text"].item()


def test_the_textbook_catch_curve_is_reproduced(shared):
    folder = shared / "data" / "textbook_ages"
    peer = json.loads((folder / "reference.json").read_text())[
        "published_miranda_bettoli_ages_3_10"
    ]
    fish = pd.read_csv(folder / "miranda_bettoli_catch_at_age.csv")
    found = fitted(fish["age"], fish["n"], 3, 10).iloc[0]
    assert found["total_mortality"] == pytest.approx(peer["Z"], abs=5e-6)
    assert found["standard_error"] == pytest.approx(peer["se"], abs=5e-5)


def test_the_textbook_weighted_and_chapman_robson_curves_are_reproduced(shared):
    folder = shared / "data" / "textbook_ages"
    peers = json.loads((folder / "reference.json").read_text())
    exact, printed = (
        peers["miranda_bettoli_recomputed"],
        peers["published_miranda_bettoli_ages_3_10"],
    )
    fish = pd.read_csv(folder / "miranda_bettoli_catch_at_age.csv")
    methods = ["regression", "weighted_regression", "chapman_robson"]
    found = fitted(fish["age"], fish["n"], *exact["ages"], methods=methods)
    plain, weighted, robson = found["total_mortality"]
    assert [plain, found["standard_error"][0], robson, np.exp(-robson)] == pytest.approx(
        [exact[f"regression_{key}"] for key in ("Z", "se")]
        + [exact[f"chapman_robson_{key}"] for key in ("Z", "S")],
        abs=1e-8,
    )
    assert weighted == pytest.approx(printed["weighted_Z"], abs=5e-6)
    assert np.exp(-robson) == pytest.approx(printed["chapman_robson_S"], abs=5e-3)


def test_chapman_robson_counts_otoliths_and_uses_the_fish_beyond_the_last_age(analyse):
    age = np.repeat([1, 2, 3, 4, 6], [5, 4, 2, 1, 1])
    fish = {"year": 2000, "age": [*age, *age * np.nan], "length": np.tile(10 * age, 2)}
    curve = {"first_age": 2, "last_age": 4, "methods": ["chapman_robson"]}
    found = analyse(fish, catch_curve=curve)["catch_curves"].iloc[0]
    # n = 8 and T = 8, so S = 8 / 15, and its variance is S (S - 7 / 14).
    assert [found["total_mortality"], found["standard_error"]] == pytest.approx(
        [np.log(15 / 8), 0.25]
    )


@pytest.mark.parametrize("year_class_sd", [0, 0.3])
def test_chapman_robson_errors_match_the_scatter_of_its_estimates(year_class_sd):
    random, age = np.random.default_rng(1), np.arange(25)
    means = 200 * np.exp(-0.5 * age) * random.lognormal(0, year_class_sd, (150, age.size))
    table = pd.DataFrame(random.poisson(means)).rename_axis(index="year", columns="age")
    table = table.stack().reset_index(name="count").assign(series="line")
    curve = CatchCurve(first_age=0, last_age=5, methods=["chapman_robson"])
    found = catch_curves(table, curve, Notes("ages"))
    assert found["total_mortality"].mean() == pytest.approx(0.5, rel=0.03)
    assert found["standard_error"].mean() == pytest.approx(found["total_mortality"].std(), rel=0.3)
