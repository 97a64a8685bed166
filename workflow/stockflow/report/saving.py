"""A figure as files."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from stockflow.report.drawing import STYLE

# A panel with more points than this has them as pixels in its SVG. Its text and axes stay drawn.
MOST_VECTOR_POINTS = 5000


def save_figure(figure: Figure, folder: Path, name: str) -> bytes:
    """Write a PNG and an SVG, and return the PNG."""
    figure.set_dpi(STYLE["savefig.dpi"])
    FigureCanvasAgg(figure)
    # Left to itself, matplotlib would lay the figure out and draw it twice for each file.
    if engine := figure.get_layout_engine():
        engine.execute(figure)
        figure.set_layout_engine(None)
    png = folder / f"{name}.png"
    figure.savefig(png, metadata={"Software": None})
    for axes in figure.axes:
        _rasterise_if_dense(axes)
    figure.savefig(folder / f"{name}.svg", metadata={"Creator": None, "Date": None})
    return png.read_bytes()


def _rasterise_if_dense(axes: Axes) -> None:
    points = sum(len(line.get_path()) for line in axes.lines)
    for one in axes.collections:
        points += max(len(one.get_paths()), np.shape(one.get_offsets())[0])
    if points > MOST_VECTOR_POINTS:
        for marks in (*axes.lines, *axes.collections):
            marks.set_rasterized(True)
