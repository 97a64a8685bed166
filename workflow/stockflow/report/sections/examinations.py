"""Profiles, refits and tests of the scenarios that were examined in depth."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from stockflow.report.blocks import Block, Picture, Table
from stockflow.report.drawing import (
    BLUE,
    GREY,
    by_year,
    legend,
    name_rows,
    panels,
    tick,
    whole_numbers,
)
from stockflow.report.marks import bubble_key, bubbles, line_styles
from stockflow.report.names import parameter
from stockflow.report.results import Results
from stockflow.report.wording import label, words

SIGNIFICANT_RISE = 1.92
# Above this a value is ruled out, and by how much is of no interest.
HIGHEST_SHOWN = 12
PARTS = {"priors": "other priors", "recruitment": "recruitment", "catch": "catch not taken"}


def blocks(results: Results) -> Iterator[Block]:
    """Every examined scenario's profiles, and the rest for the first of them."""
    checks, profiles = results["diagnostics"], results["profiles"]
    found = checks[checks["check"] == "examination"] if len(checks) else checks
    if found.empty and profiles.empty:
        return
    first = (profiles if len(profiles) else found)["scenario"].iloc[0]
    if len(found):
        table = {"Scenario": found["scenario"].map(words), "Findings": found["subject"]}
        yield Table(pd.DataFrame(table), "What the profiles, refits and simulations found.")
    # Any of these tables may be missing, where its diagnostic could not be made.
    if len(profiles):
        for scenario, rows in profiles[profiles["converged"]].groupby("scenario", sort=False):
            name = "profiles" if scenario == first else f"profiles_{scenario}"
            yield _profiles(str(scenario), rows, name)
    refits, residuals, tests = (
        table[table["scenario"] == first] if len(table) else table
        for table in map(results.__getitem__, ("refits", "composition_residuals", "self_tests"))
    )
    if len(refits) and refits["refit"].nunique() > 1:
        yield _refits(refits, first)
    if len(residuals):
        yield _residuals(residuals, first)
    if len(tests) and tests["converged"].any():
        yield _self_tests(tests, first)


def _profiles(scenario: str, table: pd.DataFrame, name: str) -> Picture:
    figure, grid = panels(3, columns=3, sharey=True, gridspec_kw={"wspace": 0.06})
    names = [
        PARTS.get(row.component, f"{row.component}: {words(row.subject)}")
        for row in table.itertuples()
    ]
    table = table.assign(part=names)
    moving = table.groupby("part", sort=False)["change"].max().loc[lambda most: most > 0.01]
    parts = [part for part in moving.index if not part.startswith("total")]
    for axes, (varied, rows) in zip(grid, table.groupby("parameter", sort=False), strict=False):
        total = rows[rows["component"] == "total"]
        # Biomass is easier to read, but where M is estimated it need not rise with r0.
        per_recruit = total["ssb0"] / total["value"]
        as_biomass = varied == "r0" and np.allclose(per_recruit, per_recruit.iloc[0], atol=0)
        x = "ssb0" if as_biomass else "value"
        axes.plot(total[x], total["change"], "-", color=GREY, linewidth=4, alpha=0.6, label="Total")
        for part, style in zip(parts, line_styles(), strict=False):
            own = rows[rows["part"] == part]
            axes.plot(own[x], own["change"], label=part, **style)
        axes.axhline(SIGNIFICANT_RISE, color=GREY, linestyle=":", linewidth=1)
        axes.set_xlabel(parameter("ssb0" if as_biomass else str(varied)))
        _bottom_axis(axes, total[x])
    grid[0].set(ylabel="Rise in negative log-likelihood", ylim=(-0.2, HIGHEST_SHOWN))
    legend(figure)
    caption = (
        f"Likelihood profiles of {words(scenario)}, over unfished size, steepness and "
        "natural mortality. Each source prefers the values where its line is lowest. The data "
        "allow any value where the total lies under the dotted line, so a total that stays under "
        "it determines nothing."
    )
    return Picture(name, figure, caption)


def _bottom_axis(axes: Axes, values: pd.Series) -> None:
    if values.max() > 8 * values.min():
        axes.set_xscale("log")
        axes.xaxis.set_major_locator(
            LogLocator(subs=(1,) if values.max() > 30 * values.min() else (1, 3))
        )
        axes.xaxis.set_minor_formatter(NullFormatter())
    else:
        axes.locator_params(axis="x", nbins=4)
    axes.xaxis.set_major_formatter(FuncFormatter(tick))


def _refits(table: pd.DataFrame, scenario: str) -> Picture:
    figure, grid = panels(2)
    for axes, (quantity, rows) in zip(grid, table.groupby("quantity", sort=False), strict=True):
        styles = line_styles()
        for name, own in rows.groupby("refit", sort=False):
            text = words(name) + ("" if own["converged"].all() else " (not converged)")
            style = {"color": GREY, "lw": 4, "alpha": 0.6} if name == "all_data" else next(styles)
            axes.plot(own["year"], own["value"], label=text, **style)
        by_year(axes, label(str(quantity)))
    legend(figure, columns=3)
    caption = (
        f"Modes of {words(scenario)} with one source left out: a line that strays shows what the "
        "result rests on."
    )
    if (table["refit"] == "production_model").any():
        caption += (
            " A production model has no samples or recruitment deviations. Where it follows the "
            "fit to all data, the catches alone explain the indices."
        )
    return Picture("refits", figure, caption)


def _residuals(table: pd.DataFrame, scenario: str) -> Picture:
    series = table.groupby(["kind", "composition"], sort=False)
    figure, grid = panels(len(series), height=2.6)
    for axes, ((kind, name), rows) in zip(grid, series, strict=True):
        bubbles(axes, rows["year"], rows["bin"], rows["residual"])
        whole_numbers(axes)
        axes.set(ylabel="Age (years)" if kind == "ages" else "Length (cm)", title=words(name))
    bubble_key(grid[0])
    legend(figure)
    caption = (
        f"One-step-ahead residuals of {words(scenario)}: filled where there are more fish than the "
        "model expects, and hollow for fewer, with area for size. A sound model shows no rows, "
        "columns or diagonals."
    )
    return Picture("composition_residuals", figure, caption)


def _self_tests(table: pd.DataFrame, scenario: str) -> Picture:
    figure, (axes,) = panels(1, height=1.9)
    series = table[table["converged"]].groupby("quantity", sort=False)["relative_error"]
    for row, (_, errors) in enumerate(series):
        heights = row + np.linspace(-0.2, 0.2, len(errors))
        axes.plot(1 + errors, heights, "o", color=BLUE, alpha=0.5)
        axes.plot(1 + errors.median(), row, "k|", markersize=16, markeredgewidth=1.5)
    axes.axvline(1, color=GREY, linewidth=1)
    name_rows(axes, [label(str(name)).removesuffix(" (t)") for name, _ in series])
    _bottom_axis(axes, 1 + table.loc[table["converged"], "relative_error"])
    axes.set_xlabel("Estimate / truth" + ", log scale" * (axes.get_xscale() == "log"))
    caption = (
        f"Self-test of {words(scenario)}: each dot is a refit to data simulated from the mode, and "
        "the bar is their median. A bar far from 1 means that data like these would mislead the "
        "model even if its mode were the truth."
    )
    return Picture("self_test", figure, caption)
