"""The spawning season."""

import calendar
from collections.abc import Iterator

import pandas as pd

from stockflow.report import names
from stockflow.report.blocks import Block, Picture, Table
from stockflow.report.drawing import GREEN, legend, panels
from stockflow.report.results import Results


def blocks(results: Results) -> Iterator[Block]:
    """Each sex's gonad index by month, and its season."""
    if (index := results["gonad_index"]).empty:
        return
    sexes = index.groupby("sex", sort=False)
    figure, grid = panels(len(sexes), sharey=True)
    for axes, (sex, rows) in zip(grid, sexes, strict=True):
        for in_season, own in rows.groupby("in_season"):
            name, colour = ("In season", GREEN) if in_season else ("Out of season", "#CCCCCC")
            errors = own["value"] - own["lower"], own["upper"] - own["value"]
            axes.bar(own["month"], own["value"], yerr=errors, color=colour, label=name)
        axes.set_xticks(range(1, 13), calendar.month_abbr[1:])
        axes.set_title(names.sex(sex))
    grid[0].set_ylabel("Gonads (% of body weight)")
    legend(figure)
    caption = (
        "The gonad index of a fish of average weight, with 95 % intervals. Gonads are heaviest "
        "in the months of spawning."
    )
    yield Picture("gonad_index", figure, caption)
    seasons = results["gonad_season"]
    table = pd.DataFrame(
        {
            "Sex": seasons["sex"],
            "Fish": seasons["fish"],
            "Season": seasons["season"],
            "Peak": [calendar.month_name[month] for month in seasons["peak_month"]],
            "F of months": seasons["f"],
            "p": seasons["p_value"].map(names.p_value),
        }
    )
    yield Table(table, "The spawning season.")
