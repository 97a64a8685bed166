import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import stockflow
from stockflow.confidentiality.thin_rows import Custodian
from stockflow.confidentiality.withholding import withhold
from stockflow.settings.confidentiality import Confidentiality
from tests.data.catch_rates.fisheries import fleet
from tests.data.logbooks.cases import small_case
from tests.pages import blocks

FORMULA = "log(catch) ~ year + area + moon + offset(log(hours)) + (1 | vessel)"


@pytest.fixture
def records():
    rows = fleet(random := np.random.default_rng(3))
    day = pd.to_timedelta(random.integers(360, size=len(rows)), unit="D")
    columns = {
        "date": pd.to_datetime(rows["year"].astype(str)) + day,
        "vessel": rows["vessel"].str[1:].astype(int),
        "area": rows["area"].mask(rows.index % 2 == 0, rows["area"].str.upper() + " "),
        "hours": random.integers(8, size=len(rows)),
        "catch": rows["mean"] * random.lognormal(rows["skill"], 0.3),
    }
    return pd.DataFrame(columns).set_axis(rows.index // 2)


def test_the_table_is_the_one_that_the_workflow_publishes(records, tmp_path):
    setting = {"family": "gaussian", "where": "catch > 0.4", "areas": {"column": "area"}}
    index = {"logbook": "log", "formula": FORMULA} | setting
    whole = small_case(tmp_path, records, {"catch_rates": {"index": index}}).index("index")
    public, _ = withhold(
        "catch_rates", whole["catch_rates"].astype(str), Custodian(Confidentiality())
    )
    given = records.copy()
    found = stockflow.standardise(records, FORMULA, **setting)
    pd.testing.assert_frame_equal(records, given)
    assert list(found.table) == list(public)
    numbers = public.columns.drop(["series", "withheld"])
    assert found.table[numbers].to_numpy() == pytest.approx(
        public[numbers].astype(float).to_numpy()
    )
    assert (
        f"left out: {((records['hours'] == 0) & (records['catch'] > 0.4)).sum()} (zero"
        in found.summary()
    )


def test_the_page_runs_recovers_its_halving_and_writes_no_file(repository, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    section, names = blocks(repository / "docs" / "python.md")[-2:], {}
    exec("\n".join(block.text for block in section), names)
    table = names["index"].table
    assert table["value"].iloc[-1] / table["value"].iloc[0] == pytest.approx(0.5, rel=0.1)
    assert names["figure"].axes[0].lines[0].get_ydata() == pytest.approx(table["value"])
    assert (
        names["steps"].axes[1].get_title(loc="left") + names["steps"].axes[1].get_title()
        == "+ vessel"
    )
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("change", "arguments", "message"),
    [
        ({}, {"wher": "catch > 0"}, 'Did you mean "where"'),
        ({}, {"family": "normal"}, "family: Found 'normal'"),
        ({}, {"formula": "catch ~ year + I(open('x'))"}, 'no function "open"'),
        ({}, {"factors": ["aera"]}, 'Did you mean "area"'),
        ({"catch": 0.0}, {}, "records, rows .*the catch is 0"),
        ({"catch": "12kg"}, {}, '"catch" is not a number'),
        ({"date": "01/02/2017"}, {}, "not a date like"),
        ({"year": np.nan}, {}, "the year is blank"),
    ],
)
def test_bad_input_names_its_place(records, change, arguments, message):
    with pytest.raises(stockflow.InputError, match=message):
        stockflow.standardise(records.assign(**change), **{"formula": FORMULA} | arguments)


def test_any_kind_of_column_serves_and_a_warning_is_pythons_own(records):
    kinds = {
        "year": records["date"].dt.year.astype("category"),
        "rate": records["catch"].astype("Float64"),
        "grid": records["hours"].astype("Int64"),
        "ground": records["area"].astype("category"),
        "deep": (records["vessel"] > 9).astype(object),
    }
    table = pd.DataFrame({name: column.array for name, column in kinds.items()})
    with pytest.warns(UserWarning, match='"grid" holds only 8 whole numbers'):
        index = stockflow.standardise(table, "log(rate) ~ year + grid + ground + deep")
    terms = index.tables["catch_rate_coefficients"]["term"].tolist()
    assert terms[-3:] == ["grid", "ground[T.s]", "deep"]
    with pytest.raises(stockflow.InputError, match='Did you mean "box_cox"'):
        index.plot("boxcox")


def test_importing_the_package_loads_no_library():
    code = "import stockflow, sys; print({'numpy', 'pydantic', 'snakemake'} & set(sys.modules))"
    code += "; stockflow.standardise, stockflow.load; print('snakemake' in sys.modules)"
    path = f"import sys; sys.path.insert(0, {stockflow.__path__[0] + '/..'!r}); "
    done = subprocess.run([sys.executable, "-c", path + code], capture_output=True, text=True)
    assert done.stdout.split() == ["set()", "False"]
