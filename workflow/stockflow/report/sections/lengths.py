"""Length frequencies, and where the variance of length lies."""

from collections.abc import Iterator

import pandas as pd

from stockflow.report.blocks import Block, Picture, Table
from stockflow.report.drawing import BLUE, GREY, ORANGE, legend, panels, whole_numbers
from stockflow.report.results import Results
from stockflow.report.wording import label

WEIGHTINGS = {
    "none": ("As measured", GREY, "-"),
    "catch": ("Weighted by catch", ORANGE, "--"),
    "area": ("Weighted by area", BLUE, ":"),
}
MOST_YEARS = 24


def blocks(results: Results) -> Iterator[Block]:
    """Each weighting's frequencies and means, and where the variance of length lies."""
    if (frequencies := results["length_frequencies"]).empty:
        return
    yield _frequencies(frequencies)
    figure, (axes,) = panels(1)
    for weighting, rows in results["mean_lengths"].groupby("weighting"):
        name, colour, dashes = WEIGHTINGS[str(weighting)]
        axes.plot(rows["year"], rows["mean"], color=colour, ls=dashes, marker="o", label=name)
    whole_numbers(axes)
    axes.set_ylabel("Mean length (unit as measured)")
    legend(figure)
    caption = (
        "Mean length under each weighting. Where the lines part, the mean depends on where the "
        "samples came from. The scale does not start at 0."
    )
    yield Picture("mean_lengths", figure, caption)
    if len(components := results["length_variance"]):
        yield _components(components)


def _frequencies(frequencies: pd.DataFrame) -> Picture:
    """A row a year in each of a few panels, which draws far faster than a panel a year."""
    years = frequencies["year"].drop_duplicates().to_numpy()[-MOST_YEARS:]
    width, rise = frequencies["length_bin"].iloc[0], 1.1 * frequencies["proportion"].max()
    rows_a_panel = -(-years.size // min(4, years.size))
    groups = [years[top : top + rows_a_panel] for top in range(0, years.size, rows_a_panel)]
    figure, grid = panels(len(groups), columns=4, height=0.7 * rows_a_panel + 0.6, sharex=True)
    for axes, own in zip(grid, groups, strict=True):
        for place, year in enumerate(own):
            axes.axhline(-place, color="#DDDDDD", lw=0.6, ls="-")
            for weighting, rows in frequencies[frequencies["year"] == year].groupby("weighting"):
                name, colour, dashes = WEIGHTINGS[str(weighting)]
                shares = rows.set_index((rows["length_class"] / width).round().astype(int))
                classes = pd.RangeIndex(shares.index.min() - 1, shares.index.max() + 2)
                heights = shares["proportion"].reindex(classes, fill_value=0) / rise - place
                axes.plot(classes * width, heights, color=colour, ls=dashes, lw=1.1, label=name)
        axes.set_yticks([-place for place in range(own.size)], map(str, own))
        axes.set_ylim(0.9 - rows_a_panel, 1)
        axes.set_xlabel("Length (unit as measured)")
    figure.supylabel("Share of the year's fish")
    legend(figure)
    caption = (
        "Length frequencies, at each class's lower edge. "
        "Weighted by catch they describe the harvest, and weighted by area "
        f"they discount shifts of the fleet. One row's height is {rise:.0%} of a year's fish."
    )
    if frequencies["year"].nunique() > years.size:
        caption += f" The last {years.size} years are shown."
    return Picture("length_frequencies", figure, caption)


def _components(components: pd.DataFrame) -> Table:
    is_year = components["component"] == "year"
    rows = components[~is_year]
    table = pd.DataFrame(
        {
            "Between": rows["component"].map(
                lambda name: "Fish" if name == "residual" else label(name) + "s"
            ),
            "Number": rows["levels"],
            "Variance": rows["variance"],
            "Standard error": rows["standard_error"],
            "Share (%)": 100 * rows["share"],
        }
    )
    caption = "Variance of length within years, in its unit squared, by REML."
    if is_year.any():
        caption += f" For differences between years, F is {components['f'][is_year].iloc[0]:.1f}."
    return Table(table, caption)
