"""Standardised catch rates."""

from collections.abc import Iterator

from stockflow.report.blocks import Block, Picture, Table
from stockflow.report.drawing import GREY, band, by_year, legend, panels
from stockflow.report.results import Results
from stockflow.report.wording import label, words

UNIT = "Index (mean 1)"


def blocks(results: Results) -> Iterator[Block]:
    """Each index, all of them together, the probability of a catch, and the models."""
    if (rates := results["catch_rates"]).empty:
        return
    series = rates.groupby("series", sort=False)
    figure, grid = panels(len(series), columns=3, height=2.5, sharex=True, sharey=True)
    for axes, (_, rows) in zip(grid, series, strict=True):
        band(axes, rows, "value", "Standardised")
        axes.plot(rows["year"], rows["nominal"], "o", color=GREY, label="Nominal")
    for axes, (name, _) in zip(grid, series, strict=True):
        by_year(axes, title=words(name))
    figure.supylabel(UNIT)
    legend(figure)
    caption = (
        "Standardised catch rates with 95 % intervals. The nominal values are plain yearly means, "
        "which follow changes in the fleet as well as in the stock."
    )
    yield Picture("catch_rates", figure, caption)

    if len(series) > 1:
        figure, (axes,) = panels(1, height=3.3)
        for name, rows in series:
            axes.plot(rows["year"], rows["value"], label=words(name))
        by_year(axes, UNIT)
        legend(figure, columns=3)
        yield Picture("catch_rates_compared", figure, "The indices together.")

    if "probability" in rates and len(two_part := rates.dropna(subset="probability")):
        figure, (axes,) = panels(1)
        for name, rows in two_part.groupby("series", sort=False):
            axes.plot(rows["year"], rows["probability"], label=words(name))
        by_year(axes, "Probability of a catch")
        legend(figure, columns=3)
        caption = "The probability part of each two-part index. Those that share it overlap."
        yield Picture("catch_probability", figure, caption)

    models = results["catch_rate_models"].set_index(["series", "part", "family", "formula"])
    table = models.pivot_table("value", models.index.names, "quantity", sort=False).reset_index()
    table = table.assign(series=table["series"].map(words)).astype({"rows": int})
    yield Table(table.rename(columns=label), "The models behind the indices.", folded=True)
