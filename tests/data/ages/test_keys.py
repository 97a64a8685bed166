import json

import pandas as pd
import pytest

from stockflow.data.ages.keys import length_classes
from stockflow.errors import InputError
from tests.data.logbooks.cases import warnings_of

FISH = """\
year,sector,length,age
2000,line,30.0,1
2000,line,30.9,2
2000,line,30.5,
2000,line,30.5,
2000,line,40.0,2
2000,net,30.2,1
2000,net,30.2,1
2000,net,40.1,3
"""


def counts(tables, series, year=2000):
    rows = tables["age_compositions"].set_index(["series", "year"]).sort_index().loc[series, year]
    return dict(zip(rows["age"], rows["count"], strict=True))


def test_a_length_on_an_edge_is_in_the_class_above():
    assert length_classes(pd.Series([0.3, 0.39, 0.7]), 0.1).tolist() == [0.3, 0.3, 0.7]


def test_each_sector_has_its_own_key_by_default(analyse):
    tables = analyse(FISH)
    assert counts(tables, "line") == {1: 2, 2: 3, 3: 0}
    assert counts(tables, "net") == {1: 2, 2: 0, 3: 1}
    assert tables["series_ages"]["sample_size"].unique().tolist() == [3]


def test_sectors_may_share_the_years_key(analyse):
    tables = analyse(FISH, key_by="year")
    assert counts(tables, "line") == {1: 3, 2: 1.5, 3: 0.5}
    assert counts(tables, "net") == {1: 1.5, 2: 1, 3: 0.5}
    sizes = tables["series_ages"].groupby("series")["sample_size"].first()
    assert sizes.to_dict() == {"line": 5, "net": 3}


def test_a_class_with_no_aged_fish_borrows_from_all_years_and_says_so(analyse):
    tables = analyse(FISH + "2001,line,30,1\n2001,line,40,\n2001,line,55,\n")
    assert counts(tables, "line", 2001) == {1: 1, 2: 1, 3: 1}
    assert "67% of the line fish in 2001" in warnings_of(tables)


def test_a_year_with_no_aged_fish_has_no_ages(analyse):
    tables = analyse(FISH + "2001,line,30,\n")
    assert tables["age_compositions"]["year"].unique().tolist() == [2000]
    assert "No fish were aged for line in 2001" in warnings_of(tables)


def test_dates_give_fishing_years(analyse):
    fish = "date,length,age\n2016-06-30,30,1\n2016-07-01,30,1\n"
    tables = analyse(fish, {"first_month": 7, "named_by": "first_year"})
    assert tables["age_compositions"]["year"].tolist() == [2015, 2016]


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        ("2000,net,30,-1", 'row 10, column "age".*\n.*ages.missing_values'),
        ("2000,net,0,1", "row 10: the length is 0"),
        ("2000,,30,1", "row 10: the sector is blank"),
    ],
)
def test_an_impossible_fish_is_refused(analyse, row, expected):
    with pytest.raises(InputError, match=expected):
        analyse(FISH + row)


@pytest.mark.parametrize(("name", "length"), [("SnapperHG2", "len"), ("RockBassLO2", "tl")])
def test_textbook_keys_agree_with_r(analyse, shared, name, length):
    folder = shared / "data" / "textbook_ages"
    peer = json.loads((folder / "reference.json").read_text())[f"{name}_alk"]
    fish = pd.read_csv(folder / f"{name}.csv").rename(columns={length: "length"})
    table = analyse(fish.assign(year=2000), length_bin=peer["bin_width"])["age_compositions"]
    found = dict(zip(table["age"].astype(str), table["proportion"], strict=True))
    assert found == pytest.approx(peer["proportion_at_age"], abs=1e-7)
