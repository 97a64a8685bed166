"""The one style of every figure, and the marks that figures share."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator

# The palette of Okabe and Ito, which colour-blind readers can tell apart.
BLUE, ORANGE, GREEN, RED = "#0072B2", "#E69F00", "#009E73", "#D55E00"
COLOURS = (BLUE, ORANGE, GREEN, RED, "#CC79A7", "#56B4E9", "#000000")
GREY = "#8A8A8A"
WIDTH = 9.0
# Further pools have tables and no figures.
MOST_POOLS = 6
REFERENCE_LINES = {
    "target": ("Target", GREEN, "--"),
    "msy": ("MSY", ORANGE, "-."),
    "limit": ("Limit", RED, ":"),
}
STYLE: dict[Any, Any] = {
    "axes.prop_cycle": cycler(linestyle=["-", "--", ":"]) * cycler(color=COLOURS),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 9,
    # Otherwise each drawing measures every panel again, to find room for its title.
    "axes.titley": 1.0,
    "figure.labelsize": 9,
    "font.size": 9,
    "legend.frameon": False,
    "lines.linewidth": 1.4,
    "lines.markersize": 3.5,
    "savefig.dpi": 130,
    # The same figure then gives the same bytes.
    "svg.hashsalt": "stockflow",
    # A dollar sign in a user's name is a dollar sign.
    "text.parse_math": False,
}


def panels(
    count: int, columns: int = 2, height: float = 2.8, **sharing: Any
) -> tuple[Figure, list[Axes]]:
    """A figure of the page's width. `height` is that of a row of panels, in inches."""
    columns = min(columns, count)
    rows = math.ceil(count / columns)
    figure = Figure(figsize=(WIDTH, rows * height + 0.5), layout="constrained")
    grid = list(figure.subplots(rows, columns, squeeze=False, **sharing).flat)
    for spare in grid[count:]:
        spare.remove()
    for axes in grid[:count]:
        axes.yaxis.set_major_formatter(FuncFormatter(tick))
    for axes in grid[count - columns : count]:
        axes.tick_params(labelbottom=True)
    return figure, grid[:count]


def tick(value: float, _: object = None) -> str:
    """A number on an axis, with no common factor hidden in a corner."""
    for size, name in ((1e9, "billion"), (1e6, "million")):
        if abs(value) >= size:
            return f"{value / size:.6g} {name}"
    return f"{round(value, 15):,.6g}"


def whole_numbers(axes: Axes, most: int = 7) -> None:
    """For years and ages along the bottom."""
    axes.xaxis.set_major_locator(MaxNLocator(most, integer=True, steps=[1, 2, 5, 10]))
    axes.xaxis.set_major_formatter("{x:.0f}")


def by_year(axes: Axes, unit: str = "", title: str = "") -> None:
    """Finish a panel of positive values over years."""
    whole_numbers(axes)
    axes.set(ylabel=unit, title=title)
    axes.set_ylim(bottom=0)


def band(axes: Axes, rows: pd.DataFrame, middle: str, name: str | None = None) -> None:
    """A line by year, and the interval from the columns lower and upper."""
    (line,) = axes.plot(rows["year"], rows[middle], label=name)
    colour = line.get_color()
    axes.fill_between(rows["year"], rows["lower"], rows["upper"], color=colour, alpha=0.2, lw=0)


def reference_lines(axes: Axes, levels: Mapping[str, float], upright: bool = False) -> None:
    """The target, MSY and the limit."""
    for point, level in levels.items():
        name, colour, dashes = REFERENCE_LINES[point]
        draw = axes.axvline if upright else axes.axhline
        draw(level, color=colour, linestyle=dashes, linewidth=1.2, label=name)


def boxes(axes: Axes, rows: pd.DataFrame, names: Sequence[str]) -> None:
    """A box on its side for each row of quantiles, the first at the top."""
    keys = {"median": "med", "lower_quartile": "q1", "upper_quartile": "q3"}
    keys |= {"lower": "whislo", "upper": "whishi"}
    axes.bxp(
        rows[list(keys)].rename(columns=keys).to_dict("records"),
        positions=range(len(rows)),
        widths=0.6,
        orientation="horizontal",
        showfliers=False,
        showcaps=False,
        patch_artist=True,
        manage_ticks=False,
        boxprops={"facecolor": "#CFE3F0", "edgecolor": BLUE},
        whiskerprops={"color": BLUE},
        medianprops={"color": "black"},
    )
    name_rows(axes, names)


def name_rows(axes: Axes, names: Sequence[str]) -> None:
    """Finish a panel that has a row for each name, and numbers along the bottom."""
    axes.set_yticks(range(len(names)), names)
    axes.set_ylim(len(names) - 0.4, -0.6)
    if axes.get_xscale() == "log":
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 3)))
        axes.minorticks_off()
    else:
        axes.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
    axes.xaxis.set_major_formatter(FuncFormatter(tick))


def legend(figure: Figure, columns: int = 4) -> None:
    """One key under all the panels, with each name once."""
    named = {
        name: handle
        for axes in figure.axes
        for handle, name in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    figure.legend(named.values(), named, loc="outside lower center", ncols=columns)
