"""Age compositions, growth and catch curves."""

from collections.abc import Iterator

import pandas as pd

from stockflow.report.blocks import Block, Picture, Table
from stockflow.report.drawing import BLUE, GREY, by_year, legend, panels, whole_numbers
from stockflow.report.results import Results
from stockflow.report.wording import label, words

LARGEST_BUBBLE = 260


def blocks(results: Results) -> Iterator[Block]:
    """What the samples of fish show, before any stock model."""
    if len(ages := results["age_compositions"]):
        yield _compositions(ages)
    if len(sizes := results["size_at_age"]):
        yield _growth(sizes)
    if len(growth := results["growth"]):
        table = growth.assign(parameter=growth["parameter"].map(words)).rename(columns=label)
        yield Table(table, "Parameters of the growth curves.", folded=True)
    if len(curves := results["catch_curves"]):
        yield _catch_curves(curves, results)


def _compositions(ages: pd.DataFrame) -> Picture:
    series = ages.groupby("series", sort=False)
    figure, grid = panels(len(series), height=3.4, sharey=True)
    for axes, (name, rows) in zip(grid, series, strict=True):
        area = LARGEST_BUBBLE * rows["proportion"] / ages["proportion"].max()
        axes.scatter(rows["year"], rows["age"], s=area, color=BLUE, alpha=0.6, linewidths=0)
        whole_numbers(axes)
        axes.yaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
        axes.set(title=words(name), ylabel="Age (years)")
    caption = (
        "Ages of the catch, from lengths and age-length keys. A circle's area is the age's share "
        "of that year's fish, so a strong year class runs up and to the right."
    )
    return Picture("age_compositions", figure, caption)


def _growth(sizes: pd.DataFrame) -> Picture:
    measures = sizes.groupby("measure", sort=False)
    figure, grid = panels(len(measures))
    for axes, (measure, rows) in zip(grid, measures, strict=True):
        for sex, own in rows.groupby("sex", sort=False):
            (line,) = axes.plot(own["age"], own["fitted"], label=f"Sex: {sex}")
            axes.errorbar(own["age"], own["mean"], own["sd"], fmt="o", color=line.get_color(), lw=1)
        whole_numbers(axes)
        axes.set(xlabel="Age (years)", ylabel=f"{label(measure)} (the unit of its table)")
    legend(figure)
    caption = "Von Bertalanffy curves, with each age's mean and standard deviation."
    return Picture("growth", figure, caption)


def _catch_curves(curves: pd.DataFrame, results: Results) -> Picture:
    figure, (axes,) = panels(1)
    for name, rows in curves.groupby("series", sort=False):
        axes.errorbar(
            rows["year"],
            rows["total_mortality"],
            rows["standard_error"],
            marker="o",
            lw=1,
            label=words(name),
        )
    if len(results.sound):
        twice = 2 * results.featured_value("natural_mortality")
        axes.axhline(twice, color=GREY, linestyle="--", label="Twice the model's natural mortality")
    by_year(axes, "Total mortality (per year)")
    legend(figure)
    caption = "Total mortality from each year's catch curve, with one standard error."
    return Picture("catch_curves", figure, caption)
