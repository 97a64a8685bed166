import numpy as np
import pandas as pd
import pytest

from stockflow.errors import InputError
from tests.data.logbooks.cases import changes, small_case, warnings_of

CATCH = """\
operation,tender,species,form,catch
1,a,tuna,whole,100
1,a,tuna,fillet,10
1,b,tuna,whole,30
2,a,tuna,whole,50
3,a,shark,whole,70
5,a,tuna,whole,20
9,a,tuna,whole,8
"""
OPERATIONS = """\
operation,date,vessel,depth
1,2000-01-01,x,10
2,2000-01-01,x,40
3,2000-01-01,x,70
4,2000-01-02,x,15
5,2000-01-02,y,25
"""
EFFORT = "operation,hours,crew\n1,3,2\n1,4,5\n2,2,1\n3,1,1\n4,6,1\n8,9,1\n"


def link(folder, name, rows, by="operation", **more):
    (folder / name).write_text(rows)
    columns = {column: column for column in rows.splitlines()[0].split(",")}
    return {"file": name, "columns": columns, "by": [by]} | more


def linked(folder, without_catch="drop", operations=OPERATIONS, effort=EFFORT, **more):
    settings = {
        "links": [
            link(folder, "operations.csv", operations, without_catch=without_catch),
            link(folder, "effort.csv", effort),
        ],
        "species": {"target": ["tuna"], "ignore": ["shark"]},
        "product_forms": {"whole": 1, "fillet": 2},
        "one_record_per": ["vessel", "date"],
        "combine": {"depth": "mean", "crew": "max"},
        "count": {"tenders": "tender", "shots": "operation", "lines": "rows"},
    }
    return small_case(folder, CATCH, **settings | more)


def test_each_operation_counts_once_however_many_catch_rows_it_has(tmp_path):
    records = linked(tmp_path).records
    names = ["catch", "hours", "depth", "crew", "tenders", "shots", "lines"]
    expected = [[200, 9, 25, 5, 2, 2, 4], [20, np.nan, 25, np.nan, 1, 1, 1]]
    np.testing.assert_array_equal(records[names], expected)


def test_rows_without_a_match_are_counted_on_both_sides(tmp_path):
    case = linked(tmp_path)
    expected = {
        "no row for date, vessel, depth": 1,
        "no row for hours, crew": 2,
        "rows of date, vessel, depth unused, with no catch": 2,
        "rows of hours, crew unused, with no catch": 3,
        "no date": 1,
    }
    assert expected.items() <= changes(case).items()
    assert "1 records with no date (0.008 t) are not in the harvest" in warnings_of(case.tables)
    assert "operations.csv, row" in warnings_of(case.tables)


def test_operations_that_caught_none_of_the_species_can_be_zeros(tmp_path):
    case = linked(tmp_path, "zero")
    records = case.records.sort_values(["vessel", "date"])
    expected = [[200, 10, 40], [0, 6, 15], [20, np.nan, 25]]
    np.testing.assert_array_equal(records[["catch", "hours", "depth"]], expected)
    steps = case.tables["grooming"]
    fewer = (steps["records_dropped"] + steps["records_merged"]).iloc[1:]
    assert (-np.diff(steps["records_left"])).tolist() == fewer.tolist()


def test_a_day_that_lacks_one_operations_effort_has_no_total(tmp_path):
    assert np.isnan(linked(tmp_path, effort=EFFORT.replace("2,2,1\n", "")).records["hours"][0])


def test_a_repeated_row_of_effort_is_dropped_when_asked(tmp_path):
    case = linked(tmp_path, effort=EFFORT + "2,2,1\n", drop_duplicates=True)
    assert case.records["hours"][0] == 9
    assert changes(case)["repeated rows of hours, crew unused"] == 1


def test_rows_of_an_unknown_vessel_share_their_operations_effort(tmp_path):
    records = linked(tmp_path, operations=OPERATIONS.replace("x,10", ",10")).records
    assert records[["catch", "hours"]].to_numpy()[:2].tolist() == [[150, 7], [50, 2]]


@pytest.mark.parametrize(
    ("limits", "hours", "excluded"),
    [
        ({"rescale": {"at_least": 180, "divide_by": 60}, "max": 23}, 9, False),
        ({"max": 23, "outside": "blank"}, np.nan, False),
        ({"max": 23}, 245, True),
    ],
)
def test_a_range_checks_every_linked_row_before_they_add(tmp_path, limits, hours, excluded):
    case = linked(tmp_path, effort=EFFORT.replace("1,4,", "1,240,"), ranges={"hours": limits})
    assert case.records["hours"][0] == pytest.approx(hours, nan_ok=True)
    assert isinstance(case.records.iloc[0].get("excluded_by"), str) == excluded


@pytest.mark.parametrize("condition", ['tender == "b"', "swell > 3", "hours > 8"])
def test_a_later_row_or_the_days_total_can_exclude_the_day(tmp_path, condition):
    effort = "operation,hours,crew,swell\n1,3,2,\n1,4,5,4\n2,2,1,\n"
    records = linked(tmp_path, effort=effort, exclude={"odd": condition}).records
    assert records["excluded_by"].fillna("").tolist() == ["odd", ""]
    assert records["catch"].tolist() == [200, 20]


def test_a_key_saved_with_a_decimal_point_still_matches(tmp_path):
    assert linked(tmp_path, effort=EFFORT.replace("2,2,1", "2.0,2,1")).records["hours"][0] == 9


def test_a_link_may_hang_from_another(tmp_path):
    links = [
        link(tmp_path, "shots.csv", "shot,trip,hours\n1,a,2\n2,a,3\n", "shot"),
        link(tmp_path, "trips.csv", "trip,year,days\na,2000,4\nb,2000,1\n", "trip"),
    ]
    links[1]["without_catch"] = "zero"
    case = small_case(tmp_path, "shot,catch\n1,5\n1,6\n2,7\n", links=links, one_record_per=["trip"])
    expected = [[18, 5, 4], [0, np.nan, 1]]
    np.testing.assert_array_equal(case.records[["catch", "hours", "days"]], expected)


@pytest.mark.parametrize(
    ("more", "expected"),
    [
        ({"one_record_per": ["vessel", "date", "tender"]}, "would each count its hours"),
        ({"one_record_per": []}, "Say under one_record_per"),
        ({"operations": OPERATIONS + "1,2000-01-05,x,10\n"}, "rows 2, 7: .* differ in date"),
        ({"effort": "operation,hours,crew\n001,3,2\n"}, "no catch row has a row in"),
        ({"combine": {"tender": "mean"}}, '"tender" does not hold numbers'),
    ],
)
def test_links_that_would_miscount_are_refused(tmp_path, more, expected):
    with pytest.raises(InputError, match=expected):
        linked(tmp_path, **more)


def test_a_fishery_split_over_three_tables_comes_back_whole(tmp_path):
    random = np.random.default_rng(1)
    shots = pd.DataFrame({"operation": np.arange(300), "vessel": random.choice(list("abc"), 300)})
    shots["date"] = pd.Timestamp("2000-01-01") + pd.to_timedelta(random.integers(40, size=300), "D")
    hours = pd.DataFrame({"operation": np.repeat(np.arange(300), random.integers(1, 4, 300))})
    hours["hours"] = random.uniform(1, 5, len(hours))
    catch = pd.DataFrame({"operation": np.repeat(np.arange(300), random.integers(0, 4, 300))})
    catch["catch"] = random.uniform(1, 50, len(catch))
    links = [
        link(tmp_path, "shots.csv", shots.to_csv(index=False), without_catch="zero"),
        link(tmp_path, "hours.csv", hours.to_csv(index=False)),
    ]
    found = small_case(tmp_path, catch, links=links, one_record_per=["vessel", "date"]).records
    for name, rows in (("hours", hours), ("catch", catch)):
        shots[name] = np.bincount(rows["operation"], rows[name], 300)
    truth = shots.groupby(["vessel", "date"])[["hours", "catch"]].sum()
    np.testing.assert_allclose(found.sort_values(["vessel", "date"])[["hours", "catch"]], truth)
