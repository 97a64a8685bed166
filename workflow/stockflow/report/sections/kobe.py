"""Status against MSY, the limit and the target, as probabilities."""

from collections.abc import Iterator

import pandas as pd
from matplotlib.axes import Axes

from stockflow.report.blocks import Block, Picture, Table
from stockflow.report.drawing import BLUE, GREY, MOST_POOLS, legend, panels
from stockflow.report.gaps import remark
from stockflow.report.results import Results
from stockflow.report.wording import label, percent, words

RATIOS = ("biomass_over_msy", "harvest_rate_over_msy")
# Each quadrant's colour, and whether it lies to the right and above.
QUADRANTS = {
    "kobe_green": ("#BFE3D0", True, False),
    "kobe_yellow": ("#FAF3B5", False, False),
    "kobe_orange": ("#F9DDB0", True, True),
    "kobe_red": ("#F0B9A8", False, True),
}
HEADINGS = {
    "below_limit": "Below the limit",
    "above_target": "At or above the target",
    "biomass_below_msy": "Biomass below that at MSY",
    "rate_above_msy": "Harvest rate above that at MSY",
}


def blocks(results: Results) -> Iterator[Block]:
    """The Kobe plot of each pool, and the probabilities of pools and scenarios."""
    if (chances := results["probabilities"]).empty:
        return
    if pools := list(results.pools)[:MOST_POOLS]:
        yield _kobe_plot(results, pools)
    pooled = chances["scenario"] == ""
    names = chances["scenario"].map(words).mask(pooled, chances["pool"].map(results.pool_title))
    table = chances[list(HEADINGS)].map(percent, na_action="ignore").rename(columns=HEADINGS)
    table.insert(0, "Scenario", names)
    table.insert(1, "Year", chances["year"].astype(str))
    if chances["warning"].ne("").any():
        table["Stock size"] = chances["warning"].where(chances["warning"] == "", "in doubt")
    caption = "Probabilities in the last year of catch."
    if len(results["scenarios"]) == 1:
        yield Table(table[~pooled].drop(columns="Scenario"), caption)
        return
    caption += " Each scenario has its own reference points."
    shown = pooled | chances["scenario"].isin(results.compared)
    yield Table(pd.concat([table[pooled], table[shown & ~pooled]]), caption)
    if not shown.all():
        yield Table(table[~pooled], "The same for every scenario that passed.", folded=True)


def _kobe_plot(results: Results, pools: list[str]) -> Picture:
    figure, grid = panels(len(pools), height=4.2)
    for axes, pool in zip(grid, pools, strict=True):
        _draw(results, pool, axes)
    legend(figure)
    caption = (
        "Kobe plot. To the left of 1 the stock is smaller than at MSY, and above 1 it is fished "
        "harder. Each quadrant gives the probability that the last year lies in it. "
        "Biomass is on the target's basis."
    )
    return Picture("kobe_plot", figure, caption + remark(results["pooled_trajectories"]))


def _draw(results: Results, pool: str, axes: Axes) -> None:
    paths, draws = (results.of_pool(name, pool) for name in ("pooled_trajectories", "kobe_draws"))
    medians = paths.pivot(index="year", columns="quantity", values="median")
    x, y = (medians[name] for name in RATIOS)
    right, top = (max(2, 1.1 * medians[n].max(), 1.1 * draws[n].quantile(0.98)) for n in RATIOS)
    chances = results.of_pool("probabilities", pool).iloc[0]
    for name, (colour, is_right, is_above) in QUADRANTS.items():
        across, up = (1, right if is_right else 0), (1, top if is_above else 0)
        axes.fill_between(across, *up, color=colour, linewidth=0)
        axes.text(
            0.985 if is_right else 0.015,
            1 + top * (0.015 if is_above else -0.015),
            percent(chances[name]) if pd.notna(chances[name]) else "",
            ha="right" if is_right else "left",
            va="bottom" if is_above else "top",
            transform=axes.get_yaxis_transform(),
            weight="bold",
        )
    # The quadrants must part without their colours too.
    axes.axhline(1, color=GREY, linewidth=0.8)
    axes.axvline(1, color=GREY, linewidth=0.8)
    dots = draws[RATIOS[0]], draws[RATIOS[1]]
    axes.scatter(*dots, s=6, color=BLUE, alpha=0.3, linewidths=0, label="Draws of the last year")
    axes.plot(x, y, "k.-", linewidth=0.7, markersize=3, label="Yearly medians")
    for place, mark, name in ((0, "^", "First year"), (-1, "o", "Last year")):
        ends = x.iloc[place], y.iloc[place]
        axes.plot(*ends, mark, color="white", mec="black", markersize=7, label=name, clip_on=False)
    title = f"{results.pool_title(pool)}, {x.index[0]} to {x.index[-1]}"
    axes.set(xlim=(0, right), ylim=(0, top), title=title)
    axes.set(xlabel=label(RATIOS[0]), ylabel=label(RATIOS[1]))
