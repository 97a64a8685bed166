import json

import numpy as np
import pandas as pd
import pytest

from stockflow.ages.catch_curves import catch_curves
from stockflow.settings.ages import CatchCurve
from stockflow.tables.notes import Notes


def fitted(ages, counts, first, last, notes=None):
    table = pd.DataFrame({"series": "line", "year": 2000, "age": ages, "count": counts})
    return catch_curves(table, CatchCurve(first_age=first, last_age=last), notes or Notes("ages"))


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
