"""Harvest and effort series."""

from collections.abc import Iterator
from itertools import cycle

import pandas as pd
from matplotlib.axes import Axes

from stockflow.report.blocks import Block, Picture
from stockflow.report.drawing import COLOURS, by_year, legend, panels
from stockflow.report.gaps import remark, shade
from stockflow.report.marks import bars, series_lines
from stockflow.report.results import Results
from stockflow.report.through_time import has_catch_multiplier
from stockflow.report.wording import words

OTHER_PARTS = "all others"


def blocks(results: Results) -> Iterator[Block]:
    """The series that were built, their parts, and what the model's fleets take."""
    if len(harvest := results["harvest"]):
        yield _harvest(harvest)
    if len(parts := results["harvest_parts"]):
        yield _parts(parts)
    if len(effort := results["effort"]):
        figure, (axes,) = panels(1)
        series_lines(axes, effort, "effort")
        by_year(axes, "Effort (unit as supplied)")
        legend(figure)
        caption = (
            "Effort by year. A fleet that is driven by one of these series fishes harder as it "
            "rises, and its catch is then an estimate."
        )
        yield Picture("effort", figure, caption)
    if len(removals := results.of_featured("removals")):
        figure, (axes,) = panels(1)
        fishing = removals[removals["catch"].ne(0).groupby(removals["fleet"]).transform("any")]
        _stack(axes, fishing, "fleet")
        by_year(axes, "Catch (t)")
        legend(figure)
        caption = (
            "Catch of the model's fleets, stacked so that a bar's height is the year's total. "
            "That of a fleet driven by effort is an estimate."
        )
        if has_catch_multiplier(results, [results.featured]):
            caption += " A catch with a multiplier is the true catch at the mode, not its series."
        yield Picture("removals", figure, caption + remark(removals))


def _harvest(harvest: pd.DataFrame) -> Picture:
    series = harvest.groupby("series", sort=False)
    figure, grid = panels(len(series), height=2.3, sharex=True)
    colours = dict(zip(harvest["basis"].unique(), cycle(COLOURS)))
    for axes, (name, rows) in zip(grid, series, strict=True):
        for basis, years in rows.groupby("basis", sort=False):
            bars(axes, years["year"], years["catch"], color=colours[basis], label=words(basis))
        shade(axes, rows, "catch")
        by_year(axes, "Harvest (t)", words(name))
    legend(figure)
    caption = "Harvest series, coloured by where each year comes from. Each has its own scale."
    return Picture("harvest", figure, caption + remark(harvest))


def _parts(parts: pd.DataFrame) -> Picture:
    splits = parts.groupby(["series", "by"], sort=False)
    figure, grid = panels(len(splits), columns=1, height=2.4)
    for axes, ((series, column), rows) in zip(grid, splits, strict=True):
        _stack(axes, rows, "part")
        by_year(axes, "Harvest (t)", words(f"{series}, by {column}"))
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1), reverse=True)
    caption = (
        "The harvest, split by columns of the logbooks. Parts are stacked in the order of the key."
    )
    return Picture("harvest_parts", figure, caption + remark(parts))


def _stack(axes: Axes, rows: pd.DataFrame, column: str) -> None:
    """Bars of catch by year. The smallest parts are merged if colours run out."""
    shade(axes, rows, "catch", "Withheld in part or whole")
    if (rows := rows.dropna(subset="catch")).empty:
        return
    table = rows.pivot_table("catch", "year", column, aggfunc="sum", fill_value=0.0, sort=False)
    if table.shape[1] > len(COLOURS):
        small = table.sum().nsmallest(table.shape[1] - len(COLOURS) + 1).index
        table = table.drop(columns=small).assign(**{OTHER_PARTS: table[small].sum(axis=1)})
    below = table.cumsum(axis=1) - table
    for part, colour in zip(table, COLOURS, strict=False):
        bars(axes, table.index, table[part], bottom=below[part], color=colour, label=words(part))
