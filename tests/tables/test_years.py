import datetime

import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from stockflow.data.ages.samples import read_fish
from stockflow.errors import InputError
from stockflow.tables.notes import Notes
from tests.checked import checked, checked_files
from tests.data.logbooks.cases import small_case, warnings_of
from tests.settings_jobs import plan_of, records

JULY = {"fishing_year": {"first_month": 7, "named_by": "second_year"}}


@pytest.fixture
def edges(repository):
    return repository / "tests" / "cases" / "fishing_year_edges"


def tonnes(case):
    return (case.records.groupby("year")["catch"].sum() / 1000).to_dict()


def test_a_year_beside_a_month_brings_a_warning_that_names_the_setting(edges):
    problems, warnings = checked(edges / "fishing_year_edges.yaml")
    assert not problems
    assert "set logbooks.b.counted_in to calendar_years" in warnings
    assert "logbooks.a" not in warnings


@pytest.mark.parametrize(
    ("read", "counted_in", "expected", "warns"),
    [
        ("year month", "calendar_years", {2019: 3, 2020: 60}, False),
        ("year month", "fishing_years", {2018: 1, 2019: 14, 2020: 48}, False),
        ("year date", "calendar_years", {2019: 3, 2020: 60}, False),
        ("year month date", None, {2019: 3, 2020: 60}, True),
    ],
)
def test_calendar_years_become_fishing_years(tmp_path, edges, read, counted_in, expected, warns):
    columns = {"catch": "kg"} | {name: name for name in read.split()}
    rows = (edges / "logbook.csv").read_text()
    case = small_case(tmp_path, rows, JULY, columns=columns, counted_in=counted_in)
    assert tonnes(case) == expected
    assert ("counted_in" in warnings_of(case.tables)) == warns


def test_years_written_as_spans_are_fishing_years(tmp_path):
    rows = "year,month,catch\n2018-19,8,1000\n"
    case = small_case(tmp_path, rows, JULY)
    assert (tonnes(case), warnings_of(case.tables)) == ({2019: 1}, "")
    with pytest.raises(InputError, match="row 2: the year is written as two"):
        small_case(tmp_path, rows, JULY, counted_in="calendar_years")


def test_calendar_years_may_be_in_linked_and_joined_tables(tmp_path):
    trips = records(tmp_path, "trips.csv", "trip,year,month,hours\n1,2019,6,5\n2,2019,7,6\n")
    sea = records(tmp_path, "sea.csv", "year,month,warmth\n2019,6,20\n2019,7,21\n2020,7,22\n")
    case = small_case(
        tmp_path,
        "trip,catch\n1,1000\n2,1500\n2,500\n",
        JULY,
        counted_in="calendar_years",
        links=[trips | {"by": ["trip"]}],
        join=[sea | {"by": ["year", "month"], "counted_in": "calendar_years"}],
        one_record_per=["year", "month"],
    )
    found = case.records[["year", "catch", "hours", "warmth"]].to_numpy().tolist()
    assert found == [[2019, 1000, 5, 20], [2020, 2000, 6, 21]]


def test_fish_take_calendar_years_too(tmp_path):
    fish = records(tmp_path, "fish.csv", "year,month,length,age\n2019,6,30,2\n2019,7,31,2\n")
    settings = plan_of(tmp_path, JULY | {"ages": fish | {"counted_in": "calendar_years"}}).settings
    read = read_fish(settings.ages, settings.fishing_year, Notes("test"))
    assert read["year"].tolist() == [2019, 2020]


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("year,month,catch\n2019,,1\n2019,7,1\n", "row 2: the month is blank"),
        ("year,catch\n2019,1\n", "A calendar year needs its month"),
        ("date,catch\n2019-07-01,1\n", "No column year is read"),
        ("date,year,catch\n2019-07-01,2020,1\n", "is not in the calendar year 2020"),
    ],
)
def test_calendar_years_that_cannot_be_placed_are_refused(tmp_path, rows, expected):
    with pytest.raises(InputError, match=expected):
        small_case(tmp_path, rows, JULY, counted_in="calendar_years")


@pytest.mark.parametrize(
    "settings",
    [
        "logbooks: {a: {file: a.csv, columns: {date: date, year: year, catch: size}}}",
        "ages: {file: a.csv, columns: {date: date, year: year, length: size, age: age}}",
        "length_frequencies: {file: a.csv, columns: {date: date, year: year, length: size}}",
    ],
)
def test_a_date_that_contradicts_its_year_is_refused(tmp_path, settings):
    rows = "date,year,size,age\n2017-03-25,2017,30,2\n2013-03-24,2017,30,2\n"
    problems, _ = checked_files(tmp_path, settings, rows)
    assert "row 3: the date 2013-03-24 is not in the fishing year 2017" in problems


def test_a_year_that_is_not_read_and_a_month_are_compared_with_the_date(tmp_path):
    settings = "logbooks: {a: {file: a.csv, columns: {date: date, month: month, catch: kg}}}"
    _, warnings = checked_files(tmp_path, settings, "date,Year,month,kg\n41357,2017,4,1\n")
    assert 'row 2: the dates are years away from the column "Year"' in warnings
    assert "in 1 rows the month is not that of the date" in warnings


@pytest.mark.parametrize(
    ("days", "day_zero", "date"),
    [
        (17250, "1970-01-01", "2017-03-25"),
        (-1, "1970-01-01", "1969-12-31"),
        (20903, "1960-01-01", "2017-03-25"),
        (17250, "1899-12-30", "1947-03-24"),
    ],
)
def test_a_small_number_of_days_needs_its_day_zero(read, write, days, day_zero, date):
    file = write(f"date\n{days}\n")
    with pytest.raises(InputError, match=r"(?s)row 2.*log\.days_since"):
        read(file, "date")
    assert read(file, "date", days_since=day_zero) == {"date": [date]}


def test_bare_serials_count_from_their_own_workbooks_day_zero(read, tmp_path):
    book = openpyxl.Workbook()
    book.epoch = CALENDAR_MAC_1904
    for cell in ("date", datetime.date(2017, 3, 25), 41357):
        book.active.append([cell])
    book.save(tmp_path / "log.xlsx")
    assert read(tmp_path / "log.xlsx", "date") == {"date": ["2017-03-25"] * 2}
