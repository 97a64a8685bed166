import re
from pathlib import Path

import pytest

from stockflow.commands.check import examine
from stockflow.commands.main import main

SETTINGS = Path("config/my_stock.yaml")
CATCH, INDEX = (Path(f"resources/my_stock/{name}.csv") for name in ("catch", "index"))
LOGBOOK = """
logbooks:
  line:
    file: ../log_*.csv
    columns: {date: Day, vessel: Boat, catch: Kg}
    catch_unit: kg
    join:
      - {file: ../moon.csv, columns: {date: Day, moon: Moon}, by: [date]}
      - {file: ../wind.csv, columns: {date: Day, wind_speed: Wind}, by: [date]}
"""


@pytest.fixture(autouse=True)
def _starter(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    main(["init", "."])


def change(file, *pairs):
    text = file.read_text()
    for old, new in pairs:
        assert old in text
        text = text.replace(old, new, 1)
    file.write_text(text)


def assert_problems(*patterns):
    """There is one problem for each pattern, and no other."""
    problems = examine(SETTINGS).problems
    for pattern in patterns:
        assert sum(bool(re.search(pattern, one, re.S)) for one in problems) == 1, problems
    assert len(problems) == len(patterns), problems


def test_the_starter_is_sound_with_its_comments_taken_up_too():
    assert_problems()
    lines = ("deviations:", "projections:", "  until:", "  catch: {")
    lines += ("advice:", "  rules:", "  limit_risk:")
    change(SETTINGS, *((f"# {line}", line) for line in lines))
    assert_problems()


def test_faults_of_settings_and_of_data_are_listed_together(capsys):
    change(
        SETTINGS,
        ("title:", "titel:"),
        ("steepness: 0.75", "stepness: 7.5"),
        ("lag: 1", "lags: 1"),
        ("my_stock/at_age.csv", "my_stock/nowhere.csv"),
    )
    change(CATCH, ("2000,100", "2000,100t"))
    change(INDEX, ("2003,", "20o3,"), ("0.15", "15%"))
    assert_problems(
        r'line 8, titel.*Did you mean "title"',
        r'Did you mean "steepness"',
        r'Did you mean "lag"',
        r"line 26, model.recruitment.steepness",
        r"tables.at_age: No file matches",
        r'catch.csv, row 2, column "catch": "100t"',
        r'index.csv, row 5, column "year"',
        r'index.csv, row 2, column "cv"',
    )
    assert main(["check", str(SETTINGS)]) == 1
    printed = capsys.readouterr().out
    assert "8 problems" in printed
    assert "Not checked" in printed
    assert "would start" not in printed


def test_each_faulty_level_is_listed_once_however_many_scenarios_have_it():
    levels = "{a: {}, b: {recruitment: {steepness: 2}}, c: {ages: {frist: 1}}}"
    change(SETTINGS, ("\nscenarios:\n", f"\nscenarios:\n  other: {levels}\n"))
    assert_problems(r"other.b.recruitment.steepness.*b\+usual and 1 more", r"other.c.ages.frist")


def test_every_series_that_nothing_gives_is_named():
    change(SETTINGS, ("{catch: trawl,", "{catch: trawls,"), ("series: survey", "series: surveys"))
    assert_problems(r'trawl.catch.*Did you mean "trawl"', r'series.*Did you mean "survey"')


def test_the_model_is_checked_against_its_data():
    change(CATCH, ("trawl,2001,146\n", ""))
    assert_problems('"trawl" has no catch for 2001')


def test_each_column_of_a_wide_table_is_read():
    CATCH.write_text("year,trawl,line\n2000,1,x\n2001,y,2\n2002,3,3\n")
    assert_problems('row 2, column "line"', 'row 3, column "trawl"')


def test_every_extract_and_joined_table_is_read():
    change(SETTINGS, ("\nmodel:", f"{LOGBOOK}\nmodel:"))
    files = {
        "log_1.csv": "Day,Boat,Kg\n2020-01-30,A,5\n2020-13-45,B,lots\n",
        "log_2.csv": "Day,Vessel,Weight\n2021-01-30,A,5\n",
        "log_3.csv": "Day,Boat,Kg\n2022-01-30,A,5\n",
        "moon.csv": "",
        "wind.csv": "Day,Wind\n2020-01-30,calm\n",
    }
    for name, text in files.items():
        Path(name).write_text(text)
    assert_problems(
        r'log_1.csv, row 3, column "Day"',
        r'log_1.csv, row 3, column "Kg"',
        r'log_2.csv.*no column "Boat"',
        r'log_2.csv.*no column "Kg"',
        r"moon.csv: the file is empty",
        r"wind.csv, row 2.*logbooks.line.join.1.missing_values",
    )


def test_a_fault_is_not_listed_again_by_what_refers_to_it():
    harvest = "harvest: {line: {logbook: line}}"
    change(SETTINGS, ("\nmodel:", f"{LOGBOOK.split('    join')[0]}\n{harvest}\nmodel:"))
    assert_problems("logbooks.line.file: No file matches")


SAMPLED = """
ages: {file: ../fish.csv, columns: {year: Year, sector: Gear, length: Cm, age: Age}}
logbooks:
  line: {file: ../log.csv, columns: {date: Day, vessel: Boat, catch: Kg}}
catch_rates:
  line: {logbook: line, family: gaussian, where: vessel != "b", formula: log(catch) ~ year + vessel}
advice: {target_year: 2030}
model:
  age_compositions: {trawl: {series: net, fleet: trawl}}"""


@pytest.mark.parametrize(
    ("old", "new", "problem"),
    [
        ("+ vessel", "+ Boat", 'line.formula: there is no column "Boat"'),
        ("year + vessel", "vessel", "line.formula: there is no year effect"),
        ('!= "b"', '!= "c"', 'line.where: no record has vessel "c"'),
        ("series: net", "series: nets", 'age_compositions.trawl.series.*Did you mean "net"'),
        ("first: 1,", "first: 0,", '"weight" of the at_age table has no value for age 0'),
        ("target_year: 2030", "target_year: 2020", "advice.target_year: the catch ends in 2024"),
        ("../fish.csv", "fish.csv", r'Did you mean "\.\./fish.csv"'),
        ("../fish.csv", "../fihs.csv", r'Did you mean "\.\./fish.csv"'),
        ("advice: {target_year: 2030}", "indices: {}", "Put it under model"),
        ("{natural_mortality: 0.3}", "{steepness: 0.6}", "Put it under recruitment"),
    ],
)
def test_a_newcomers_slip_is_found_before_any_series_is_made(old, new, problem):
    Path("fish.csv").write_text("Year,Gear,Cm,Age\n2020,Net,30,2\n2020,Net,40,3\n")
    Path("log.csv").write_text("Day,Boat,Kg\n2020-01-30,A,5\n2021-01-30,B,6\n")
    change(SETTINGS, ("\nmodel:", SAMPLED), (old, new))
    assert_problems(problem)


def test_a_name_that_a_cluster_would_refuse_brings_a_warning():
    findings = examine(SETTINGS.rename("config/Bob's $(x).yaml"))
    (warning,) = (text for _, level, text in findings.notes.rows if level == "warning")
    assert warning.startswith("A run on a cluster would be refused. Bob's $(x): a shell")
    assert findings.problems == []


def test_a_catch_that_no_fleet_takes_brings_a_warning():
    def warnings():
        return [text for _, level, text in examine(SETTINGS).notes.rows if level == "warning"]

    assert warnings() == []
    CATCH.write_text(CATCH.read_text() + "line,2000,50\n")
    (warning,) = warnings()
    assert warning.startswith("No fleet takes the catch of line.")


@pytest.mark.parametrize("text", ["", "a: [", "title: Only", "model: 3", "tables: [1]", "\x00"])
def test_a_file_with_no_assessment_is_a_problem_and_no_crash(text):
    SETTINGS.write_text(text)
    assert len(examine(SETTINGS).problems) == 1
