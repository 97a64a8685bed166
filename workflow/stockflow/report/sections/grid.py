"""How the scenarios differ."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from stockflow.report.blocks import Block, Picture, Table
from stockflow.report.drawing import (
    BLUE,
    GREY,
    ORANGE,
    band,
    by_year,
    legend,
    name_rows,
    panels,
    reference_lines,
)
from stockflow.report.results import Results
from stockflow.report.wording import label, words

COMPARED = ("ssb0", "depletion", "exploitable_depletion", "msy", "target_yield")
WIDE_RANGE = 8


def blocks(results: Results) -> Iterator[Block]:
    """The whole grid's spread, and then the scenarios that are compared one by one."""
    if len(results.sound) < 2:
        return
    if len(results.axes) > 1:
        yield _spread(results)
        yield _productivity(results)
    yield _all_trajectories(results)
    if len(results.compared) > 1:
        yield _sensitivities(results)
        yield _modes(results)


def _spread(results: Results) -> Picture:
    sound, quantities = results.sound, (results.target_depletion, "msy", "target_yield")
    levels = [(axis, level) for axis in results.axes for level in sound[axis].unique()]
    figure, grid = panels(3, columns=3, height=0.24 * len(levels) + 0.5, sharey=True)
    for axes, quantity in zip(grid, quantities, strict=True):
        medians = results.quantity(quantity)["median"]
        for row, (axis, level) in enumerate(levels):
            own = sound[sound[axis] == level]
            values, colours = medians[own["scenario"]], np.where(own["warnings"], ORANGE, BLUE)
            heights = row + np.linspace(-0.25, 0.25, len(values))
            axes.scatter(values, heights, s=7, color=colours, alpha=0.5, linewidths=0)
            axes.plot(values.median(), row, "k|", markersize=11, markeredgewidth=1.5)
            if row and axis != levels[row - 1][0]:
                axes.axhline(row - 0.5, color=GREY, linewidth=0.5)
        # A few very large stocks would otherwise squeeze all the others into a corner.
        shown = medians[sound["scenario"]]
        is_wide = shown.max() > WIDE_RANGE * shown.min() > 0
        axes.set_xscale("log" if is_wide else "linear")
        name_rows(axes, [words(f"{axis}: {level}") for axis, level in levels])
        axes.set_xlabel(label(quantity) + (", log scale" if is_wide else ""))
        axes.set_xlim(left=None if is_wide else 0)
    caption = (
        "The grid's spread. A dot is one scenario's median, in orange if it has a warning. A bar "
        "is the median of the scenarios with that level: an axis matters where its bars lie apart."
    )
    return Picture("grid_spread", figure, caption)


def _productivity(results: Results) -> Picture:
    figure, (axes,) = panels(1, height=3.6)
    steepness, depletion = (results.quantity(name)["median"] for name in ("steepness", "depletion"))
    for level, rows in results.sound.groupby(results.axes[0], sort=False):
        names = rows["scenario"]
        axes.plot(steepness[names], depletion[names], "o", alpha=0.7, label=words(level))
    axes.set(xlabel="Steepness", ylabel=label("depletion"))
    axes.set_ylim(bottom=0)
    legend(figure)
    caption = (
        f"Each scenario's median steepness against its spawning biomass in {results.last_year}, "
        f"coloured by {words(results.axes[0])}."
    )
    return Picture("grid_productivity", figure, caption)


def _all_trajectories(results: Results) -> Picture:
    name = results.target_depletion
    medians = results.trajectory(name, "median")[results.sound["scenario"]]
    figure, (axes,) = panels(1, height=3.4)
    faint = max(0.12, min(0.8, 8 / medians.shape[1]))
    axes.plot(medians.index, medians, "-", color=GREY, alpha=faint, linewidth=0.7)
    axes.plot(medians[results.featured], "-", color=BLUE, lw=2, label="Shown in detail")
    reference_lines(axes, results.reference_depletions)
    by_year(axes, label(name))
    legend(figure)
    return Picture("grid_trajectories", figure, "The median of every scenario that passed.")


def _sensitivities(results: Results) -> Picture:
    name, paths = results.target_depletion, results["trajectories"]
    paths = paths[paths["quantity"] == name]
    featured = paths[paths["scenario"] == results.featured]
    figure, grid = panels(len(results.compared), columns=3, height=1.7, sharex=True, sharey=True)
    for axes, scenario in zip(grid, results.compared, strict=True):
        band(axes, paths[paths["scenario"] == scenario], "median")
        axes.plot(featured["year"], featured["median"], "k--", linewidth=0.8)
    for axes, title in zip(grid, results.compared.values(), strict=True):
        by_year(axes, title=title)
    figure.supylabel(label(name))
    caption = (
        "Sensitivity tests: medians and 95 % intervals. "
        "The dashed line is the scenario that is shown in detail."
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
