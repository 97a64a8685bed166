"""Labels, codes and names in the formulas and conditions of an index."""

import shutil

import numpy as np
import pandas as pd
import pytest

from stockflow.commands.check import examine
from stockflow.data.catch_rates.conditions import published_expression
from stockflow.tables.notes import Notes
from tests.conftest import REPOSITORY
from tests.data.catch_rates.fisheries import fleet, index_of
from tests.data.logbooks.cases import Case, small_case, warnings_of


def copied(name, folder, old="", new=""):
    file = shutil.copytree(REPOSITORY / "tests" / "cases" / name, folder / name) / f"{name}.yaml"
    file.write_text(file.read_text().replace(old, new))
    return file


def test_a_label_and_a_sum_of_conditions_give_the_index_of_the_plain_terms(tmp_path):
    case = Case(copied("labels_in_formulas", tmp_path))
    rows = pd.read_csv(tmp_path / "labels_in_formulas" / "logbook.csv")
    years = pd.get_dummies(rows["Year"], dtype=float)
    design = np.column_stack([years, rows["Gear"] == "BT", rows["Sonar"] + rows["Gps"]])
    level = np.exp(np.linalg.lstsq(design, np.log(rows["Kg"]))[0][:-2])
    for name in ("plain", "by_label", "by_count"):
        found = case.index(name)["catch_rates"]["value"].to_numpy()
        assert found == pytest.approx(level / level.mean())


@pytest.mark.parametrize(
    ("new", "problem"),
    [
        ('gear == "BX"', 'catch_rates.by_label.formula: no record has gear "bx"'),
        ("tanh(gps)", 'There is no function "tanh". The functions are log, log2,'),
        ('open("made", "w")', 'There is no function "open"'),
    ],
)
def test_check_finds_a_faulty_term_and_runs_nothing(tmp_path, monkeypatch, new, problem):
    monkeypatch.chdir(tmp_path)
    (found,) = examine(copied("labels_in_formulas", tmp_path, 'gear == "BT"', new)).problems
    assert problem in found
    assert not (tmp_path / "made").exists()


@pytest.mark.parametrize(
    ("term", "warns"),
    [("grid", True), ("year:grid", True), ("factor(grid)", False), ("I(grid)", False)],
)
def test_codes_that_are_fitted_as_a_slope_are_warned_of_by_the_run_and_by_check(
    tmp_path, term, warns
):
    file = copied("numeric_code_as_slope", tmp_path, "+ grid", f"+ {term}")
    for said in (warnings_of(Case(file).index("cpue")), str(examine(file).notes.rows)):
        assert ('"grid" holds only 3 whole numbers' in said) == warns
        assert '"depth" holds' not in said


def test_codes_are_warned_of_in_a_formula_that_imputes(tmp_path):
    rows = {"year": 2000, "catch": 1, "grid": [11, 12, 13] * 3, "hours": [*range(1, 9), None]}
    rule = {"method": "regression", "formula": "hours ~ grid"}
    case = small_case(tmp_path, rows, impute={"hours": rule})
    assert 'impute.hours.formula: "grid" holds only 3' in warnings_of(case.tables)


def test_a_factor_that_stepwise_selection_chooses_stays_a_factor():
    rows = fleet(random := np.random.default_rng(1)).assign(grid=random.integers(3, size=600))
    rows["catch"] = rows["mean"] * random.lognormal(rows["grid"] == 1, 0.2)
    chosen = index_of(rows, "log(catch) ~ year", stepwise={"candidates": ["factor(grid)"]})
    effects = chosen["catch_rate_coefficients"].set_index("term")["estimate"]
    assert effects[["grid[T.1]", "grid[T.2]"]].tolist() == pytest.approx([1, 0], abs=0.1)


@pytest.mark.parametrize(
    ("condition", "published"),
    [
        ('skipper_surname != "A Name" and depth > 5', "skipper_surname != ... and depth > 5"),
        ("('O\\'Neil') == (crew)", "... == crew"),
        ('port not in ["a", # Ann\n 7]', "port not in ..."),
        ("1234 != ticket or ticket %in% c(-5, 6)", "... != ticket or ticket in ..."),
        ('a + "Ann" == b', "a + ... == b"),
        ("year in [2001,2002] and catch == 0 # not Ann", "year in [2001,2002] and catch == 0"),
        ('date >= "2017-03-25"', 'date >= "2017-03-25"'),
    ],
)
def test_a_condition_is_published_without_its_labels(condition, published):
    assert published_expression(condition) == published


@pytest.mark.parametrize(
    ("formula", "setting"),
    [
        ("log(catch) ~ year", {"where": 'crew != "Ann  Lee" and ticket != 98765'}),
        ('log(catch) ~ year + area * I(crew == "ANN LEE") + I(crew != "ann lee")', {}),
        ('log(catch) ~ year + offset(0.1 * (crew in ["Ann Lee"])) + (1 | vessel)', {}),
        ('log(catch + (crew == "Ann Lee")) ~ year + area - I(ticket == 98765)', {}),
        ("log(catch) ~ year + I(ticket == 98765)", {"dispersion": "I('Ann Lee' == crew)"}),
        ("log(catch) ~ year", {"stepwise": {"candidates": ['I(crew == "Ann Lee")', "area"]}}),
        (
            "log(catch) ~ year",
            {"presence": {"formula": 'crew == "Ann Lee" ~ year', "family": "binomial"}},
        ),
    ],
)
def test_no_table_or_note_of_an_index_holds_a_label_from_a_condition(formula, setting):
    rows = fleet(random := np.random.default_rng(1))
    rows["crew"] = random.choice(["ann lee", "bob", "cy"], 600)
    rows["ticket"] = random.choice(["98765", "2"], 600)
    rows["catch"] = rows["mean"] * random.lognormal(rows["crew"] == "ann lee", 0.2)
    notes = Notes("test")
    tables = index_of(rows, formula, notes=notes, **setting) | {"notes": notes.table()}
    text = " ".join(table.select_dtypes(exclude="number").to_csv() for table in tables.values())
    assert "..." in text
    assert "lee" not in text.lower()
    assert "98765" not in text
