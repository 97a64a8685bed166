"""How the scenarios differ."""

from collections.abc import Iterator
from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.collections import LineCollection

from stockflow.report.blocks import Block, Picture, Table
from stockflow.report.drawing import (
    BLUE,
    GREY,
    RED,
    band,
    by_year,
    legend,
    name_rows,
    panels,
    reference_lines,
    whole_numbers,
)
from stockflow.report.marks import SHAPES, columns_for
from stockflow.report.results import Results
from stockflow.report.wording import label, words

COMPARED = ("ssb0", "depletion", "exploitable_depletion", "msy", "target_yield")
WIDE_RANGE = 8
MANY_DOTS = 30


def blocks(results: Results) -> Iterator[Block]:
    """The whole grid's spread, and then the scenarios that are compared one by one."""
    if len(results.sound) < 2:
        return
    if len(results.axes) > 1:
        yield _spread(results)
        # With one steepness, the figure would be a single column of dots.
        if results.quantity("steepness")["median"][results.sound["scenario"]].nunique() > 1:
            yield _productivity(results)
    yield _all_trajectories(results)
    if len(results.compared) > 1:
        yield _sensitivities(results)
        yield _modes(results)


def _spread(results: Results) -> Picture:
    sound, quantities = results.sound, (results.target_depletion, "msy", "target_yield")
    levels = [(axis, level) for axis in results.axes for level in sound[axis].unique()]
    figure, grid = panels(3, columns=3, height=0.24 * len(levels) + 0.7, sharey=True)
    for axes, quantity in zip(grid, quantities, strict=True):
        medians = results.quantity(quantity)["median"]
        dots, middles = [], []
        for row, (axis, level) in enumerate(levels):
            own = sound[sound[axis] == level]
            values = medians[own["scenario"]].to_numpy()
            heights = row + np.linspace(-0.25, 0.25, len(values))
            dots.append(pd.DataFrame({"x": values, "y": heights, "warned": own["warnings"] != ""}))
            middles.append(np.nanmedian(values))
            if row and axis != levels[row - 1][0]:
                axes.axhline(row - 0.5, color=GREY, linewidth=0.5)
        size, alpha = (3, 0.6) if len(sound) > MANY_DOTS else (5, 1.0)
        for warned, own in pd.concat(dots).groupby("warned"):
            name, shape, colour = (
                ("Has a warning", "x", RED) if warned else ("No warning", "o", BLUE)
            )
            edge = 0.7 if warned else 0
            axes.plot(
                own["x"], own["y"], shape, color=colour, ms=size, mew=edge, alpha=alpha, label=name
            )
        axes.plot(middles, range(len(levels)), "k|", ms=11, mew=1.5, label="Median of the level")
        # A few very large stocks would otherwise squeeze all the others into a corner.
        shown = medians[sound["scenario"]]
        is_wide = shown.max() > WIDE_RANGE * shown.min() > 0
        axes.set_xscale("log" if is_wide else "linear")
        name_rows(axes, [words(f"{axis}: {level}") for axis, level in levels])
        axes.set_xlabel(label(quantity) + (", log scale" if is_wide else ""))
        axes.set_xlim(left=None if is_wide else 0)
    legend(figure)
    caption = (
        "The grid's spread. A dot or a cross is one scenario's median. A bar "
        "is the median of the scenarios with that level: an axis matters where its bars lie apart."
    )
    return Picture("grid_spread", figure, caption)


def _productivity(results: Results) -> Picture:
    figure, (axes,) = panels(1, height=3.6)
    steepness, depletion = (results.quantity(name)["median"] for name in ("steepness", "depletion"))
    for (level, rows), shape in zip(
        results.sound.groupby(results.axes[0], sort=False), cycle(SHAPES)
    ):
        names = rows["scenario"]
        axes.plot(steepness[names], depletion[names], shape, alpha=0.7, label=words(level))
    axes.set(xlabel="Steepness", ylabel=label("depletion"))
    axes.set_ylim(bottom=0)
    legend(figure)
    caption = (
        f"Each scenario's median steepness against its spawning biomass in {results.last_year}, "
        f"marked by {words(results.axes[0])}. Further right, recruitment holds up better when the "
        "stock is low."
    )
    return Picture("grid_productivity", figure, caption)


def _all_trajectories(results: Results) -> Picture:
    name = results.target_depletion
    medians = results.trajectory(name, "median")[results.sound["scenario"]]
    figure, (axes,) = panels(1, height=3.4)
    faint = max(0.12, min(0.8, 8 / medians.shape[1]))
    paths = [np.column_stack([medians.index, path]) for path in medians.to_numpy().T]
    axes.add_collection(LineCollection(paths, colors=GREY, alpha=faint, linewidths=0.7))
    axes.plot(medians[results.featured], "-", color=BLUE, lw=2, label="Shown in detail")
    reference_lines(axes, results.reference_depletions)
    by_year(axes, label(name))
    legend(figure)
    caption = (
        "A grey line is the median of one scenario that converged, so their spread shows how much "
        "the assumptions matter. The reference lines are those of the scenario shown in detail."
    )
    return Picture("grid_trajectories", figure, caption)


def _sensitivities(results: Results) -> Picture:
    name, paths = results.target_depletion, results["trajectories"]
    paths = paths[paths["quantity"] == name]
    featured = paths[paths["scenario"] == results.featured]
    count = len(results.compared)
    figure, grid = panels(count, columns_for(count, 3), height=1.7, sharex=True, sharey=True)
    for axes, scenario in zip(grid, results.compared, strict=True):
        band(axes, paths[paths["scenario"] == scenario], "median")
        axes.plot(featured["year"], featured["median"], "k--", linewidth=0.8)
    for axes, title in zip(grid, results.compared.values(), strict=True):
        by_year(axes, title=title)
        whole_numbers(axes, most=5)
    figure.supylabel(label(name))
    caption = (
        "Sensitivity tests: medians and 95 % intervals. "
        "The dashed line is the scenario that is shown in detail: a change matters where the "
        "two lines part."
    )
    return Picture("sensitivities", figure, caption)


def _modes(results: Results) -> Table:
    names = list(results.compared)
    table = pd.DataFrame({label(name): results.quantity(name)["mode"][names] for name in COMPARED})
    fits = results["scenarios"].set_index("scenario").loc[names]
    table["Objective"], table["AIC"] = (
        fits[key].map("{:.2f}".format) for key in ("objective", "aic")
    )
    caption = (
        f"The same scenarios at their modes, with biomass in {results.last_year}. Objectives and "
        "AIC can be compared only between scenarios that fit the same data."
    )
    return Table(table.rename(index=results.compared).reset_index(names="Scenario"), caption)
