import pytest

from stockflow.errors import InputError
from stockflow.settings.loading import load_assessment

LOGBOOK = "logbooks:\n  line:\n    file: stock.yaml\n    columns: {date: d, catch: c}\n"


def test_an_unknown_key_names_its_file_line_and_the_nearest_key(refusal):
    message = refusal(old="steepness", new="stepness")
    assert "stock.yaml, line 8, model.recruitment.stepness:" in message
    assert 'Did you mean "steepness"?' in message


@pytest.mark.parametrize(
    ("old", "new", "place", "cure"),
    [
        ("0.75", "1.5", "line 8, model.recruitment.steepness", "above 0.2 and at most 1"),
        ("0.2\n", "0,2\n", "line 3, model.natural_mortality", "valid number"),
        ("0.2\n", "true\n", "line 3, model.natural_mortality", "valid number"),
        ("0.2\n", "1e999\n", "line 3, model.natural_mortality", "finite"),
        ("    lag: 1\n", "", "line 6, model.recruitment.lag", "Add it"),
        ("log_uniform", "flat", "line 7, model.recruitment.r0", "The priors are"),
        ("low: 1e5", "low: 1e9", "line 7, model.recruitment.r0.low", "less than high"),
        ("last: 10", "last: 301", "line 2, model.ages.last", "300"),
        ("selectivity: trawl}", "selectivity: trowl}", "line 13", 'Did you mean "trawl"'),
        ("    lag: 1\n", "    lag: 1\n    lag: 2\n", "line 10", "already set on line 9"),
        ("    lag", "\tlag", "line 9", "no tabs"),
        ("lag: 1", "lag:\N{NO-BREAK SPACE}1", "line 10", "no-break spaces"),
    ],
)
def test_a_wrong_setting_names_its_place_and_cure(refusal, old, new, place, cure):
    message = refusal(old=old, new=new)
    assert f"stock.yaml, {place}" in message
    assert cure in message


@pytest.mark.parametrize(
    ("more", "expected"),
    [
        ("tables: {catch: absent.csv}", 'line 16, tables.catch: No file matches "absent.csv"'),
        ("tables: {encoding: klingon}", 'no encoding "klingon"'),
        ("fishing_year: {first_month: 7}", "Add named_by"),
        ("harvest: {line: {add: [a]}}", "logbook, survey or extends"),
        (LOGBOOK + "harvest: {all: {logbook: lime}}", 'Did you mean "line"'),
        (LOGBOOK + "    product_forms: {whole: 1}", "which of the file's columns is form"),
        (LOGBOOK + "    one_record_per: [dates]", 'Did you mean "date"'),
        (LOGBOOK + "    derive: {x: lg(catch)}", "The functions are log, "),
        ("about: &a {source: *a}", "refers to itself"),
        ("about: &a {<<: *a}", "refers to itself"),
    ],
)
def test_sections_that_cannot_work_are_refused_before_any_job(refusal, more, expected):
    assert expected in refusal(more)


@pytest.mark.parametrize("typed", ["1e5", "1E5", "1.0e+5", "100_000", "100000", "+100000."])
def test_numbers_may_be_typed_in_any_usual_way(load, typed):
    assert load(old="1e5", new=typed).settings.model.recruitment.r0.low == 100_000


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_settings_may_be_in_any_unicode_encoding(load, encoding):
    assert load("title: Légine\r\n", encoding=encoding).settings.title == "Légine"


def test_a_code_page_is_refused_with_the_cure(refusal):
    assert "Save it as UTF-8" in refusal("title: Légine\n", encoding="cp1252")


def test_labels_stay_as_typed(load):
    tables = load("tables: {missing_values: [007, no, -99, 12:30]}").settings.tables
    assert tables.missing_values == ["007", "no", "-99", "12:30"]


def test_merges_yield_to_earlier_merges_and_to_own_keys(load):
    curves = """\
    a: &a {form: logistic, age_50: 3, width: 3}
    b: &b {form: logistic, age_50: 4, width: 4}
    c: {width: 5, <<: [*a, *b]}
  fleets:"""
    merged = load(old="  fleets:", new=curves).settings.model.selectivity["c"]
    assert (merged.age_50, merged.width) == (3, 5)


def test_patterns_are_relative_to_the_file_in_a_folder_of_any_name(tmp_path):
    folder = tmp_path / "my stock [2024]"
    folder.mkdir()
    for name in ("log_2.csv", "log_1.csv", "other.csv"):
        (folder / name).touch()
    (folder / "a.yaml").write_text(LOGBOOK.replace("stock.yaml", "log_*.csv"))
    files = load_assessment(folder / "a.yaml").settings.logbooks["line"].file
    assert files == [(folder.resolve() / f"log_{n}.csv").as_posix() for n in (1, 2)]


@pytest.mark.parametrize(("text", "cure"), [("", "no settings"), ("title: x", "nothing to do")])
def test_a_file_that_asks_for_nothing_is_refused(tmp_path, text, cure):
    (tmp_path / "a.yaml").write_text(text)
    with pytest.raises(InputError, match=cure):
        load_assessment(tmp_path / "a.yaml")
