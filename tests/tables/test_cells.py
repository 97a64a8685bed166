import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stockflow.errors import InputError
from stockflow.settings.sources import FileFormat
from stockflow.tables.cells import Cells
from stockflow.tables.files import read_sheet


@pytest.mark.parametrize(
    "typed",
    [
        *("2017-03-25", "2017/3/25", "20170325", "2017-03-25T23:30:00+10:00", "25/03/2017"),
        *("25.3.2017 06:00", "3/25/2017", "25-Mar-2017", "25 March 2017", "42819", "42819.75"),
        "25-Mar-2017 18:05:00",
    ],
)
def test_a_date_may_be_written_in_any_plain_way(read, write, typed):
    assert read(write(f"date,x\n{typed},1\n"), "date") == {"date": ["2017-03-25"]}


def test_one_plain_date_settles_the_order_of_the_others(read, write):
    dates = read(write("date\n01/02/2017\n13/02/2017\n"), "date")["date"]
    assert dates == ["2017-02-01", "2017-02-13"]


def test_dates_that_read_both_ways_need_the_setting(read, write):
    file = write("date\n01/02/2017\n")
    with pytest.raises(InputError, match=r"day-first or month-first.\nSet log\.date_order"):
        read(file, "date")
    assert read(file, "date", date_order="day_first") == {"date": ["2017-02-01"]}
    assert read(file, "date", date_order="month_first") == {"date": ["2017-01-02"]}


@pytest.mark.parametrize("typed", ["2017-02-30", "02/14/2017", "25/03/17", "2017", "soon"])
def test_an_impossible_or_inconsistent_date_is_refused(read, write, typed):
    with pytest.raises(InputError, match=r"row 3.*is not a date"):
        read(write(f"date\n13/02/2017\n{typed}\n"), "date")


@pytest.mark.parametrize(("named_by", "later"), [("first_year", 0), ("second_year", 1)])
def test_a_span_of_two_years_takes_the_name_that_the_settings_give(read, write, named_by, later):
    file = write("year\n2016-17\n1999/00\n2004\N{EN DASH}2005\n2010\n")
    assert read(file, "year", named_by)["year"] == [2016 + later, 1999 + later, 2004 + later, 2010]


@pytest.mark.parametrize(
    ("typed", "expected"),
    [("2016-17", "named_by"), ("2016-18", "not a year"), ("17", "four digits")],
)
def test_a_doubtful_year_is_refused(read, write, typed, expected):
    with pytest.raises(InputError, match=expected):
        read(write(f"year\n{typed}\n"), "year")


@pytest.mark.parametrize(
    "text",
    [
        'weight,x\n"1,234",1\n',
        "weight;x\n1.234;1\n",
        'weight,grids\n1.234,"4,5"\n',
        "weight;a;b;c\n1.234;1,5;2,5;0.5\n",
    ],
)
def test_a_number_that_reads_both_ways_is_never_guessed(read, write, text):
    with pytest.raises(InputError, match=r"row 2.*\nSet log\.decimal_mark"):
        read(write(text), "weight")


@pytest.mark.parametrize(
    ("text", "form", "expected"),
    [
        ("weight,x\n1.234,1\n", {}, [1.234]),
        ('weight,x\n"1,234",0.5\n', {}, [1234]),
        ("weight;x\n1,234;0,5\n", {}, [1.234]),
        ('weight,grids\n1.234,"4,5"\n2.5,"6,7"\n', {}, [1.234, 2.5]),
        ("weight;x\n1,234;1\n", {"decimal_mark": "."}, [1234]),
        ("weight;x\n1,234;1\n", {"decimal_mark": ","}, [1.234]),
    ],
)
def test_the_file_or_the_setting_settles_the_decimal_mark(read, write, text, form, expected):
    assert read(write(text), "weight", **form) == {"weight": expected}


@settings(derandomize=True, max_examples=30, deadline=None, database=None)
@given(st.lists(st.integers(-(10**11), 10**11), min_size=1, max_size=5), st.booleans())
def test_grouped_numbers_keep_their_value_under_either_mark(tmp_path_factory, hundredths, comma):
    marks = str.maketrans(".,", ",." if comma else ".,")
    lines = [f"{number / 100:,.2f};a".translate(marks) for number in hundredths]
    path = tmp_path_factory.mktemp("numbers") / "a.csv"
    path.write_text("\n".join(["weight;x", *lines]))
    cells = Cells(read_sheet(str(path), ["weight"], FileFormat(), "a"), FileFormat(), "a")
    assert cells.numbers("weight").tolist() == [number / 100 for number in hundredths]


def test_a_missing_value_code_matches_however_it_is_padded(read, write):
    file = write("weight\n999\n999.0\nn.d.\n99.9\n0\n")
    found = read(file, "weight", missing_values=["999", "N.D."])
    assert found == {"weight": [None, None, None, 99.9, 0]}


def test_a_column_of_unknown_kind_is_numbers_or_labels_by_its_cells(read, write):
    found = read(write("depth,bait\n10,Squid\n20.5,4\n30,Pilchard\n"), "depth bait")
    assert found == {"depth": [10, 20.5, 30], "bait": ["squid", "4", "pilchard"]}


def test_codes_that_differ_only_in_leading_zeros_are_not_merged_as_numbers(read, write):
    with pytest.raises(InputError, match=r"leading zeros.*\n.*log\.factors"):
        read(write("permit\n007\n7\n"), "permit")
