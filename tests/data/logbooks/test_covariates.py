import numpy as np
import pandas as pd
import pytest

from stockflow.data.logbooks.covariates import (
    fishing_years,
    moon_luminance,
    with_calendar,
    with_wind,
)
from stockflow.errors import InputError
from stockflow.settings.sources import FishingYear
from tests.data.logbooks.cases import small_case, warnings_of


def dates(*days):
    return pd.Series(pd.to_datetime(list(days)))


@pytest.mark.parametrize(
    ("first_month", "named_by", "expected"),
    [
        (7, "second_year", [2016, 2017, 2017, 2017]),
        (7, "first_year", [2015, 2016, 2016, 2016]),
        (1, None, [2016, 2016, 2016, 2017]),
        (1, "second_year", [2016, 2016, 2016, 2017]),
    ],
)
def test_a_fishing_year_turns_on_the_first_of_its_month(first_month, named_by, expected):
    days = dates("2016-06-30", "2016-07-01", "2016-12-31", "2017-01-01")
    year = FishingYear(first_month=first_month, named_by=named_by)
    assert fishing_years(days, year).tolist() == expected


def test_the_moon_is_dark_at_solar_eclipses_and_full_at_lunar_ones():
    assert moon_luminance(dates("1919-05-29", "1999-08-11", "2015-03-20")).max() < 0.001
    assert moon_luminance(dates("2000-07-16", "2007-08-28", "2018-01-31")).min() > 0.999


def test_the_moon_matches_a_worked_example_between_the_phases():
    # Meeus (1998) finds 0.6786 for the midnight between these two noons.
    assert moon_luminance(dates("1992-04-11", "1992-04-12")).mean() == pytest.approx(
        0.6786, abs=3e-3
    )


def test_the_advanced_moon_is_that_of_a_week_later():
    records = with_calendar(pd.DataFrame({"date": dates("2000-07-09")}), FishingYear())
    assert records["moon_advanced"].item() > 0.999


def test_the_seasonal_terms_have_the_periods_that_name_them():
    # Day 61 is a sixth of a leap year.
    row = with_calendar(pd.DataFrame({"date": dates("2016-03-01")}), FishingYear()).iloc[0]
    found = [row[f"{wave}_{months}"] for months in (12, 6, 4, 3) for wave in ("cos", "sin")]
    root = np.sqrt(3) / 2
    assert found == pytest.approx([0.5, root, -0.5, root, -1, 0, -0.5, -root])


def test_wind_splits_into_the_parts_from_the_east_and_from_the_north():
    wind = {"wind_speed": [10, 10, 10, 0], "wind_direction": [0, 90, 210, np.nan]}
    found = with_wind(pd.DataFrame(wind))
    assert found["wind_east"].tolist() == pytest.approx([0, 10, -5, 0])
    assert found["wind_north"].tolist() == pytest.approx([10, 0, -np.sqrt(75), 0])


def with_weather(folder, lines):
    (folder / "wind.csv").write_text("Day,Zone,Speed,From\n" + lines)
    columns = {"date": "Day", "region": "Zone", "wind_speed": "Speed", "wind_direction": "From"}
    join = [{"file": "wind.csv", "columns": columns, "by": ["date", "region"]}]
    rows = "date,region,catch\n2017-03-25,north,1\n2017-03-25,south,2\n2017-03-26,north,3\n"
    return small_case(folder, rows, join=join, derive={"gale": "wind_speed > 15"})


def test_a_joined_table_adds_its_columns_and_loses_no_record(tmp_path):
    case = with_weather(tmp_path, "25/03/2017,SOUTH,20,90\n25/03/2017,North,10,90\n")
    assert case.records["wind_east"].tolist() == pytest.approx([10, 20, np.nan], nan_ok=True)
    assert case.records["gale"].isna().tolist() == [False, False, True]
    assert "1 records found no row" in warnings_of(case.tables)


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        ("2017-03-25,north,1,0\n2017-03-25,north,2,0\n", "rows 2, 3: .* more than once"),
        ("2017-03-25,north,5,999\n", "row 2: the wind_direction 999 .*\n.*missing_values"),
        ("2017-03-25,north,-99,0\n", "row 2: the wind_speed -99"),
    ],
)
def test_a_joined_table_with_repeats_or_codes_is_refused(tmp_path, lines, expected):
    with pytest.raises(InputError, match=expected):
        with_weather(tmp_path, lines)
