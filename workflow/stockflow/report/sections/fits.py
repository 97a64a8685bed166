"""The featured scenario beside its data."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from stockflow.report.blocks import Block, Picture, Table
from stockflow.report.drawing import BLUE, GREY, band, by_year, legend, panels, whole_numbers
from stockflow.report.results import Results
from stockflow.report.wording import label, words

MOST_AGE_PANELS = 48


def blocks(results: Results) -> Iterator[Block]:
    """Indices, ages, selectivity, and how well recruitment follows its indices."""
    if len(indices := results.of_featured("index_fits")):
        yield _indices(indices)
    if len(ages := results.of_featured("age_fits")):
        for name, rows in ages.groupby("composition", sort=False):
            yield _ages(name, rows)
    if len(curves := results.of_featured("selectivity")):
        figure, (axes,) = panels(1)
        for (name, year), rows in curves.groupby(["selectivity", "from_year"], sort=False):
            axes.plot(rows["age"], rows["value"], marker="o", label=f"{words(name)}, from {year}")
        whole_numbers(axes, most=12)
        axes.set(xlabel="Age (years)", ylabel="Selectivity")
        legend(figure, columns=3)
        yield Picture("selectivity", figure, "Selectivity at the mode.")
    if len(correlations := results["index_correlations"]):
        of_recruits = correlations["measures"] == "recruitment"
        rows = correlations[of_recruits & correlations["scenario"].isin(list(results.compared))]
        if len(rows):
            yield _correlations(rows, results)


def _indices(fits: pd.DataFrame) -> Picture:
    series = fits.groupby("index", sort=False)
    figure, grid = panels(len(series))
    for axes, (name, rows) in zip(grid, series, strict=True):
        band(axes, rows, "predicted", "Model")
        observed, spread = rows["observed"], np.exp(rows["sigma"])
        reach = [observed * (1 - 1 / spread), observed * (spread - 1)]
        axes.errorbar(rows["year"], observed, reach, fmt="ko", ecolor=GREY, lw=0.8, label="Data")
        measures = rows["measures"].iloc[0]
        unit = label(measures) if measures.startswith("catch") else f"Index of {measures}"
        by_year(axes, unit, words(name) + ("" if rows["weight"].any() else " (not fitted)"))
    legend(figure)
    caption = (
        "Data with one standard deviation of their error, and the model at its mode "
        "with the posterior's 95 % interval."
    )
    return Picture("index_fits", figure, caption)


def _ages(name: str, fits: pd.DataFrame) -> Picture:
    years = list(fits.groupby("year"))
    shown = years[-MOST_AGE_PANELS:]
    figure, grid = panels(len(shown), columns=4, height=1.4, sharex=True, sharey=True)
    for axes, (year, rows) in zip(grid, shown, strict=True):
        axes.bar(rows["age"], rows["observed"], color="#BDBDBD")
        axes.plot(rows["age"], rows["predicted"], color=BLUE)
        whole_numbers(axes, most=6)
        axes.set_title(f"{year} (effective size {rows['effective_size'].iloc[0]:,.0f})")
    figure.supxlabel("Age (years)")
    figure.supylabel("Share of fish")
    caption = f"Ages of {words(name)}: the data as bars, and the model at its mode as a line."
    if len(shown) < len(years):
        caption += f" These are the last {len(shown)} of {len(years)} years."
    return Picture(f"age_fits_{name}", figure, caption)


def _correlations(rows: pd.DataFrame, results: Results) -> Table:
    table = {
        "Scenario": rows["scenario"].map(results.compared),
        "Index": rows["index"].map(words),
        "Years": rows["years"],
        "Correlation": rows["correlation"],
        "Correlation of logs": rows["log_correlation"],
        "Slope of logs": rows["log_slope"],
    }
    caption = (
        "Recruitment correlations: each index of recruitment against the model's recruits at the "
        "mode. A slope of 1 means that they are proportional."
    )
    return Table(pd.DataFrame(table), caption)
