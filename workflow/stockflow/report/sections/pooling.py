"""The pooled posterior, who is in it, and where its spread comes from."""

from collections.abc import Iterator

import pandas as pd

from stockflow.report.blocks import Block, Picture, Table
from stockflow.report.drawing import (
    BLUE,
    GREY,
    MOST_POOLS,
    ORANGE,
    band,
    by_year,
    legend,
    name_rows,
    panels,
)
from stockflow.report.gaps import remark, shade
from stockflow.report.marks import line_styles
from stockflow.report.results import Results
from stockflow.report.wording import label, percent, words

SOURCE_COLOURS = {"axis": BLUE, "interactions": ORANGE, "within_scenarios": GREY}


def blocks(results: Results) -> Iterator[Block]:
    """Nothing where there is one scenario, which is its own pool."""
    if len(results["pool_weights"]) < 2:
        return
    mixed = [pool for pool, members in results.pools.items() if len(members) > 1]
    for pool in mixed[:MOST_POOLS]:
        yield from _shares(results, pool)
    if mixed:
        yield _trajectories(results, mixed[:MOST_POOLS])
    yield _weights(results)


def _shares(results: Results, pool: str) -> Iterator[Picture]:
    shares = results.of_pool("variance_shares", pool)
    if len(shares) and (shares["source"] == "axis").sum() == shares["quantity"].nunique():
        # One axis has nothing to interact with.
        shares = shares[shares["source"] != "interactions"]
    varying = set(shares.get("quantity", ()))
    shown = [name for name in (results.target_depletion, "msy", "log_msy") if name in varying]
    if not shown:
        return
    rows = shares[shares["quantity"] == shown[0]]
    names = [words(row.axis or row.source) for row in rows.itertuples()]
    figure, grid = panels(len(shown), columns=3, height=0.27 * len(names) + 0.4, sharey=True)
    for axes, quantity in zip(grid, shown, strict=True):
        own = shares[shares["quantity"] == quantity]
        bars = axes.barh(range(len(own)), own["share"], color=own["source"].map(SOURCE_COLOURS))
        axes.bar_label(bars, own["share"].map(percent), padding=2)
        name_rows(axes, names)
        axes.set(xlim=(0, 1.25), xticks=[], title=label(quantity))
        axes.spines["bottom"].set_visible(False)
    caption = (
        f"Which assumption matters{results.in_pool(pool)}: shares of the pooled variance. An axis "
        "explains the part that would go if its true level were known. Interactions belong to "
        "several axes together, and what lies within scenarios would remain even then. A few very "
        "large draws can rule the variance of MSY, but not that of its log."
    )
    yield Picture(f"variance_shares_{pool}", figure, caption)


def _trajectories(results: Results, pools: list[str]) -> Picture:
    figure, grid = panels(2, sharex=True)
    for axes, name in zip(grid, (results.target_depletion, "harvest_rate"), strict=True):
        for pool, style in zip(pools, line_styles(), strict=False):
            paths = results.of_pool("pooled_trajectories", pool)
            rows = paths[paths["quantity"] == name]
            band(axes, rows, "median", results.pool_title(pool))
            axes.lines[-1].set_linestyle(style["linestyle"])
        shade(axes, rows, "median")
        by_year(axes, title=label(name))
    if len(pools) > 1:
        legend(figure)
    caption = (
        "The pooled posterior through time: medians and 95 % intervals. A band holds both the "
        "uncertainty within scenarios and the differences between them."
    )
    return Picture("pooled_trajectories", figure, caption + remark(results["pooled_trajectories"]))


def _weights(results: Results) -> Table:
    rows = results["pool_weights"]
    table = pd.DataFrame(
        {
            "Pool": rows["pool"].map(words),
            "Scenario": rows["scenario"].map(words),
            "Weight": rows["weight"].astype(float),
            "Left out, since": rows["left_out"],
            "Stock size": rows["size_undetermined"].map({True: "not determined", False: ""}),
        }
    )
    caption = f"Each scenario's weight. {rows['weight'].gt(0).sum()} of {len(rows)} are pooled."
    return Table(table.loc[:, table.ne("").any()], caption, folded=True)
