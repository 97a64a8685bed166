import numpy as np
import pandas as pd
import pytest

from stockflow.jobs.gathering import gather_tables
from stockflow.jobs.jobs import job
from stockflow.jobs.stacking import stacked
from stockflow.tables.bundles import collect, stack, write_bundle

USUAL = {"scenario": ["a", "b"], "count": [1, 2], "value": [0.5, np.nan], "passed": [True, False]}
PARTS = [
    pd.DataFrame(USUAL),
    pd.DataFrame(USUAL | {"scenario": ["c", None]}),
    pd.DataFrame(USUAL | {"count": [3.5, np.nan]}),
    pd.DataFrame(USUAL | {"count": pd.array([4, None], dtype="Int64")}),
    pd.DataFrame(USUAL | {"passed": [True, None]}),
    pd.DataFrame(USUAL | {"passed": pd.Series([True, False], dtype=object)}),
    pd.DataFrame(USUAL | {"passed": [None, None]}),
    pd.DataFrame(USUAL | {"more": ["x", "y"]}),
    pd.DataFrame(USUAL).iloc[:, ::-1],
    pd.DataFrame(columns=["scenario", "unused"]),
    None,
]


@pytest.fixture(scope="module")
def bundles(tmp_path_factory):
    folder = tmp_path_factory.mktemp("bundles")
    for number, part in enumerate(PARTS):
        write_bundle(folder / f"{number}.zip", {} if part is None else {"table": part})
    return [str(folder / f"{number}.zip") for number in range(len(PARTS))]


def test_stacking_gives_what_pandas_makes_of_the_single_parts(bundles):
    pairs = [[first, second] for first in bundles for second in bundles]
    for chosen in (*pairs, bundles, [*bundles[::-1], *bundles]):
        ((_, found),) = stacked(chosen, ["table"])
        pd.testing.assert_frame_equal(found, stack(collect(chosen, ["table"])["table"]))


def test_a_table_with_no_rows_keeps_its_header(bundles, tmp_path):
    outputs = {name: tmp_path / f"{name}.csv" for name in ("table", "diagnostics", "other")}
    with job("gathering", tmp_path / "log") as this:
        gather_tables(this, bundles[-2:], outputs)
    assert [file.read_text() for file in outputs.values()] == [
        "scenario,unused\n",
        "scenario,check,subject,value,passed\n",
        "scenario\n",
    ]
