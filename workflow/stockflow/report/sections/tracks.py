"""Fishing speeds and positions from vessel tracking. Nothing here shows a vessel or a position."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.collections import PatchCollection
from matplotlib.colors import Normalize
from matplotlib.patches import Rectangle
from matplotlib.ticker import MaxNLocator

from stockflow.report.blocks import Block, Picture, Table
from stockflow.report.drawing import BLUE, ORANGE, RED, legend, panels
from stockflow.report.gaps import marked, remark
from stockflow.report.results import Results
from stockflow.report.wording import label, words

KEYS = ["series", "gear"]
HEADINGS = {
    "series": "Tracks",
    "deviation": "Standard deviation",
    "lower": "2.5 %",
    "upper": "97.5 %",
    "fishing_days": "Days with fishing polls",
    "within_one_cell": "Share within one cell",
    "median_distance": "Median distance (km)",
    "distance_95": "95th percentile (km)",
}


def blocks(results: Results) -> Iterator[Block]:
    """The speeds that mark fishing, and how well the logbooks agree with the tracks."""
    if (rules := results["fishing_speeds"]).empty:
        return
    speeds = results["track_speeds"]
    if len(shown := speeds[speeds.groupby(KEYS)["polls"].transform("any")]):
        yield _speeds(shown, rules.set_index(KEYS))
    yield Table(_readable(rules), "Fishing speeds (knots): the mean over vessels, and the range.")
    agreement = results["track_agreement"].drop(columns=["median_north", "median_east"])
    caption = "Each day's mean fishing position by its track, against that in the logbook."
    yield Table(_readable(agreement), caption)
    distances = results["track_distances"]
    if len(compared := distances[distances.groupby(KEYS)["days"].transform("any")]):
        yield _distances(compared)
    for name, cells in results["fishing_grounds"].groupby("series", sort=False):
        yield _grounds(name, cells)


def _readable(table: pd.DataFrame) -> pd.DataFrame:
    shown = marked(table).dropna(axis=1, how="all")
    return shown.rename(columns=lambda name: HEADINGS.get(name, label(name)))


def _title(name: str, gear: str) -> str:
    return words(name if gear == "all" else f"{name}: {gear}")


def _speeds(speeds: pd.DataFrame, rules: pd.DataFrame) -> Picture:
    gears = speeds.groupby(KEYS, sort=False)
    figure, grid = panels(len(gears))
    for axes, (key, rows) in zip(grid, gears, strict=True):
        edges = [*rows["slowest"], rows["fastest"].iloc[-1]]
        ends = rules.loc[key, ["slowest", "fastest"]]
        if ends.notna().all():
            axes.axvspan(*ends, color=ORANGE, alpha=0.25, lw=0, label="Taken as fishing")
        axes.stairs(rows["polls"], edges, fill=True, color="#A9B4BC", label="Polls")
        if rows["fitted"].any():
            middles = (rows["slowest"] + rows["fastest"]) / 2
            axes.plot(middles, rows["fitted"], color=BLUE, label="Vessels' mixtures")
            axes.plot(middles, rows["fitted_fishing"], "--", color=RED, label="Dominant components")
        axes.set(title=_title(*key), xlabel="Speed (knots)", ylabel="Polls")
        axes.set_xlim(left=0)
    legend(figure)
    caption = "Speeds on the logbook's days. The shaded range should hold the peak of fishing."
    return Picture("track_speeds", figure, caption + remark(speeds))


def _distances(distances: pd.DataFrame) -> Picture:
    gears = distances.groupby(KEYS, sort=False)
    figure, grid = panels(len(gears), height=2.2)
    for axes, (key, rows) in zip(grid, gears, strict=True):
        axes.bar(range(len(rows)), rows["days"], width=0.95, align="edge", color=BLUE)
        axes.set_xticks(range(len(rows)), [f"{edge:g}" for edge in rows["nearest"]])
        axes.set(title=_title(*key), xlabel="Distance (km)", ylabel="Vessel-days")
    caption = "How far logbook positions lie from the day's fishing. The last class has no end."
    return Picture("track_distances", figure, caption + remark(distances))


def _grounds(name: str, cells: pd.DataFrame) -> Picture:
    sources, side = cells.groupby("source", sort=False), cells["side"].iloc[0]
    figure, grid = panels(len(sources), columns=3, height=3.8, sharex=True, sharey=True)
    scale = Normalize(0, cells["days"].max())
    for axes, (source, rows) in zip(grid, sources, strict=True):
        corners = zip(rows["west"], rows["south"], strict=True)
        squares = [Rectangle(corner, side, side) for corner in corners]
        drawn = PatchCollection(squares, array=rows["days"], cmap="viridis_r", norm=scale)
        axes.add_collection(drawn)
        axes.set(title=label(source), xlabel="Longitude (degrees)")
        axes.set_aspect(1 / max(np.cos(np.radians(cells["south"].mean())), 0.1))
        axes.xaxis.set_major_locator(MaxNLocator(3, steps=[1, 2, 5, 10]))
    grid[0].set(
        xlim=(cells["west"].min() - side, cells["west"].max() + 2 * side),
        ylim=(cells["south"].min() - side, cells["south"].max() + 2 * side),
        ylabel="Latitude (degrees)",
    )
    figure.colorbar(drawn, ax=grid, label="Vessel-days", shrink=0.8)
    caption = f"Tracked days by grid cell: {words(name)}. Cells with few vessels are left out."
    return Picture(f"fishing_grounds_{name}", figure, caption)
