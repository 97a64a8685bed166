import base64
import gzip
import json

import pytest

from stockflow.report.sections import explorer
from tests.report.made_up import made_up


def first_scenario(block):
    return json.loads(gzip.decompress(base64.b64decode(block.packed)))["scenarios"][0]


def test_curves_and_fits_unpack_to_the_tables_values():
    (block,) = explorer.blocks(made_up())
    one = first_scenario(block)

    def curve(chart, key):
        return [None if steps is None else steps * chart["step"] for steps in chart[key]]

    survey, means, shares = one["fits"]
    assert curve(one["paths"][0], "median")[::9] == pytest.approx([1, 0.15], abs=1e-3)
    assert curve(survey, "observed") == [4, None, 2]
    # The classes 30 to 34 and 34 to 38, in samples of effective size 30 and 10.
    assert curve(means, "observed") == pytest.approx([32, 36], abs=0.02)
    assert curve(shares, "observed") == pytest.approx([0.75, 0.25], abs=1e-3)


def test_a_grid_too_large_for_the_page_gives_up_its_fits_first_and_says_so(monkeypatch):
    results = made_up()
    (whole,) = explorer.blocks(results)
    monkeypatch.setattr(explorer, "MOST_BYTES", len(whole.packed) - 1)
    (less,) = explorer.blocks(results)
    assert less.caption.endswith("only in tables/: fits.")
    assert first_scenario(less) == first_scenario(whole) | {"fits": []}


def test_one_scenario_has_no_explorer():
    assert not [*explorer.blocks(made_up(depletions={("north", "low"): 0.5}))]
