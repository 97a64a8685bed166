"""Lowestoft files as people keep them, and as they go wrong."""

import re

import numpy as np
import pandas as pd
import pytest
import yaml

from stockflow.commands.check import examine
from stockflow.commands.main import main
from stockflow.errors import InputError
from stockflow.importers.formats import import_folder
from tests.importers import lowestoft_stock as stock

FILES = stock.files()
CLASSIC = ("CANUM", "WECA", "WEST", "NATMOR", "MATPROP", "FPROP", "MPROP", "FLEET")
ONES = np.ones((10, 1))


@pytest.fixture
def imported(tmp_path_factory):
    def imported(changes=None, files=FILES):
        folder = stock.write(tmp_path_factory.mktemp("source"), files | (changes or {}))
        return import_folder(folder, "toy")

    return imported


def line_changed(name, number, text):
    lines = FILES[name].splitlines()
    lines[number - 1 : number] = [text] if text is not None else []
    return {name: "\n".join(lines)}


def surveys(*texts):
    return {"survey.dat": "Title\n101\n" + "".join(texts)}


def model_of(result):
    return yaml.safe_load(result.settings)["model"]


def series(result, name):
    return result.tables["index.csv"].query("series == @name").set_index("year")["value"]


def test_every_format_code_gives_its_values_by_year_and_age(imported):
    result = imported()
    at_age = result.tables["at_age.csv"].set_index(["year", "age"])
    np.testing.assert_allclose(at_age["stock_weight"].unstack(), stock.WEIGHT, rtol=1e-5)
    assert (at_age["natural_mortality"].unstack() == stock.M).all(axis=None)
    assert model_of(result)["spawning_time"] == 0.25
    assert not any("spawning_time of" in remark for remark in result.remarks)


def test_catch_is_thousands_times_kilograms(imported):
    result = imported(line_changed("cn.dat", 6, "100 10 0 0 0 1"))
    assert result.tables["catch.csv"]["catch"][0] == pytest.approx(12 + 4.8 + 3.6)


def each(change):
    return {name: change(text) for name, text in FILES.items()}


def numbers_apart(mark):
    return each(lambda text: re.sub(r"(?<=\d) (?=[-\d])", mark, text))


INDEXED = {f"{number}.x": text for number, text in enumerate(FILES.values())}
HABITS = {
    "Windows": each(lambda text: text.replace("\n", "\r\n") + "\x1a"),
    "commas": numbers_apart(","),
    "tabs": numbers_apart("\t"),
    "a spreadsheet's padding": each(lambda text: text.replace("\n", ",,,\n") + ",,,\n"),
    "comments": each(lambda text: re.sub(r"(\d)\n", r"\1 # 1999\n\n# 12 13\n", text)),
    "a title of years": each(lambda text: text.replace("Simulated", "1996 2020 Kattegått")),
    "no title": each(lambda text: text.replace("Simulated", "")),
    "classic names": {f"{n}.TXT": text for n, text in zip(CLASSIC, FILES.values(), strict=True)},
    "a stock's prefix": {f"SOL7E{n.upper().replace('SURVEY', 'TU')}": t for n, t in FILES.items()},
    "an index file": INDEXED
    | {"index.txt": "Title\n1\n" + "".join(f"C:\\VPA\\{name.upper()}\n" for name in INDEXED)},
    "an old copy": FILES | {"cn_old.dat": "Not this one"},
}


@pytest.mark.parametrize("habit", HABITS)
def test_habits_of_keeping_files_change_nothing(imported, habit):
    plain, other = imported(), imported(files=HABITS[habit])
    assert model_of(other) == model_of(plain)
    for name, table in plain.tables.items():
        pd.testing.assert_frame_equal(other.tables[name], table)


FAULTS = [
    (line_changed("cn.dat", 30, None), "cn.dat, line 29: the file ends here, but the row for 2020"),
    (line_changed("cn.dat", 8, "1 2 3 4 5"), "line 8: expected 6 numbers for ages 1 to 6 in 1998"),
    (line_changed("cn.dat", 8, "1 2 3 4 5 6 7"), "line 8: expected 6 numbers .* not 7"),
    (line_changed("cw.dat", 8, "1 2 3kg 4 5 6"), 'cw.dat, line 8: .* in place of "3kg"'),
    (line_changed("cn.dat", 3, "1996 2019"), "line 30: expected no more rows after that for 2019"),
    (line_changed("cn.dat", 3, "96 20"), "line 3: expected the first and last year"),
    (line_changed("cn.dat", 4, "6 1"), "line 4: expected the first and last age"),
    (line_changed("nm.dat", 5, "4"), "nm.dat, line 5: expected the format code"),
    (line_changed("pf.dat", 6, "0,25"), "pf.dat, line 6: expected 1 number"),
    (line_changed("mo.dat", 6, "0 20 70 100 100 100"), "mo.dat, line 6: .* at most 1"),
    (line_changed("mo.dat", 6, "0 0 0 0 0 0"), "mo.dat: the maturity cannot be 0"),
    (line_changed("sw.dat", 3, "1997 2021"), "sw.dat, line 3: .* cover 1996 to 2020"),
    (line_changed("sw.dat", 4, "2 7"), "sw.dat, line 4: .* cover 1 to 6"),
    (line_changed("nm.dat", 6, "-1 1 1 1 1 1"), "nm.dat: age 1 has no value in any year"),
    (line_changed("survey.dat", 10, None), 'line 26: expected the row of "Autumn trawl" for 2020'),
    (line_changed("survey.dat", 10, "1 2 3 4"), "survey.dat, line 10: expected 5 numbers"),
    (line_changed("survey.dat", 4, "2001 2019"), "line 26: expected a survey's name"),
    (line_changed("survey.dat", 5, "1 1 6 9"), "line 5: .* as shares of the year"),
    (line_changed("survey.dat", 45, None), 'line 44: .* the row of "Eggs" for 2020'),
    (
        surveys("S\n2017 2020\n1 1 0 1\n1 2\n" + 4 * "1 2,5 3,5\n"),
        "line 7: expected decimal points",
    ),
    (line_changed("cn.dat", 3, "1996-2020"), "line 3: expected the first and last year, but"),
    (surveys(), "holds no survey"),
    (surveys(stock.survey("Short", "1 1", ONES[:2])), "no survey has 4 values"),
    ({"cn.dat": ""}, "cn.dat, line 1: the file ends here"),
    ({"nm.dat": None}, r"no Lowestoft file of natural mortality \(nm.dat or natmor.txt\)"),
    ({"cn.dat": None, "cn_a.dat": "", "cn_b.dat": ""}, "cn_a.dat, cn_b.dat could each hold"),
    ({"la.dat": stock.matrix(30.0, 3)}, "la.dat: the total catch is .* times the sum"),
    ({"starter.ss": ""}, "holds a Stock Synthesis model"),
]


@pytest.mark.parametrize(("changes", "said"), FAULTS, ids=[said for _, said in FAULTS])
def test_a_fault_is_named_with_its_place(imported, changes, said):
    with pytest.raises(InputError, match=said):
        imported(changes)


def test_a_survey_is_divided_by_its_effort_and_loses_only_what_is_missing(imported):
    text = "S\n2015 2020\n1 1 0 0.5\n2 2\n2 10\n4 10\n1 -1\n1 0\n5 10\n10 10\n"
    result = imported(surveys(text))
    assert series(result, "s_age_2").to_dict() == {2015: 5, 2016: 2.5, 2019: 2, 2020: 1}
    assert model_of(result)["indices"]["s_age_2"]["timing"] == 0.25
    assert any("is 0 in 1 of its cells" in remark for remark in result.remarks)


@pytest.mark.parametrize(
    ("ages", "row", "name", "span", "value"),
    [
        ("2 4", [9, 4, 2], "s_age_4", {"first": 4, "last": 4}, 2),
        ("2 4+", [9, 4, 2], "s_age_4_plus", {"first": 4}, 2),
        ("2 4", [9, 4, 6], "s_age_4_plus", {"first": 4}, 6),
        ("5 7", [9, 4, 2], "s_age_6_plus", {"first": 6}, 6),
        ("0 2", [9, 4, 2], "s_age_0", {"first": 1, "last": 1}, 9),
    ],
)
def test_each_age_of_a_survey_sees_the_right_fish(imported, ages, row, name, span, value):
    result = imported(surveys(stock.survey("S", ages, ONES * row)))
    index = model_of(result)["indices"][name]
    assert index["ages"] == span
    assert index.get("years_ahead", 0) == (name == "s_age_0")
    assert set(series(result, name)) == {value}


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        (line_changed("pf.dat", 6, "0.5"), r"from 0.25 to 0.5.* changes spawning biomass by up to"),
        (line_changed("sw.dat", 8, "1 1 -1 1 0 1"), "sw.dat lacks 2 values, at age 3, 5 in 1998"),
        ({"pf.dat": None}, "no file of the share of F before spawning"),
        ({"lf.dat": stock.matrix(0.8, 3)}, "20% of the fish caught were discarded"),
        ({"la.dat": stock.matrix(1e5, 3)}, "la.dat gives .* times that in 1996 to 2020"),
        ({"tag.dat": "1"}, "not read: tag.dat"),
        (line_changed("survey.dat", 2, "103"), "promises 3 surveys"),
        (line_changed("survey.dat", 6, "1 3"), "beyond ages 1 to 3"),
        (line_changed("survey.dat", 4, "2002 2021"), '"Autumn trawl" is not fitted in 2021'),
    ],
)
def test_what_is_approximated_or_left_out_is_said(imported, changes, said):
    assert re.search(said, "\n".join(imported(changes).remarks))


def test_a_missing_year_is_fished_and_not_fitted_and_a_closed_year_is_neither(imported):
    for row, effort in (("-1 -1 -1 -1 -1 -1", 1), ("0 0 0 0 0 0", 0)):
        tables = imported(line_changed("cn.dat", 8, row)).tables
        assert tables["effort.csv"].set_index("year")["effort"][1998] == effort
        assert 1998 not in {*tables["catch.csv"]["year"], *tables["ages.csv"]["year"]}


def test_an_age_that_is_never_caught_needs_no_catch_weight_and_has_no_selectivity(imported):
    first = stock.AGES == 1
    numbers, weights = np.where(first, 0, stock.truth()[1]), np.where(first, -1, stock.WEIGHT)
    model = model_of(imported({"cn.dat": stock.matrix(numbers), "cw.dat": stock.matrix(weights)}))
    assert min(model["selectivity"]["fishery"]["at"]) == 2
    assert model["age_compositions"]["fishery"]["bins"] == {"first": 2}


def test_titles_that_name_other_units_are_believed(imported):
    changes = line_changed("cn.dat", 1, "Catch (millions)")
    changes["cw.dat"] = stock.matrix(1000 * stock.CATCH_WEIGHT, title="Weight (grams)")
    plain, other = (one.tables["catch.csv"]["catch"] for one in (imported(), imported(changes)))
    np.testing.assert_allclose(other, 1000 * plain, rtol=1e-5)


def test_the_command_makes_a_folder_that_passes_the_check(tmp_path, capsys):
    changes = line_changed("cn.dat", 8, "-1 -1 -1 -1 -1 -1")
    changes |= line_changed("survey.dat", 4, "2002 2021")
    source = stock.write(tmp_path / "My stock", FILES | changes)
    assert main(["import", str(source), str(tmp_path / "work")]) == 0
    assert "The catch of 1998" in capsys.readouterr().out
    findings = examine(tmp_path / "work" / "config" / "My_stock.yaml")
    assert not findings.problems
    assert "warning" not in set(findings.notes.table()["level"])


def test_a_refused_import_writes_nothing(tmp_path, capsys):
    assert main(["import", str(tmp_path / "absent"), str(tmp_path / "work")]) == 1
    assert "is not a folder" in capsys.readouterr().err
    assert not (tmp_path / "work").exists()
