import pandas as pd

from stockflow.report.results import Results
from stockflow.report.sections.ages import blocks


def test_lengths_are_drawn_over_their_classes_with_the_mean_of_their_middles():
    lengths = {"series": "line", "year": 2000, "length": [30, 32], "proportion": [0.75, 0.25]}
    (picture,) = blocks(Results({"length_compositions": pd.DataFrame(lengths)}, [], {}))
    (axes,) = picture.figure.axes
    assert axes.patches[0].get_data().edges.tolist() == [30, 32, 34]
    assert axes.lines[0].get_xydata().tolist() == [[2000, 31.5]]
