"""Marks that differ by more than colour, and that are quick to draw."""

from collections.abc import Iterator
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator
from numpy.typing import ArrayLike, NDArray

from stockflow.report import gaps
from stockflow.report.drawing import BLUE, COLOURS, RED, panels, tick
from stockflow.report.wording import words

DASHES = ("-", (0, (5, 1.5)), (0, (1, 1)), (0, (5, 1, 1, 1)), (0, (2.5, 2)))
SHAPES = "os^Dv*PX"
# Ratios that span more than this are drawn on a log scale.
WIDE_RATIO = 20
# In letters.
KEY_WIDTH = 36
# More series than this get small panels.
FEW_SERIES = 6
BUBBLE_AREA = 20


def line_styles() -> Iterator[dict[str, Any]]:
    """Colours with dashes. No pair comes twice in the first 35."""
    for colour, dashes in zip(cycle(COLOURS), cycle(DASHES)):
        yield {"color": colour, "linestyle": dashes}


def series_lines(axes: Axes, table: pd.DataFrame, column: str) -> None:
    """A line by year for each series. Those that would hide each other share a line and a name."""
    alike: list[tuple[pd.DataFrame, list[str]]] = []
    for name, rows in table.groupby("series", sort=False):
        own = rows[["year", column]]
        for earlier, names in alike:
            if earlier.shape == own.shape and np.allclose(earlier, own, atol=0, equal_nan=True):
                names.append(words(name))
                break
        else:
            alike.append((own, [words(name)]))
    for (rows, names), style in zip(alike, line_styles(), strict=False):
        between = ", " if len(", ".join(names)) <= KEY_WIDTH else ",\n"
        gaps.line(axes, rows, column, label=between.join(names), **style)


def bars(
    axes: Axes,
    places: ArrayLike,
    heights: ArrayLike,
    bottom: ArrayLike = 0.0,
    width: ArrayLike = 0.8,
    **style: Any,
) -> None:
    """Upright bars as one artist. Blank and empty bars are left out, and so out of the key."""
    parts = (np.asarray(part, dtype=float) for part in (places, heights, bottom, width))
    x, height, foot, wide = np.broadcast_arrays(*parts)
    known = np.isfinite(height + foot)
    axes.update_datalim(np.column_stack([x, foot])[known])
    if (shown := known & (height != 0)).any():
        across = x[shown, None] + wide[shown, None] / 2 * np.array([-1, -1, 1, 1])
        up = foot[shown, None] + height[shown, None] * np.array([0, 1, 1, 0])
        drawn = PolyCollection(list(np.stack([across, up], axis=-1)), linewidths=0, **style)
        drawn.sticky_edges.y.append(0)
        axes.add_collection(drawn)
    axes.autoscale()


def bubbles(
    axes: Axes, x: ArrayLike, y: ArrayLike, residuals: ArrayLike, name: str | None = None
) -> None:
    """Residuals by area: filled if they are positive, and hollow if not."""
    across, up, sizes = (np.asarray(part, dtype=float) for part in (x, y, residuals))
    for own, face, edge in ((sizes > 0, BLUE, BLUE), (sizes <= 0, "none", RED)):
        if own.any():
            style: dict[str, Any] = {"facecolors": face, "edgecolors": edge, "linewidths": 0.8}
            axes.scatter(across[own], up[own], BUBBLE_AREA * abs(sizes[own]), label=name, **style)


def bubble_key(axes: Axes) -> None:
    """Sizes for the legend to show."""
    for size in (-3, -1, 1, 3):
        bubbles(axes, [np.nan], [np.nan], [size], f"{size:+} sd")


def class_spans(edges: ArrayLike, key: str) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The middle and width of each bin of age or length, from their lower edges.

    The last bin is open, and is drawn as wide as the one before it.
    """
    lower = np.asarray(edges, dtype=float)
    widths = np.pad(np.diff(lower), (0, 1), mode="edge")
    return lower + widths / 2 - (0.5 if key == "age" else 0), widths


def columns_for(count: int, most: int) -> int:
    """As few columns as fill the rows that `most` columns would need."""
    rows = -(-count // most)
    return -(-count // rows)


def series_panels(count: int, height: float, **sharing: Any) -> tuple[Figure, list[Axes]]:
    """A panel for each series: two abreast at this height or, where there are many, three."""
    if count <= FEW_SERIES:
        return panels(count, height=height, **sharing)
    return panels(count, columns=3, height=1.7, **sharing)


def is_wide(values: pd.Series) -> bool:
    """Whether a linear scale would squeeze most of these positive values into a corner."""
    return bool(values.max() > WIDE_RATIO * values.min() > 0)


def log_ticks(axis: Axis, low: float, high: float) -> None:
    """A few plain numbers on a log scale."""
    span = high / low
    steps = (1,) if span > 60 else (1, 3) if span > 25 else (1, 2, 5)
    axis.set_major_locator(LogLocator(subs=steps, numticks=5))
    axis.set_minor_locator(NullLocator())
    axis.set_major_formatter(FuncFormatter(tick))
