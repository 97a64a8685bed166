"""Age and length compositions, growth and catch curves."""

from collections.abc import Iterator
from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.patches import StepPatch

from stockflow.report import names
from stockflow.report.blocks import Block, Picture, Table
from stockflow.report.drawing import BLUE, GREY, by_year, legend, panels, whole_numbers
from stockflow.report.marks import SHAPES, line_styles
from stockflow.report.results import Results
from stockflow.report.wording import label, percent, words

LARGEST_BUBBLE = 260
# In years.
WIDEST_SHAPE = 0.9
GROWTH = {
    "asymptote": "Asymptote",
    "rate": "Rate (per year)",
    "age_at_zero": "Age at zero size (years)",
}
METHODS = {
    "regression": "Regression",
    "weighted_regression": "Weighted regression",
    "chapman_robson": "Chapman-Robson",
}


def blocks(results: Results) -> Iterator[Block]:
    """What the samples of fish show, before any stock model."""
    if len(ages := results["age_compositions"]):
        yield _compositions(ages)
    if len(lengths := results["length_compositions"]):
        yield _lengths(lengths, _length_unit(results))
    if len(sizes := results["size_at_age"]):
        yield _growth(sizes, _length_unit(results))
    if len(growth := results["growth"]):
        table = growth.assign(parameter=growth["parameter"].replace(GROWTH).map(words))
        table = table.rename(columns={"residual_sd": "Residual standard deviation"})
        caption = "Parameters of the growth curves. One with a standard error of 0 was fixed."
        yield Table(table.rename(columns=label), caption, folded=True)
    if len(curves := results["catch_curves"]):
        yield _catch_curves(curves, results)


def _length_unit(results: Results) -> str:
    """Samples keep their file's unit, but the lengths that a model fits are centimetres."""
    fitted, sampled = results["length_fits"], results["length_compositions"]
    if len(fitted) and len(sampled):
        commonest = sampled["length"][sampled["proportion"].idxmax()]
        if fitted["length"].min() <= commonest <= fitted["length"].max():
            return "cm"
    return "unit as measured"


def _compositions(ages: pd.DataFrame) -> Picture:
    series = ages.groupby("series", sort=False)
    figure, grid = panels(len(series), _columns(len(series)), height=3.4, sharey=True)
    for axes, (name, rows) in zip(grid, series, strict=True):
        area = LARGEST_BUBBLE * rows["proportion"] / ages["proportion"].max()
        axes.scatter(rows["year"], rows["age"], s=area, color=BLUE, alpha=0.6, linewidths=0)
        whole_numbers(axes)
        axes.yaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
        axes.set(title=words(name), xlim=(rows["year"].min() - 0.7, rows["year"].max() + 0.7))
    figure.supylabel("Age (years)")
    caption = (
        "Ages of the catch, from lengths and age-length keys. A circle's area is the age's share "
        "of that year's fish, so a strong year class runs up and to the right. "
        f"The largest circle is {percent(ages['proportion'].max())}."
    )
    return Picture("age_compositions", figure, caption)


def _lengths(lengths: pd.DataFrame, unit: str) -> Picture:
    series = lengths.groupby("series", sort=False)
    figure, grid = panels(len(series), _columns(len(series)), height=3.4, sharex=True, sharey=True)
    for axes, (name, rows) in zip(grid, series, strict=True):
        for _, sample in rows.groupby("year"):
            lower, shares = sample["length"].to_numpy(), sample["proportion"].to_numpy()
            edges = np.append(lower, lower[-1] + (lower[1] - lower[0] if lower.size > 1 else 1))
            middle, half = sample["year"].iloc[0], WIDEST_SHAPE / 2 * shares / shares.max()
            shape = StepPatch(
                middle + half,
                edges,
                baseline=middle - half,
                orientation="horizontal",
                fill=True,
                color=BLUE,
                alpha=0.6,
                linewidth=0,
            )
            # Axes.stairs would find these limits by walking every step.
            axes.add_artist(shape)
            axes.update_datalim([(middle - 0.5, edges[0]), (middle + 0.5, edges[-1])])
            axes.plot(middle, shares @ (edges[:-1] + edges[1:]) / 2, "o", color="black")
        axes.use_sticky_edges = False
        whole_numbers(axes)
        axes.set_title(words(name))
    figure.supylabel(f"Length ({unit})")
    caption = (
        "Lengths of the measured fish. A shape is widest at that year's commonest length, and the "
        "dot is the mean."
    )
    return Picture("length_compositions", figure, caption)


def _columns(series: int) -> int:
    """A sector and its two sexes share a row."""
    return 3 if series % 3 == 0 else 2


def _growth(sizes: pd.DataFrame, length_unit: str) -> Picture:
    measures = sizes.groupby("measure", sort=False)
    figure, grid = panels(len(measures))
    for axes, (measure, rows) in zip(grid, measures, strict=True):
        sexes = rows.groupby("sex", sort=False)
        for (sex, own), style, shape in zip(sexes, line_styles(), cycle(SHAPES)):
            axes.plot(own["age"], own["fitted"], label=names.sex(sex), **style)
            axes.errorbar(own["age"], own["mean"], own["sd"], fmt=shape, color=style["color"], lw=1)
        whole_numbers(axes, most=10)
        unit = length_unit if measure == "length" else "unit as measured"
        axes.set(xlabel="Age (years)", ylabel=f"{label(measure)} ({unit})")
        axes.set_ylim(bottom=0)
    legend(figure)
    caption = (
        "Von Bertalanffy curves, with each age's mean and standard deviation. A curve should pass "
        "near the means of the well-sampled ages. A mean with no bar is of one fish."
    )
    return Picture("growth", figure, caption)


def _catch_curves(curves: pd.DataFrame, results: Results) -> Picture:
    methods = curves.groupby("method", sort=False)
    styles = dict(zip(curves["series"].unique(), line_styles(), strict=False))
    figure, grid = panels(len(methods), columns=3, sharey=True)
    for axes, (_, found) in zip(grid, methods, strict=True):
        for name, rows in found.groupby("series", sort=False):
            axes.errorbar(
                rows["year"],
                rows["total_mortality"],
                rows["standard_error"],
                marker="o",
                lw=1,
                label=words(name),
                **styles[name],
            )
        if len(results.sound):
            twice = 2 * results.featured_value("natural_mortality")
            name = "Twice the model's natural mortality"
            axes.axhline(twice, color=GREY, linestyle="--", label=name)
    # The panels share a scale, which must hold them all before its foot is fixed.
    for axes, method in zip(grid, curves["method"].unique(), strict=True):
        by_year(axes, title=METHODS[method])
    grid[0].set_ylabel("Total mortality (per year)")
    legend(figure)
    caption = "Total mortality from each year's catch curve, with one standard error."
    if len(results.sound):
        caption += " Above the grey line, fishing appears to kill more fish than nature does."
    return Picture("catch_curves", figure, caption)
