"""Standardised catch rates."""

from collections.abc import Iterator

import pandas as pd

from stockflow.report.blocks import Block, Notice, Picture, Table
from stockflow.report.drawing import BLUE, GREY, by_year, legend, panels, whole_numbers
from stockflow.report.gaps import line, marked, remark, shade
from stockflow.report.marks import columns_for, series_lines
from stockflow.report.names import p_value, term
from stockflow.report.results import Results
from stockflow.report.sections import fleet, standardisation
from stockflow.report.wording import joined, label, words

UNIT = "Index (mean 1)"


def blocks(results: Results) -> Iterator[Block]:
    """Each index, all of them together, their parts, and then how each was made."""
    if (rates := results["catch_rates"]).empty:
        return
    if unseen := withheld_indices(rates):
        yield Notice(
            f"Every value of {joined([words(name) for name in unseen])} is withheld, to keep "
            "vessels' records private. The whole figures are in the folder confidential/figures."
        )
    if (rates := rates[~rates["series"].isin(unseen)]).empty:
        return
    series = rates.groupby("series", sort=False)
    figure, grid = panels(
        len(series), columns_for(len(series), 3), height=2.5, sharex=True, sharey=True
    )
    for axes, (_, rows) in zip(grid, series, strict=True):
        line(axes, rows, "value", color=BLUE, label="Standardised")
        axes.fill_between(rows["year"], rows["lower"], rows["upper"], color=BLUE, alpha=0.2, lw=0)
        shade(axes, rows, "value")
        if rows["nominal"].notna().any():
            axes.plot(rows["year"], rows["nominal"], "o", color=GREY, label="Nominal")
    for axes, (name, _) in zip(grid, series, strict=True):
        by_year(axes, title=words(name))
        whole_numbers(axes, most=5)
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
        series_lines(axes, rates, "value")
        by_year(axes, UNIT)
        legend(figure, columns=3)
        caption = (
            "The indices together. Each has a mean of 1 over its own years, so compare their "
            "trends and not their levels."
        )
        yield Picture("catch_rates_compared", figure, caption + remark(rates))

    if "probability" in rates and rates["probability"].notna().any():
        two_part = rates[rates.groupby("series")["probability"].transform("count") > 0]
        figure, (axes,) = panels(1)
        series_lines(axes, two_part, "probability")
        by_year(axes, "Probability of a catch")
        legend(figure, columns=3)
        caption = (
            "The standardised probability of a catch, by which a two-part index multiplies the "
            "size of a catch. Indices with the same probabilities share a line."
        )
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
        series_lines(axes, power, "value")
        axes.axhline(1, color=GREY, linewidth=0.6)
        whole_numbers(axes)
        axes.set_ylabel("Fishing power (mean 1)")
        legend(figure, columns=3)
        caption = (
            "The fleet's fishing power: what each year's mix of vessels, and any columns chosen to "
            "measure power, multiply the catch by. A rise means more catch from the same stock. "
            "Indices with the same power share a line."
        )
        yield Picture("fishing_power", figure, caption + remark(power))
    for name in rates.dropna(subset="value")["series"].unique():
        own = {title: _rows_of(table, name) for title, table in results.tables.items()}
        yield from standardisation.blocks(str(name), own)
        yield from fleet.blocks(str(name), own)


def withheld_indices(rates: pd.DataFrame) -> list[str]:
    """Those that have no published value."""
    counts = rates.groupby("series", sort=False)["value"].count() if len(rates) else pd.Series()
    return list(counts.index[counts == 0])


def _warning_of_shares(results: Results) -> str:
    """The error of species proportions can be several times that of the regression."""
    shares, steps = results["species_catch"], results["grooming"]
    if shares.empty or steps.empty:
        return ""
    purposes = steps.loc[steps["logbook"].isin(shares["series"]), "purpose"]
    split = purposes[purposes.isin(results["catch_rates"]["series"])].unique()
    if not len(split):
        return ""
    return (
        " These take estimated species proportions as exact, so their intervals are too narrow: "
        f"{', '.join(map(words, split))}."
    )


def _rows_of(table: pd.DataFrame, series: object) -> pd.DataFrame:
    """One index's rows of a table, or none if the table is of something else."""
    return table[table["series"] == series] if "series" in table else table.iloc[:0]


def _tests_of_terms(results: Results) -> Iterator[Table]:
    headings = {
        "df": "Degrees of freedom",
        "f": "F",
        "p_value": "p value",
        "r_squared": "R-squared",
    }
    captions = {
        "catch_rate_terms": "Wald tests of dropping each term that no interaction contains.",
        "catch_rate_selection": "Stepwise selection: candidates in the order that they entered.",
    }
    for name, caption in captions.items():
        if len(table := results[name]):
            table = marked(table).assign(
                series=table["series"].map(words),
                term=table["term"].map(term),
                df=table["df"].map("{:.0f}".format, na_action="ignore"),
                p_value=table["p_value"].map(p_value, na_action="ignore"),
            )
            table = table.rename(columns=headings)
            yield Table(table.rename(columns=label), caption, folded=True)
