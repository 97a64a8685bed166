import numpy as np
import pandas as pd
import pytest

from stockflow.report import marks, names
from stockflow.report.drawing import panels
from stockflow.report.results import Results
from stockflow.report.sections import ages


def test_bars_stand_on_their_feet_and_blanks_are_left_out():
    _, (axes,) = panels(1)
    marks.bars(axes, [2000, 2001, 2002], [3, np.nan, 5], bottom=[1, 0, 0], width=1)
    boxes = [path.get_extents().bounds for path in axes.collections[0].get_paths()]
    assert boxes == [(1999.5, 1, 1, 3), (2001.5, 0, 1, 5)]
    assert axes.get_ylim()[0] == 0


def test_series_that_would_hide_each_other_share_a_line():
    table = pd.DataFrame(
        {
            "series": list("aabbcc"),
            "year": [2000, 2001] * 3,
            "value": [1, np.nan, 1 + 1e-8, np.nan, 1.01, np.nan],
        }
    )
    _, (axes,) = panels(1)
    marks.series_lines(axes, table, "value")
    assert [line.get_label() for line in axes.lines] == ["a, b", "c"]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("age_50_long_line", "Age at 50 % selection (years): long line"),
        ("decline_width_net", "From 50 % to 5 % on the fall: net"),
        ("decline_net", "Fall in selectivity (per year of age): net"),
        ("steepness", "Steepness"),
    ],
)
def test_parameters_are_named_in_words(name, expected):
    assert names.parameter(name) == expected


def test_terms_are_named_in_words():
    assert names.term("I(wind_north^2)") == "wind north squared"
    assert names.term("+ cos_12") == "+ 12-month cosine"


@pytest.mark.parametrize(("length", "unit"), [(30, "cm"), (300, "unit as measured")])
def test_sampled_lengths_are_centimetres_only_if_the_model_fits_such_lengths(length, unit):
    sampled = {"series": "line", "year": 2000, "length": [length], "proportion": 1.0}
    tables = {
        "length_compositions": pd.DataFrame(sampled),
        "length_fits": pd.DataFrame({"length": [20, 40]}),
    }
    (picture,) = ages.blocks(Results(tables, [], {}))
    assert picture.figure.get_supylabel() == f"Length ({unit})"
