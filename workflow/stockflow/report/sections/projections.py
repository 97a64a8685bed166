"""The stock under constant futures."""

from collections.abc import Iterator

import pandas as pd

from stockflow.errors import listed
from stockflow.report.blocks import Block, Notice, Picture, Table
from stockflow.report.drawing import band, by_year, legend, panels
from stockflow.report.marks import line_styles
from stockflow.report.results import Results
from stockflow.report.through_time import has_catch_multiplier, reference_years
from stockflow.report.wording import label, words

MOST_FUTURE_PANELS = 24


def blocks(results: Results) -> Iterator[Block]:
    """A panel and a row for each future."""
    if (projections := results["projections"]).empty:
        return
    if loose := [x for x in results.undetermined if x in set(projections["scenario"])]:
        yield Notice(f"The data do not determine stock size in {listed(map(words, loose))}.")
    name = results.target_depletion
    paths = projections[projections["quantity"] == name]
    futures = list(paths.groupby("future", sort=False))
    shown = futures[:MOST_FUTURE_PANELS]
    figure, grid = panels(len(shown), columns=3, height=2.1, sharex=True, sharey=True)
    for axes, (_, rows) in zip(grid, shown, strict=True):
        scenarios = rows.groupby("scenario", sort=False)
        for (scenario, own), style in zip(scenarios, line_styles(), strict=False):
            band(axes, own, "median", words(scenario))
            axes.lines[-1].set_linestyle(style["linestyle"])
    for axes, (future, _) in zip(grid, shown, strict=True):
        by_year(axes, title=words(future))
    figure.supylabel(label(name))
    legend(figure)
    caption = (
        "Medians and 95 % intervals. A panel's title gives each fleet's constant catch (t) or "
        "effort. Future recruitment lies "
        "on the stock-recruit curve, so the intervals leave out its variation."
    )
    if reference_years(results, projected := paths["scenario"].unique()):
        caption += " Biology and selectivity go on from the last year, and not from a mean."
    if has_catch_multiplier(results, projected):
        caption += " A fleet's catch multiplier acts on these catches, as it does on its series."
    if len(shown) < len(futures):
        caption += f" These are the first {len(shown)} of {len(futures)} futures."
    yield Picture("projections", figure, caption)
    yield _last_year(paths, projections[projections["quantity"] == "catch_shortfall"], name)


def _last_year(paths: pd.DataFrame, shortfall: pd.DataFrame, name: str) -> Table:
    year = paths["year"].max()
    last = paths[paths["year"] == year].set_index(["future", "scenario"])
    text = last.apply("{0[median]:.2f} ({0[lower]:.2f} to {0[upper]:.2f})".format, axis=1)
    short = shortfall.groupby(["future", "scenario"])["upper"].max().reindex(last.index) > 0
    table = text.where(~short, text + " *").unstack(sort=False).rename(index=words, columns=words)
    caption = f"{label(name)} in {year}: medians and 95 % intervals."
    if short.any():
        caption += " * In over 2.5 % of draws the stock cannot give this catch in full."
    return Table(table.reset_index(names="Future"), caption)
