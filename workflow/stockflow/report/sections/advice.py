"""The advised catch, and other options against their risks."""

from collections.abc import Iterator
from itertools import pairwise
from textwrap import fill

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.colors import BoundaryNorm
from matplotlib.patches import Patch

from stockflow.report.advice_words import advice_paragraph
from stockflow.report.blocks import Block, Notice, Picture, Table, Text
from stockflow.report.drawing import (
    GREY,
    MOST_POOLS,
    band,
    by_year,
    legend,
    panels,
    reference_lines,
    whole_numbers,
)
from stockflow.report.results import Results
from stockflow.report.through_time import reference_years
from stockflow.report.wording import label, number, percent, words
from stockflow.settings.advice import ADVISED

MOST_OPTION_PANELS = 24
# In characters, before an option's name takes another line.
LONGEST_NAME = 42
RISK_STEPS = (0, 5, 10, 25, 50, 75, 90, 100)
RISKS = {"below_limit": "Below the limit", "above_target": "At or above the target"}


def blocks(results: Results) -> Iterator[Block]:
    """Each pool in full, and then the scenarios that have advice of their own, folded."""
    if (decisions := results["decisions"]).empty:
        return
    for pool in results.pools:
        rows, whose = results.of_pool("decisions", pool), results.in_pool(pool)
        if warning := rows["warning"].iloc[0]:
            yield Notice(f"{results.pool_title(pool)}: {warning}" if whose else warning)
        yield Text(advice_paragraph(results, pool))
        if years := reference_years(results, results.pools[pool]):
            yield Text(years)
        yield _decisions(results, rows, whose, folded=False)
        if pool in list(results.pools)[:MOST_POOLS]:
            yield _forecasts(results, pool)
            yield _risks(results, pool)
        largest = results.of_pool("largest_catches", pool)
        yield Text(largest_sentence(largest.iloc[0]))
        yield _largest(largest, whose, folded=False)
    largest = results["largest_catches"]
    for scenario, rows in decisions[decisions["scenario"] != ""].groupby("scenario", sort=False):
        whose = f" for {words(scenario)} alone"
        yield _decisions(results, rows, whose, folded=True)
        yield _largest(largest[largest["scenario"] == scenario], whose, folded=True)


def largest_sentence(row: pd.Series) -> str:
    """A row of largest_catches in words."""
    goal = f"at or above the target in {row['year']} with a probability of {_asked(row)}"
    if pd.isna(row["catch"]):
        return (
            f"No catch leaves the stock {goal}: with none at all, the probability is "
            f"{percent(row['with_no_catch'])}."
        )
    return (
        "For comparison, the largest constant catch that is both taken in full every year and "
        f"leaves the stock {goal} is {number(row['catch'])} t. That is not advice: it may fish a "
        f"large stock down, whatever the risk of the limit, which is {percent(row['limit_risk'])} "
        "in its worst year."
    )


def _asked(row: pd.Series) -> str:
    return f"{100 * row['probability']:g} %"


def _decisions(results: Results, rows: pd.DataFrame, whose: str, folded: bool) -> Table:
    first, last = rows["first_year"].iloc[0], rows["year"].iloc[0]
    depletion = results.target_depletion
    table = pd.DataFrame(
        {
            "Option": rows["option"],
            f"Catch in {first} (t)": rows["first_catch"].astype(float),
            "Mean catch (t)": rows["mean_catch"].astype(float),
            f"{label(depletion)} in {last}": rows[depletion].astype(float),
            f"At or above the target in {last}": rows["above_target"].map(percent),
            f"Below the limit in {last}": rows["below_limit"].map(percent),
            f"Below it in the worst year from {first + 1}": rows["limit_risk"].map(percent),
            f"Below it in any year from {first + 1}": rows["ever_below_limit"].map(percent),
            "Catch not taken in some year": rows["catch_not_taken"].map(percent),
        }
    )
    caption = (
        f"Decision table{whose}: medians and probabilities if all fleets together follow an option "
        f"from {first} to {last}. Rates and rules assume that the stock is known without error. "
    )
    if rows["option"].str.startswith(ADVISED).any():
        caption += f"The advised row does not in {first}, when every draw must give one tonnage. "
    caption += "Where a catch cannot be taken, the stock gives what the harvest cap allows. "
    return Table(table, (caption + folded * rows["warning"].iloc[0]).strip(), folded)


def _largest(rows: pd.DataFrame, whose: str, folded: bool) -> Table:
    table = pd.DataFrame(
        {
            "Year": rows["year"].astype(str),
            "Probability of both conditions": rows.apply(_asked, axis=1),
            "Largest catch (t)": rows["catch"].map(number).replace("", "no catch does"),
            "At or above the target, taken or not": _percents(rows["above_target"]),
            "Below the limit in the worst year": _percents(rows["limit_risk"]),
            "At or above the target with no catch": rows["with_no_catch"].map(percent),
        }
    )
    caption = (
        f"The largest constant catch{whose} that meets two conditions together: it is taken in "
        "full in every year before the one named, and that year starts at or above the target. "
        "The decision table counts the target alone, even where the catch is not taken, so it "
        "can give a larger catch the same probability. "
    )
    return Table(table, (caption + folded * rows["warning"].iloc[0]).strip(), folded)


def _percents(shares: pd.Series) -> pd.Series:
    return shares.map(percent, na_action="ignore").fillna("")


def _forecasts(results: Results, pool: str) -> Picture:
    name, lead = results.target_depletion, results.pools[pool][0]
    paths, past = (results.of_pool(table, pool) for table in ("forecasts", "pooled_trajectories"))
    paths, past = paths[paths["quantity"] == name], past[past["quantity"] == name]
    past = past.tail(max(paths["year"].nunique() // 2, 5))
    options = list(paths.groupby("option", sort=False))
    shown = options[:MOST_OPTION_PANELS]
    levels = {point: x for point, x in results.depletions_of(lead).items() if point != "msy"}
    figure, grid = panels(len(shown), columns=3, height=1.6, sharex=True, sharey=True)
    for axes, (_, rows) in zip(grid, shown, strict=True):
        band(axes, pd.concat([past, rows]), "median")
        axes.axvline(past["year"].max() + 0.5, color="black", linewidth=0.5)
        reference_lines(axes, levels)
    for axes, (option, _) in zip(grid, shown, strict=True):
        by_year(axes, title=fill(option, LONGEST_NAME))
    figure.supylabel(label(name))
    legend(figure)
    caption = (
        f"Forecasts{results.in_pool(pool)}, to the right of the upright line: medians and 95 % "
        "intervals, with variation in recruitment. Each panel is an option. Where its band "
        "crosses the limit, the risk in that year is over 2.5 %."
    )
    if len(shown) < len(options):
        caption += f" These are the first {len(shown)} of {len(options)} options."
    return Picture(f"forecasts_{pool}", figure, caption)


def _risks(results: Results, pool: str) -> Picture:
    risks = results.of_pool("risks", pool)
    decisions = results.of_pool("decisions", pool).set_index("option")
    options, first = list(decisions.index), decisions["first_year"].iloc[0]
    numbers = {"below_limit": decisions["limit_risk"], "above_target": decisions["above_target"]}
    figure, grid = panels(len(RISKS), height=0.22 * len(options) + 0.5, sharey=True)
    scale, colours = BoundaryNorm(RISK_STEPS, 256), colormaps["Blues"]
    for axes, (name, title) in zip(grid, RISKS.items(), strict=True):
        table = risks.pivot_table(name, "option", "year").loc[options]
        across = np.append(table.columns, table.columns[-1] + 1) - 0.5
        down = np.arange(len(options) + 1) - 0.5
        axes.pcolormesh(across, down, 100 * table, cmap=colours, norm=scale)
        beside = axes.get_yaxis_transform()
        for row, share in enumerate(numbers[name]):
            axes.text(1.02, row, percent(share), va="center", transform=beside)
        axes.axvline(first + 0.5, color="black", linewidth=0.5)
        whole_numbers(axes, most=5)
        axes.set(title=title, ylim=(down[-1], down[0]))
    grid[0].set_yticks(range(len(options)), options)
    if options[0].startswith(ADVISED):
        grid[0].get_yticklabels()[0].set_fontweight("bold")
    key = [
        Patch(facecolor=colours(scale(low)), edgecolor=GREY, lw=0.5, label=f"{low} to {high} %")
        for low, high in pairwise(RISK_STEPS)
    ]
    figure.legend(handles=key, loc="outside lower center", ncols=len(key), columnspacing=1)
    before = "No option can change the years before the upright line."
    if any(map(results.spawning_time, results.pools[pool])):
        before = "Before the upright line, an option acts only by what it catches before spawning."
    caption = (
        f"Each option's risks by year{results.in_pool(pool)}. Darker is more probable, so a safe "
        f"option is pale on the left and dark on the right. {before} The numbers are for the worst "
        "year after it on the left, and for the last year on the right."
    )
    return Picture(f"risks_{pool}", figure, caption)
