import numpy as np
import pytest

from stockflow.errors import InputError
from tests.data.logbooks.cases import (
    small_case,
    spotted_mackerel,
    spotted_mackerel_table,
    warnings_of,
)

DIRTY = """\
date,fisher,region,species,form,catch,hours
2016-06-30,007,North,Tuna,Whole,100,4
2016-06-30,007,North,Tuna,Whole,100,4
2016-06-30,007,South,tuna,Fillet,50,2
2016-06-30,7,North,Tuna,Whole,30,0
2016-07-01,007,South,Bonito,Whole,40,5
2016-07-01,007,North,Tuna,Whole,10,5
2016-07-01,007,North,Mixed,Fillet,5,5
,7,North,Tuna,Whole,20,1
2016-07-02,7,North,Tuna,Whole,,1
2016-07-03,7,North,Tuna,Whole,-8,1
2016-07-04,7,North,Shark,Whole,70,1
"""
SPECIES = {"target": ["tuna"], "unspecified": ["mixed"], "others": ["bonito"], "ignore": ["shark"]}
SETTINGS = {
    "drop_duplicates": True,
    "species": SPECIES,
    "product_forms": {"whole": 1, "fillet": 2},
    "one_record_per": ["fisher", "date"],
}
JULY = {"fishing_year": {"first_month": 7, "named_by": "second_year"}}


@pytest.fixture(scope="module")
def dirty(tmp_path_factory):
    return small_case(tmp_path_factory.mktemp("dirty"), DIRTY, JULY, **SETTINGS)


def test_rows_become_one_record_a_fisher_day_in_whole_weight(dirty):
    names = ["year", "fisher", "region", "catch", "unspecified_catch", "other_catch", "hours"]
    assert dirty.records[names].to_numpy().tolist() == [
        [2016, "007", "north", 200, 0, 0, 6],
        [2016, "7", "north", 30, 0, 0, 0],
        [2017, "007", "north", 10, 10, 40, 5],
    ]


def test_the_ledger_counts_what_each_step_did(dirty):
    ledger = dirty.tables["grooming"].set_index("step")
    expected = {
        "read": (11, 417),
        "repeated rows": (10, 317),
        "no date": (9, 297),
        "no catch figure": (8, 297),
        "negative catch": (7, 305),
        "ignored species": (6, 235),
        "converted to whole weight": (6, 290),
        "combined by fisher and date": (3, 290),
    }
    left = zip(ledger["records_left"], (1000 * ledger["catch_left"]).round(6), strict=True)
    assert dict(zip(ledger.index, left, strict=True)) == expected
    assert ledger["records_changed"].iloc[-2:].tolist() == [2, 5]


@pytest.mark.parametrize(
    "warning",
    [
        "1 records with no date (0.02 t) are not in the harvest",
        "1 records with no catch figure are not in the harvest",
        "2 records combine rows that differ in region",
        "start in June 2016, so the year 2016 may be incomplete",
        "stop in July 2016, so the year 2017 may be incomplete",
    ],
)
def test_what_may_distort_the_harvest_is_a_warning(dirty, warning):
    assert warning in warnings_of(dirty.tables)


def test_the_ledger_of_the_shipped_logbooks_adds_up(repository):
    ledger = spotted_mackerel(repository).tables["grooming"]
    steps = ledger.iloc[1:]
    fewer = steps["records_dropped"] + steps["records_merged"]
    assert (-np.diff(ledger["records_left"])).tolist() == fewer.tolist()
    change = (steps["catch_changed"] - steps["catch_dropped"]).to_numpy()
    assert np.diff(ledger["catch_left"]) == pytest.approx(change, abs=1e-6)
    files = (repository / "resources/spotted_mackerel/logbooks").glob("*.csv")
    assert ledger["records_left"][0] == sum(file.read_text().count("\n") - 1 for file in files)


def test_the_shipped_logbooks_sum_to_the_published_totals(repository):
    published = spotted_mackerel_table(repository, "published_totals.csv")
    tonnes = spotted_mackerel(repository).records.groupby("year")[["catch", "unspecified_catch"]]
    # The totals are printed to 0.01 t.
    assert tonnes.sum().to_numpy() / 1000 == pytest.approx(published.to_numpy(), abs=0.005)


def test_repeated_rows_are_kept_with_a_warning_unless_the_setting_drops_them(tmp_path):
    case = small_case(tmp_path, "year,catch\n2000,5\n2000,5\n2002,1\n")
    assert case.records["catch"].tolist() == [5, 5, 1]
    assert "drop_duplicates" in warnings_of(case.tables)
    assert "no records for 2001" in warnings_of(case.tables)


def test_rows_that_differ_only_in_an_unread_column_are_not_repeats(tmp_path):
    rows, columns = "year,catch,shot\n2000,5,1\n2000,5,2\n", {"year": "year", "catch": "catch"}
    assert len(small_case(tmp_path, rows, columns=columns, drop_duplicates=True).records) == 2


def test_rows_that_lack_a_key_are_not_combined(tmp_path):
    rows = "year,fisher,catch\n2000,,1\n2000,a,2\n2000,,4\n2000,a,8\n"
    case = small_case(tmp_path, rows, one_record_per=["fisher", "year"])
    assert case.records["catch"].tolist() == [1, 10, 4]


@pytest.mark.parametrize(
    ("hours", "total"), [((2, 3), 5), ((2, ""), np.nan), ((2, 0), 0), ((5, -1), -1), (("", 0), 0)]
)
def test_a_day_with_a_bad_entry_of_effort_is_not_given_a_partial_total(tmp_path, hours, total):
    rows = "year,catch,hours\n2000,1,{}\n2000,2,{}\n".format(*hours)
    records = small_case(tmp_path, rows, one_record_per=["year"]).records
    assert records[["catch", "hours"]].iloc[0].tolist() == pytest.approx([3, total], nan_ok=True)


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("Fillet,50", "Trunk,50", 'row 4: the form "trunk" is not listed'),
        ("Fillet,50", ",50", 'row 4: the form "" is not listed'),
        ("Bonito", "Bonitto", 'row 6: the species "bonitto".*\nDid you mean "bonito"'),
    ],
)
def test_an_unlisted_label_stops_the_grooming(tmp_path, old, new, expected):
    with pytest.raises(InputError, match=expected):
        small_case(tmp_path, DIRTY.replace(old, new), **SETTINGS)
