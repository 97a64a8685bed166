"""The steps from last year's result to this year's."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from stockflow.report.blocks import Block, Picture, Table
from stockflow.report.drawing import BLUE, GREY, RED, by_year, legend, name_rows, panels
from stockflow.report.results import Results
from stockflow.report.wording import label, words
from stockflow.settings.reference_points import DEPLETIONS


def blocks(results: Results) -> Iterator[Block]:
    """For the base case, and for the quota."""
    if len(steps := results["bridge"]):
        base = results["scenarios"]["scenario"].iloc[0]
        name = DEPLETIONS[results.bases[base]]
        yield _table(steps, name, results["previous_archive"]["base_case"].iloc[0], base)
        if steps[name].notna().any():
            yield _steps(steps, name)
            yield _paths(steps, results["bridge_trajectories"], name)
    if len(quotas := results["quota_bridge"]):
        yield _quotas(quotas)


def _table(steps: pd.DataFrame, name: str, old_base: str, base: str) -> Table:
    year = steps["shared_year"].iloc[0]
    table = pd.DataFrame(
        {
            "Step": steps["change"].map(words),
            f"{label(name)} in {year:.0f}": steps[f"{name}_in_shared_year"],
            "Last year of catch": steps["last_year"].map("{:.0f}".format, na_action="ignore"),
            f"{label(name)} then": steps[name],
            **{label(column): steps[column] for column in ("ssb0", "msy", "target_yield")},
        }
    )
    caption = (
        f"The bridge to the base case, {words(base)}, at the mode. Each step keeps the changes "
        "above it, so what it seems to do can depend on their order."
    )
    if old_base != base:
        caption += f" Last year's base case was {words(old_base)}."
    if (steps["status"] != "ok").any():
        table["Status"] = steps["status"]
        caption += " The effect of a step with no numbers shows in the next that has them."
    return Table(table, caption)


def _steps(steps: pd.DataFrame, name: str) -> Picture:
    ratio = label(name).replace(" /", "\n/")
    titles = {
        f"{name}_in_shared_year": f"{ratio} in {steps['shared_year'].iloc[0]:.0f}",
        name: f"{ratio} in the\nlast year of catch",
        "msy": label("msy"),
    }
    figure, grid = panels(len(titles), columns=3, height=0.26 * len(steps) + 0.7, sharey=True)
    for axes, (column, title) in zip(grid, titles.items(), strict=True):
        _walk(axes, steps[column], steps["status"] == "ok")
        axes.set_xlabel(title)
        name_rows(axes, list(steps["change"].map(words)))
    caption = (
        "What each change does. A bar runs from the step above, blue for a rise and orange for a "
        "fall. The dotted line is last year's result. A hollow point is a fit that is not ok."
    )
    return Picture("bridge", figure, caption)


def _walk(axes: Axes, values: pd.Series, is_ok: pd.Series) -> None:
    known = values[np.isfinite(values)]
    moves = known.diff().dropna()
    colours = np.where(moves > 0, BLUE, RED)
    axes.use_sticky_edges = False
    axes.barh(moves.index, moves, 0.55, known[moves.index] - moves, color=colours, alpha=0.7)
    faces = np.where(is_ok[known.index], "black", "white")
    axes.scatter(known, known.index, s=16, facecolors=faces, edgecolors="black", zorder=3)
    if 0 in known.index:
        axes.axvline(known[0], color=GREY, linestyle=":", linewidth=1)
    # Without a least width, rounding would fill the panel.
    middle = known.mean() if len(known) else 1
    axes.update_datalim([(0.97 * middle, 0), (1.03 * middle, 0)])
    axes.autoscale_view()


def _paths(steps: pd.DataFrame, paths: pd.DataFrame, name: str) -> Picture:
    styles = {
        0: {"color": RED, "linestyle": "--", "label": "Last year"},
        len(steps) - 1: {"color": BLUE, "linestyle": "-", "label": "This year"},
    }
    between = {"color": GREY, "linestyle": "-", "linewidth": 0.6, "label": "Steps", "zorder": 1}
    figure, grid = panels(3, columns=3, sharex=True)
    for axes, quantity in zip(grid, ("ssb", name, "recruitment"), strict=True):
        for step, rows in paths[paths["quantity"] == quantity].groupby("order"):
            axes.plot(rows["year"], rows["mode"], **styles.get(step, between))
        by_year(axes, title=label(quantity))
    legend(figure)
    return Picture("bridge_trajectories", figure, "The stock through time at each step's mode.")


def _quotas(quotas: pd.DataFrame) -> Table:
    steps = quotas.groupby("order")[["change", "status"]].first()
    table = pd.DataFrame({"Step": steps["change"].map(words)})
    last = quotas[quotas["order"] == steps.index[-1]]
    advised = last[last["advised"].astype(str) == "True"]
    # Each step shows this year's rule and root, so that a row differs by its own change alone.
    rule, root = (advised if len(advised) else last).iloc[0][["rule", "root"]]
    chosen = quotas[(quotas["rule"] == rule) & (quotas["root"] == root)]
    for basis, rows in chosen.groupby("basis", sort=False):
        table[f"{words(basis).capitalize()} (t)"] = rows.set_index("order")["quota"]
    if (steps["status"] != "ok").any():
        table["Status"] = steps["status"]
    caption = (
        f"The bridge to each basis's overall quota, by the rule {words(rule)} with root "
        f"{root:.0f}. Each step keeps the changes above it. quota_bridge.csv has every rule."
    )
    return Table(table, caption, decimals=0)
