"""Which data cover which years."""

from collections.abc import Iterator

import pandas as pd
from matplotlib.ticker import MaxNLocator

from stockflow.report.blocks import Block, Picture
from stockflow.report.drawing import COLOURS, legend, panels
from stockflow.report.marks import bars
from stockflow.report.results import Results
from stockflow.report.wording import words

KINDS = ("Catch", "Index", "Catch estimates", "Ages", "Lengths")
THICKNESS = 0.6


def blocks(results: Results) -> Iterator[Block]:
    """A row for each of the featured scenario's series. It shows no value, so none is withheld."""
    if results.of_featured("removals").empty:
        return
    series = list(_series(results))
    figure, (axes,) = panels(1, height=0.5 + 0.24 * len(series))
    for row, (kind, _, years) in enumerate(series):
        colour = COLOURS[KINDS.index(kind)]
        bars(axes, years.unique(), THICKNESS, row - THICKNESS / 2, color=colour, label=kind)
    axes.set_yticks(range(len(series)), [f"{kind}: {name}" for kind, name, _ in series])
    axes.set_ylim(len(series) - 0.4, -0.6)
    axes.xaxis.set_major_locator(MaxNLocator(14, integer=True, steps=[1, 2, 5, 10]))
    axes.xaxis.set_major_formatter("{x:.0f}")
    legend(figure, columns=len(KINDS))
    caption = (
        "The years that each series covers in the model, less any that are excluded. A fleet's "
        "row shows the years in which it fished, whether catch or effort drives it."
    )
    spans = (f"{kind}: {name}, {years.min()} to {years.max()}." for kind, name, years in series)
    yield Picture("data_by_year", figure, caption, f"A chart of years with data. {' '.join(spans)}")


def _series(results: Results) -> Iterator[tuple[str, str, pd.Series]]:
    removals = results.of_featured("removals")
    # A withheld catch is blank, and is never 0.
    for name, rows in removals[removals["catch"] != 0].groupby("fleet", sort=False):
        yield "Catch", words(name), rows["year"]
    if len(indices := results.of_featured("index_fits")):
        for name, rows in indices.groupby("index", sort=False):
            kind = "Catch estimates" if rows["measures"].iloc[0].startswith("catch") else "Index"
            yield (
                kind,
                words(name) + ("" if rows["weight"].any() else " (not fitted)"),
                rows["year"],
            )
    for kind, table in (("Ages", "age_fits"), ("Lengths", "length_fits")):
        if len(samples := results.of_featured(table)):
            for name, rows in samples.groupby("composition", sort=False):
                yield kind, words(name), rows["year"]
