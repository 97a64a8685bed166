"""A figure in words, for a reader who cannot see it."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.text import Text

from stockflow.errors import listed
from stockflow.report.wording import number

MOST_DESCRIBED, MOST_LINES, MOST_NAMES = 4, 3, 12


def describe(figure: Figure) -> str:
    """Its panels, what their axes measure, and the course of their lines. Draw it first."""
    grid = [axes for axes in figure.axes if axes.get_label() != "<colorbar>"]
    if len(grid) == 1:
        sentences = [f"A chart. {_panel(grid[0], figure)}"]
    elif len(grid) <= MOST_DESCRIBED:
        each = (f"Panel {i}: {_panel(axes, figure)}" for i, axes in enumerate(grid, 1))
        sentences = [f"A chart of {len(grid)} panels.", *each]
    else:
        titles = [title for axes in grid if (title := _title(axes) or _plain(axes.get_ylabel()))]
        names = f": {listed(titles, MOST_NAMES)}" if titles else ""
        sentences = [f"A chart of {len(grid)} panels{names}.", f"First: {_panel(grid[0], figure)}"]
    keys = [*figure.legends, *filter(None, (axes.get_legend() for axes in grid))]
    if entries := [_plain(text.get_text()) for key in keys for text in key.get_texts()]:
        sentences.append(f"Key: {listed(dict.fromkeys(entries), MOST_NAMES)}.")
    return " ".join(sentences)


def _panel(axes: Axes, figure: Figure) -> str:
    across = _axis("Across", axes.xaxis, axes.get_xlabel() or figure.get_supxlabel())
    up = _axis("Up", axes.yaxis, axes.get_ylabel() or figure.get_supylabel())
    lines = [line for line in axes.lines if _is_series(line, axes)]
    named = [line for line in lines if not str(line.get_label()).startswith("_")]
    chosen = lines if len(lines) == 1 else named if len(named) <= MOST_LINES else []
    parts = [_title(axes), across, up, *map(_course, chosen)]
    return " ".join(f"{part}." for part in parts if part)


def _axis(direction: str, axis: Axis, label: str) -> str:
    low, high = sorted(axis.get_view_interval())
    place = 0 if direction == "Across" else 1
    marks: list[Text] = [tick.label1 for tick in axis.majorTicks if tick.label1.get_visible()]
    inside = (mark for mark in marks if low <= mark.get_position()[place] <= high)
    ticks = list(dict.fromkeys(filter(None, (_plain(mark.get_text()) for mark in inside))))
    if all(tick[0] in "0123456789-\N{MINUS SIGN}" for tick in ticks) and len(ticks) > 1:
        scale = f"{ticks[0]} to {ticks[-1]}"
    else:
        scale = listed(ticks, MOST_NAMES) if ticks else ""
    said = ", ".join(filter(None, (_plain(label), scale)))
    return f"{direction}: {said}" if said else ""


def _is_series(line: Line2D, axes: Axes) -> bool:
    """Not a reference line, an interval's bar or a cloud of points."""
    x = _known(line)[:, 0]
    is_drawn = line.get_linestyle() != "None" and line.get_transform() is axes.transData
    return is_drawn and len(x) > 3 and bool((np.diff(x) > 0).all())


def _known(line: Line2D) -> np.ndarray:
    points = np.asarray(line.get_xydata(), float)
    return points[np.isfinite(points).all(axis=1)]


def _course(line: Line2D) -> str:
    points, name = _known(line), str(line.get_label())

    def at(row: int) -> str:
        x, y = points[row]
        return f"{number(y)} at {f'{x:.0f}' if x.is_integer() else number(x)}"

    turns = {"a high": int(points[:, 1].argmax()), "a low": int(points[:, 1].argmin())}
    ends = points[[0, -1], 1]
    between = (f", with {k} of {at(row)}" for k, row in turns.items() if points[row, 1] not in ends)
    subject = "The line" if name.startswith("_") else f'"{_plain(name)}"'
    return f"{subject} goes from {at(0)} to {at(-1)}{''.join(between)}"


def _title(axes: Axes) -> str:
    return _plain(axes.get_title("left") or axes.get_title("center"))


def _plain(text: str) -> str:
    return " ".join(text.split())
