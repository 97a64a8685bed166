import re

import pytest

from tests.checked import checked_files

SURVEY = "harvest: {a: {survey: a.csv, mean_weight: 1, discard_mortality: 0}}"
JOIN = """logbooks: {a: {file: a.csv, columns: {year: year, catch: x},
  join: [{file: a.csv, columns: {year: year, warmth: x}, by: [year]}]}}"""
TOWS = """
species_proportions: {a: {species: [1], period: year, samples: {file: a.csv, catch_unit: t,
  columns: {trip: x, tow: x, date: date, species: x, sample_weight: x, tow_catch: x}}}}"""
# Settings, and a header and a row, which is then given for two values of a column Zone.
TABLES = [
    ("tables: {at_age: a.csv}", "age,weight", "1,5"),
    ("tables: {catch: a.csv}", "series,year,catch", "trawl,2020,5"),
    ("tables: {catch: a.csv}", "year,trawl", "2020,5"),
    ("tables: {index: a.csv}", "series,year,value", "survey,2020,5"),
    ("tables: {ages: a.csv}", "series,year,age,count", "trawl,2020,1,5"),
    (SURVEY, "year,kept,released", "2020,5,1"),
    ("effort: {a: {file: a.csv, value: days}}", "year,days", "2020,5"),
    (JOIN, "year,x", "2020,5"),
    (TOWS, "date,x", "2020-01-01,1"),
    (
        "species_proportions: {a: {species: [x], period: year, published: {file: a.csv}}}",
        "year,x",
        "2020,1",
    ),
    (
        "length_frequencies: {file: a.csv, columns: {year: year, length: x, fish: x}}",
        "year,x",
        "2020,30",
    ),
]


@pytest.mark.parametrize(("settings", "header", "row"), TABLES, ids=range(len(TABLES)))
def test_rows_that_another_column_tells_apart_are_never_to_be_removed(
    tmp_path, settings, header, row
):
    problems, _ = checked_files(tmp_path, settings, f"{header},Zone\n{row},1\n{row},2\n")
    assert re.search(r'rows 2, 3: .* more than once.\nThey differ in "Zone"', problems)
    assert not re.search("(?i)keep one|remove|delete", problems)


def test_values_at_age_by_area_are_told_where_to_go(tmp_path):
    rows = "year,area,age,weight\n2020,east,1,0.5\n2020,west,1,0.6\n"
    problems, _ = checked_files(tmp_path, "tables: {at_age: a.csv}", rows)
    assert 'They differ in "area", "weight"' in problems
    assert "columns of its own, such as weight_north" in problems


def test_only_a_row_that_is_the_same_throughout_may_be_a_copy(tmp_path):
    problems, _ = checked_files(tmp_path, "tables: {catch: a.csv}", "year,x\n2020,5\n2020,5\n")
    assert "If these are one row entered twice, remove the copy. If not, combine" in problems


def test_files_of_two_zones_are_not_taken_for_copies_in_silence(tmp_path):
    settings, start = "tables: {catch: [a.csv, b.csv]}", "series,year,zone,catch\nx,2020,"
    _, warnings = checked_files(tmp_path, settings, f"{start}n,5\n", f"{start}s,5\n")
    assert 'They differ in "zone"' in warnings
    assert checked_files(tmp_path, settings, f"{start}n,5\n", f"{start}n,5.0\n") == ("", "")
    problems, _ = checked_files(tmp_path, settings, f"{start}n,5\n", f"{start}s,6\n")
    assert "If both count, combine them into one row" in problems
