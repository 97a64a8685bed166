"""Harvest and effort series."""

from collections.abc import Iterator
from itertools import cycle

import pandas as pd
from matplotlib.axes import Axes

from stockflow.report.blocks import Block, Picture
from stockflow.report.drawing import COLOURS, by_year, legend, panels
from stockflow.report.gaps import remark, shade
from stockflow.report.results import Results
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
        for name, rows in effort.groupby("series", sort=False):
            axes.plot(rows["year"], rows["effort"], label=words(name))
        by_year(axes, "Effort (the unit of its table)")
        legend(figure)
        yield Picture("effort", figure, "Effort series.")
    if len(removals := results.of_featured("removals")):
        figure, (axes,) = panels(1)
        fishing = removals[removals["catch"].ne(0).groupby(removals["fleet"]).transform("any")]
        _stack(axes, fishing, "fleet")
        by_year(axes, "Catch (t)")
        legend(figure)
        caption = "Catch of the model's fleets. That of a fleet driven by effort is an estimate."
        yield Picture("removals", figure, caption + remark(removals))


def _harvest(harvest: pd.DataFrame) -> Picture:
    series = harvest.groupby("series", sort=False)
    figure, grid = panels(len(series), height=2.3, sharex=True)
    colours = dict(zip(harvest["basis"].unique(), cycle(COLOURS)))
    for axes, (name, rows) in zip(grid, series, strict=True):
        for basis, years in rows.groupby("basis", sort=False):
            axes.bar(years["year"], years["catch"], color=colours[basis], label=words(basis))
        shade(axes, rows, "catch")
        by_year(axes, "Harvest (t)", words(name))
    legend(figure)
    caption = "Harvest series, coloured by where each year comes from."
    return Picture("harvest", figure, caption + remark(harvest))


def _parts(parts: pd.DataFrame) -> Picture:
    splits = parts.groupby(["series", "by"], sort=False)
    figure, grid = panels(len(splits), columns=1, height=2.4)
    for axes, ((series, column), rows) in zip(grid, splits, strict=True):
        _stack(axes, rows, "part")
        by_year(axes, "Harvest (t)", words(f"{series}, by {column}"))
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1))
    caption = "The harvest, split by columns of the logbooks."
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
        axes.bar(table.index, table[part], bottom=below[part], color=colour, label=words(part))
