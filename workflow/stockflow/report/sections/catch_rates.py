"""Standardised catch rates."""

from collections.abc import Iterator

import pandas as pd

from stockflow.report.blocks import Block, Picture, Table
from stockflow.report.drawing import BLUE, GREY, by_year, legend, panels, whole_numbers
from stockflow.report.gaps import line, marked, remark, shade
from stockflow.report.results import Results
from stockflow.report.sections import fleet, standardisation
from stockflow.report.wording import label, words

UNIT = "Index (mean 1)"


def blocks(results: Results) -> Iterator[Block]:
    """Each index, all of them together, their parts, and then how each was made."""
    if (rates := results["catch_rates"]).empty:
        return
    series = rates.groupby("series", sort=False)
    figure, grid = panels(len(series), columns=3, height=2.5, sharex=True, sharey=True)
    for axes, (_, rows) in zip(grid, series, strict=True):
        line(axes, rows, "value", color=BLUE, label="Standardised")
        axes.fill_between(rows["year"], rows["lower"], rows["upper"], color=BLUE, alpha=0.2, lw=0)
        shade(axes, rows, "value")
        if rows["nominal"].notna().any():
            axes.plot(rows["year"], rows["nominal"], "o", color=GREY, label="Nominal")
    for axes, (name, _) in zip(grid, series, strict=True):
        by_year(axes, title=words(name))
    # One all but infinite interval would flatten every panel.
    if rates["value"].notna().any():
        grid[0].set_ylim(
            top=min(grid[0].get_ylim()[1], 2 * rates[["value", "nominal"]].max().max())
        )
    figure.supylabel(UNIT)
    legend(figure)
    caption = (
        "Standardised catch rates with 95 % intervals. The nominal values are plain yearly means, "
        "which follow changes in the fleet as well as in the stock."
    )
    yield Picture("catch_rates", figure, caption + _warning_of_shares(results) + remark(rates))

    if len(series) > 1:
        figure, (axes,) = panels(1, height=3.3)
        for name, rows in series:
            line(axes, rows, "value", label=words(name))
        by_year(axes, UNIT)
        legend(figure, columns=3)
        yield Picture("catch_rates_compared", figure, "The indices together." + remark(rates))

    if "probability" in rates and rates["probability"].notna().any():
        two_part = rates[rates.groupby("series")["probability"].transform("count") > 0]
        figure, (axes,) = panels(1)
        for name, rows in two_part.groupby("series", sort=False):
            line(axes, rows, "probability", label=words(name))
        by_year(axes, "Probability of a catch")
        legend(figure, columns=3)
        caption = "The probability part of each two-part index. Those that share it overlap."
        yield Picture("catch_probability", figure, caption + remark(two_part))

    models = results["catch_rate_models"].set_index(["series", "part", "family", "formula"])
    if models["value"].notna().any():
        table = models.pivot_table(
            "value", models.index.names, "quantity", sort=False
        ).reset_index()
        table = table.assign(series=table["series"].map(words)).astype({"rows": int})
        caption = "The models behind the indices." + remark(models)
        yield Table(table.rename(columns=label), caption, folded=True)
    yield from _tests_of_terms(results)
    if len(power := results["fishing_power"]) and power["value"].notna().any():
        figure, (axes,) = panels(1)
        for name, rows in power.groupby("series", sort=False):
            line(axes, rows, "value", label=words(name))
        whole_numbers(axes)
        axes.set_ylabel("Fishing power (mean 1)")
        legend(figure, columns=3)
        caption = (
            "The fleet's fishing power: what each year's mix of vessels, and the columns named "
            "under fishing_power, multiply the catch by. Indices that share it overlap."
        )
        yield Picture("fishing_power", figure, caption + remark(power))
    for name in rates.dropna(subset="value")["series"].unique():
        own = {title: _rows_of(table, name) for title, table in results.tables.items()}
        yield from standardisation.blocks(str(name), own)
        yield from fleet.blocks(str(name), own)


def _warning_of_shares(results: Results) -> str:
    """The error of species proportions can be several times that of the regression."""
    shares, steps = results["species_catch"], results["grooming"]
    if shares.empty or steps.empty:
        return ""
    names = steps.loc[steps["logbook"].isin(shares["series"]), "purpose"]
    names = names[names.isin(results["catch_rates"]["series"])].unique()
    if not len(names):
        return ""
    return (
        " These take estimated species proportions as exact, so their intervals are too narrow: "
        f"{', '.join(map(words, names))}."
    )


def _rows_of(table: pd.DataFrame, series: object) -> pd.DataFrame:
    """One index's rows of a table, or none if the table is of something else."""
    return table[table["series"] == series] if "series" in table else table.iloc[:0]


def _tests_of_terms(results: Results) -> Iterator[Table]:
    headings = {"df": "Degrees of freedom", "f": "F", "p_value": "p", "r_squared": "R-squared"}
    captions = {
        "catch_rate_terms": "Wald tests of dropping each term that no interaction contains.",
        "catch_rate_selection": "Stepwise selection: candidates in the order that they entered.",
    }
    for name, caption in captions.items():
        if len(table := results[name]):
            table = marked(table).assign(series=table["series"].map(words)).rename(columns=headings)
            yield Table(table.rename(columns=label), caption, folded=True)
