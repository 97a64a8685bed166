"""The vessels behind one index: their daily catches, and how they link the years."""

from collections.abc import Iterator, Mapping

import pandas as pd
from matplotlib.ticker import MaxNLocator

from stockflow.report.blocks import Block, Picture
from stockflow.report.drawing import GREEN, RED, by_year, legend, panels, whole_numbers
from stockflow.report.gaps import SHADE, line, remark, shade
from stockflow.report.wording import words


def blocks(name: str, tables: Mapping[str, pd.DataFrame]) -> Iterator[Block]:
    """From one index's rows of each table."""
    if len(chart := tables["control_chart"]):
        yield _control_chart(name, chart)
    if len(overlap := tables["vessel_overlap"]):
        figure, (axes,) = panels(1, height=4.2)
        shares = overlap.pivot(index="year", columns="other_year", values="share")
        cells = axes.pcolormesh(shares.columns, shares.index, shares, vmin=0, vmax=1)
        axes.set_facecolor(SHADE)
        figure.colorbar(cells, label="Share of the year's vessels")
        whole_numbers(axes)
        axes.yaxis.set_major_locator(MaxNLocator(integer=True))
        axes.yaxis.set_major_formatter("{x:.0f}")
        axes.set(xlabel="Also fished in", ylabel="Vessels of the year")
        caption = (
            f"Overlap of vessels or fishers between the years of {words(name)}. Where it is dark, "
            "the two years are compared only through other years."
        )
        yield Picture(f"vessel_overlap_{name}", figure, caption + remark(overlap))


def _control_chart(name: str, chart: pd.DataFrame) -> Picture:
    figure, (sizes, beyond) = panels(2)
    line(sizes, chart, "median", label="Median")
    line(sizes, chart, "percentile_99", label="99th percentile")
    sizes.axhline(chart["centre"].max(), color=GREEN, linestyle="--", label="Overall mean")
    sizes.axhline(chart["upper_limit"].max(), color=RED, linestyle=":", label="Control limit")
    beyond.bar(chart["year"], 100 * chart["days_above_limit"] / chart["days"], color=RED)
    for axes in (sizes, beyond):
        shade(axes, chart, "days")
    by_year(sizes, "Daily catch (kg)")
    by_year(beyond, "Days above the limit (%)")
    legend(figure)
    caption = (
        f"Control chart of the daily catches of {words(name)}. The limit is three standard "
        "deviations above the mean. A year with many days above it may hold bulk or wrong entries."
    )
    return Picture(f"control_chart_{name}", figure, caption + remark(chart))
