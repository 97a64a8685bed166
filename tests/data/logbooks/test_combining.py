import numpy as np
import pytest

from stockflow.errors import InputError
from tests.data.logbooks.cases import changes, small_case, warnings_of

DAY = {"one_record_per": ["year"], "product_forms": {"whole": 1, "fillet": 2}}
SHOTS = """\
year,shot,species,catch,hours,depth
2000,1,tuna,5,2,10
2000,1,bonito,5,2,10
2000,1,mixed,5,,10
2000,2,bonito,5,3,40
"""
SPECIES = {"target": ["tuna"], "unspecified": ["mixed"], "others": ["bonito"]}


def day(folder, rows, **more):
    lines = [f"2000,{row},{number + 1}" for number, row in enumerate(rows.split())]
    return small_case(folder, "\n".join(["year,form,hours,area,catch", *lines]), **DAY | more)


@pytest.mark.parametrize(
    ("rows", "hours", "repeats"),
    [
        ("whole,8,a fillet,8,a", 8, 1),
        ("whole,4,a whole,4,a", 8, None),
        ("whole,4,a fillet,4,a whole,4,a fillet,4,a", 8, 2),
        ("whole,5,a fillet,5,a whole,3,a", 8, 1),
        ("whole,5,a fillet,3,a", 8, None),
    ],
)
def test_hours_repeated_for_each_product_form_count_once(tmp_path, rows, hours, repeats):
    case = day(tmp_path, rows)
    assert case.records["hours"].tolist() == [hours]
    assert changes(case).get("hours repeated for each product form, counted once") == repeats


def test_equal_hours_in_two_places_add_with_a_warning_until_a_setting_decides(tmp_path):
    rows = "whole,4,a fillet,4,b"
    case = day(tmp_path, rows)
    assert case.records["hours"].tolist() == [8]
    assert "Set effort_per" in warnings_of(case.tables)
    assert day(tmp_path, rows, effort_per=["year"]).records["hours"].tolist() == [4]


def test_each_shot_counts_once_whatever_species_it_caught(tmp_path):
    settings = {"species": SPECIES, "one_record_per": ["year"], "effort_per": ["shot"]}
    case = small_case(tmp_path, SHOTS, combine={"depth": "mean"}, **settings)
    assert case.records[["hours", "depth"]].to_numpy().tolist() == [[5, 25]]
    with pytest.raises(InputError, match="rows 2, 3, 4: rows of one shot differ in hours"):
        small_case(tmp_path, SHOTS.replace("5,,10", "5,7,10"), **settings)


@pytest.mark.parametrize(
    ("how", "expected"),
    [
        ("sum", [12, np.nan]),
        ("mean", [4, 6]),
        ("min", [1, 6]),
        ("max", [8, 6]),
        ("first", [3, 6]),
    ],
)
def test_a_column_combines_as_its_setting_says(tmp_path, how, expected):
    rows = "year,catch,crew\n2000,1,3\n2000,1,8\n2000,1,1\n2001,1,6\n2001,1,\n"
    case = small_case(tmp_path, rows, one_record_per=["year"], combine={"crew": how})
    np.testing.assert_array_equal(case.records["crew"], expected)
    assert "differ in crew" not in warnings_of(case.tables)
