"""Next year's extract, which may repeat and revise the last."""

import random

import pandas as pd
import pytest
import yaml

from tests.data.logbooks.cases import Case, warnings_of

HEADER = "date,vessel,catch"
OLD = ["2016-01-05,Osprey,10", "2016-12-01,Osprey,20", "2016-12-02,Petrel,31.7"]
NEW = ["2017-12-03,Petrel,40"]
STEP = "repeated or revised in a later extract"


@pytest.fixture
def groomed(tmp_path):
    """Grooms extracts that one pattern finds. Each is a list of rows, or a file's whole text."""

    def groomed(*extracts, header=HEADER, **logbook):
        for number, rows in enumerate(extracts, 1):
            text = rows if isinstance(rows, str) else "\n".join([header, *rows])
            (tmp_path / f"log_{number}.csv").write_text(text)
        columns = {name: name for name in header.split(",") if name != "unread"}
        settings = {"logbooks": {"log": {"file": "log_*.csv", "columns": columns} | logbook}}
        (tmp_path / "a.yaml").write_text(yaml.safe_dump(settings))
        return Case(tmp_path / "a.yaml")

    return groomed


def catches(case):
    return case.records["catch"].tolist()


def test_the_pattern_finds_a_new_extract_whose_repeats_count_once(groomed):
    assert catches(groomed(OLD)) == [10, 20, 31.7]
    case = groomed(OLD, OLD[1:] + NEW)
    assert catches(case) == [10, 20, 31.7, 40]
    told = "\n".join(case.tables["notes"]["text"])
    assert "log_2.csv repeats 2 records of log_1.csv (2 in 2016)" in told
    assert not warnings_of(case.tables)


def test_a_revision_is_used_and_reported_by_count_and_place_alone(groomed):
    case = groomed(OLD, [OLD[1], "2016-12-02,Petrel,35.9", *NEW])
    assert catches(case) == [10, 20, 35.9, 40]
    assert "revises 1 record of log_1.csv (1 in 2016)" in warnings_of(case.tables)
    assert "See log_2.csv, row 3." in warnings_of(case.tables)
    step = case.tables["grooming"].set_index("step").loc[STEP]
    assert step[["records_dropped", "records_changed", "records_left"]].tolist() == [2, 1, 4]
    assert step[["catch_dropped", "catch_left"]].tolist() == pytest.approx([0.0517, 0.1059])
    published = "".join(table.to_csv() for table in case.tables.values()).lower()
    for private in ("petrel", "osprey", "35.9", "31.7", "0.0359", "0.0317", "0.0042", "12-02"):
        assert private not in published


def test_an_extract_saved_another_way_still_overlaps(groomed):
    later = "Catch;Vessel;Date\n20,0;OSPREY;01/12/2016\n31,7;Petrel ;02/12/2016\n4;x;30/12/2017"
    assert catches(groomed(OLD, later)) == [10, 20, 31.7, 4]


def test_codes_that_one_extract_saves_with_a_point_are_the_same_vessels(groomed):
    case = groomed(["2016-12-01,101,20"], ["2016-12-01,101.0,20", "2017-12-01,101.0,5"])
    assert case.records[["vessel", "catch"]].to_numpy().tolist() == [["101", 20], ["101", 5]]


def test_vessel_007_is_not_vessel_7_but_lost_zeros_are_warned_of(groomed):
    case = groomed(["2016-12-01,007,20"], ["2016-12-01,7,20"])
    assert catches(case) == [20, 20]
    assert "leading zeros in one file" in warnings_of(case.tables)


@pytest.mark.parametrize(("before", "after"), [(2, 2), (2, 1), (1, 2), (2, 0)])
def test_like_rows_within_an_extract_are_not_overlap(groomed, before, after):
    extracts = OLD + [OLD[1]] * (before - 1), [OLD[1]] * after + [OLD[2], *NEW]
    case = groomed(*extracts)
    assert catches(case).count(20) == 2
    assert "1 rows repeat another in every column, and are kept" in warnings_of(case.tables)
    assert catches(groomed(*extracts, drop_duplicates=True)).count(20) == 1


def test_a_record_that_the_new_extract_lacks_is_kept_with_a_warning(groomed):
    case = groomed(OLD, [OLD[0], OLD[2], *NEW])
    assert catches(case) == [10, 20, 31.7, 40]
    assert "lacks them. They are kept. See log_1.csv, row 3." in warnings_of(case.tables)


def test_a_day_split_between_two_files_loses_nothing(groomed):
    later = ["2016-12-02,Petrel,8", "2016-12-02,Tern,9", *NEW]
    case = groomed(OLD, later)
    assert catches(case) == [10, 20, 31.7, 8, 9, 40]
    assert "Both are kept" in warnings_of(case.tables)
    assert not warnings_of(groomed(OLD, later, extracts="separate").tables)
    assert catches(groomed(OLD, later, extracts="overlapping")) == [10, 20, 8, 9, 40]


def test_a_year_whose_weights_are_all_revised_counts_once_beside_late_records(groomed):
    old, new = ([f"2016-12-01,v{n},{kg}" for n in range(size)] for size, kg in ((20, 1), (30, 2)))
    assert catches(groomed(old, new)) == [2] * 30


def test_rows_alike_by_chance_are_told_apart_by_a_column_that_is_not_read(groomed):
    first = [f"2016-12-01,a{n},5,line" for n in range(4)] + ["2016-12-01,Tern,5,line"]
    second = [f"2016-12-01,b{n},5,net" for n in range(4)] + ["2016-12-01,Tern,5,net"]
    case = groomed(first, second, header=HEADER + ",unread")
    assert len(case.records) == 10
    assert "Both are kept" in warnings_of(case.tables)


def test_a_records_number_lets_a_revision_move_its_date(groomed):
    extracts = ["1,2016-12-01,Tern,5"], ["1,2016-12-09,Tern,5", "2,2017-12-01,Tern,6"]
    case = groomed(*extracts, header="record," + HEADER, identified_by=["record"])
    assert case.records["date"].dt.day.tolist() == [9, 1]


def test_an_older_extract_that_is_listed_last_is_warned_of(groomed):
    case = groomed([OLD[1], "2016-12-02,Petrel,35.9", *NEW], OLD)
    assert "log_2.csv ends before a file that it revises" in warnings_of(case.tables)


def test_linked_and_joined_tables_overlap_too(groomed, tmp_path):
    files = {
        "trips_1": "trip,date,vessel,hours\n1,2016-01-05,Tern,2\n2,2016-12-01,Tern,3",
        "trips_2": "trip,date,vessel,hours\n2,2016-12-01,Tern,4\n3,2017-12-01,Tern,5",
        "power_1": "year,power\n2016,1",
        "power_2": "year,power\n2016,1\n2017,1.1",
    }
    for name, text in files.items():
        (tmp_path / f"{name}.csv").write_text(text)

    def table(name, by):
        columns = files[f"{name}_1"].split()[0].split(",")
        return [{"file": f"{name}_*.csv", "columns": {c: c for c in columns}, "by": [by]}]

    tables = {"links": table("trips", "trip"), "join": table("power", "year")}
    case = groomed(
        ["1,10", "2,20"], ["2,20", "3,30"], header="trip,catch", one_record_per=["date"], **tables
    )
    found = case.records[["catch", "hours", "power"]].to_numpy().tolist()
    assert found == [[10, 2, 1], [20, 4, 1], [30, 5, 1.1]]


@pytest.mark.parametrize("seed", range(5))
def test_any_overlapping_extracts_give_the_latest_state_of_the_database(groomed, seed):
    rng = random.Random(seed)
    days = sorted(rng.randrange(40) for _ in range(200))
    rows = [[f"{pd.Timestamp(2016, 12, 10) + pd.Timedelta(days=day):%F}"] for day in days]
    rows = [[*row, f"v{rng.randrange(4)}", rng.choice([5, 10, 20])] for row in rows]
    extracts = []
    for first, last in ((0, 20), (rng.randrange(15), 30), (rng.randrange(25), 40)):
        chosen = [row for row, day in zip(rows, days, strict=True) if first <= day < last]
        for row in rng.sample(chosen, 8):
            row[2] += 1
        extracts.append([",".join(map(str, row)) for row in rng.sample(chosen, len(chosen))])
    records = groomed(*extracts).records.astype({"date": str})
    assert sorted(records[["date", "vessel", "catch"]].to_numpy().tolist()) == sorted(rows)


def test_rows_that_have_no_weight_yet_are_counted_beside_the_tonnes(groomed):
    rows = ["2016,10,2", "2016,,3"]
    case = groomed(rows, header="year,catch,number", fill={"fish_weight": 5})
    ends = case.tables["grooming"].iloc[[0, -1]]
    assert ends["records_unweighed"].tolist() == [1, 0]
    assert ends["catch_left"].tolist() == pytest.approx([0.010, 0.025])
