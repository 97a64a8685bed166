import numpy as np
import pytest

from stockflow.data.logbooks.eligibility import for_catch_rates
from stockflow.data.logbooks.ledger import Ledger
from stockflow.errors import InputError
from stockflow.tables.bundles import read_bundle
from tests.data.logbooks.cases import changes, small_case, warnings_of

FLEET = """\
year,vessel,catch,speed,trip
2000,a,100,4,
2000,a,200,7,
2001,a,300,6.5,
2001,a,400,,
2000,b,500,3.5,
2001,b,600,4,bulk
2001,c,700,4,
2001,,800,4,
"""
HARVEST = {"harvest": {"all": {"logbook": "log"}}}
BULK = {"exclude": {"bulk trips": 'trip == "bulk"'}}
SPEED = {"min": 3.5, "max": 6.5}


def chosen(case):
    ledger = Ledger("log", "index", "kg")
    records = for_catch_rates(case.records, case.settings.logbooks["log"], ledger)
    return (records["catch"] // 100).tolist(), ledger.table()


def test_without_rules_every_record_counts(tmp_path):
    kept, ledger = chosen(small_case(tmp_path, FLEET))
    assert (kept, len(ledger)) == ([1, 2, 3, 4, 5, 6, 7, 8], 0)


def test_rules_for_catch_rates_are_counted_and_lose_no_harvest(tmp_path):
    rules = BULK | {"ranges": {"speed": SPEED}, "core_vessels": {"least_years": 2}}
    case = small_case(tmp_path, FLEET, HARVEST, **rules)
    kept, ledger = chosen(case)
    assert kept == [1, 3, 4]
    assert ledger["step"].tolist() == ["speed out of range", "bulk trips", "not a core vessel"]
    assert ledger["catch_dropped"].tolist() == pytest.approx([0.2, 0.6, 2])
    assert changes(case)["kept out of catch rates: not a core vessel"] == 3
    assert case.harvest()["harvest"]["catch"].tolist() == pytest.approx([0.8, 2.8])


@pytest.mark.parametrize(
    ("core", "expected"),
    [
        ({}, [1, 2, 3, 4, 5, 6, 7]),
        ({"least_years": 2}, [1, 2, 3, 4, 5, 6]),
        ({"least_records": 3}, [1, 2, 3, 4]),
        ({"least_records_a_year": 2}, [1, 2, 3, 4]),
        ({"least_tonnes_a_year": 0.7}, [1, 2, 3, 4, 7]),
        ({"least_tonnes_a_year": 0.5, "least_years": 2}, [5, 6]),
        ({"where": "speed < 4"}, [5, 6]),
    ],
)
def test_core_vessels_meet_every_limit(tmp_path, core, expected):
    assert chosen(small_case(tmp_path, FLEET, core_vessels=core))[0] == expected


def test_a_year_that_the_rules_empty_is_a_warning(tmp_path):
    case = small_case(tmp_path, FLEET, exclude={"small": "catch <= 500"})
    assert "Every record of 2000 is kept out of catch rates" in warnings_of(case.tables)


def test_a_range_drops_harvest_only_when_told_and_with_a_warning(tmp_path):
    case = small_case(tmp_path, FLEET, ranges={"speed": SPEED | {"outside": "drop"}})
    assert case.records["catch"].sum() == 3400
    assert "speed out of range (0.2 t) are not in the harvest" in warnings_of(case.tables)


def test_minutes_typed_as_hours_are_mended_and_the_doubtful_left_blank(tmp_path):
    rows = {"year": 2000, "catch": range(5), "hours": [23, 24, 179, 180, 1500]}
    limits = {"max": 23, "outside": "blank", "rescale": {"at_least": 180, "divide_by": 60}}
    case = small_case(tmp_path, rows, ranges={"hours": limits})
    np.testing.assert_array_equal(case.records["hours"], [23, np.nan, np.nan, 3, np.nan])
    expected = {"hours divided by 60": 2, "hours out of range, left blank": 3}
    assert expected.items() <= changes(case).items()


def test_derived_and_joined_columns_are_checked_before_they_are_used(tmp_path):
    (tmp_path / "sea.csv").write_text("year,swell\n2000,99\n2001,2\n")
    case = small_case(
        tmp_path,
        "year,catch\n2000,1\n2001,3\n2001,9\n",
        join=[{"file": "sea.csv", "columns": {"year": "year", "swell": "swell"}, "by": ["year"]}],
        derive={"product": "catch * swell", "more": "product + 1"},
        ranges={name: {"max": 10, "outside": "blank"} for name in ("swell", "product")},
    )
    np.testing.assert_array_equal(case.records["more"], [np.nan, 7, np.nan])
    np.testing.assert_array_equal(read_bundle(case.file)["join_0"]["swell"], [np.nan, 2])


@pytest.mark.parametrize(
    ("rules", "expected"),
    [
        ({"core_vessels": {"least_years": 3}}, "no vessel meets these limits"),
        ({"core_vessels": {"column": "boat"}}, 'core_vessels.column: there is no column "boat"'),
        ({"ranges": {"sped": SPEED}}, 'Did you mean "speed"'),
        ({"ranges": {"trip": SPEED}}, '"trip" does not hold numbers'),
        ({"ranges": {"speed": {"outside": "drop"}}}, "Give min, max or both"),
        ({"ranges": {"catch": {"max": 5, "outside": "blank"}}}, "A record needs a catch"),
        ({"exclude": {"bulk": 'trip == "bluk"'}}, 'no record has trip "bluk"'),
    ],
)
def test_a_rule_that_cannot_work_is_refused(tmp_path, rules, expected):
    with pytest.raises(InputError, match=expected):
        small_case(tmp_path, FLEET, **rules)
