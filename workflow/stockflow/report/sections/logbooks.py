"""What grooming and allocation did to the records."""

from collections.abc import Iterator

from stockflow.report.blocks import Block, Picture, Table
from stockflow.report.drawing import BLUE, GREEN, GREY, ORANGE, by_year, legend, panels
from stockflow.report.gaps import marked, remark, shade
from stockflow.report.results import Results
from stockflow.report.wording import label, words


def blocks(results: Results) -> Iterator[Block]:
    """The ledger of each logbook, and its allocation."""
    if len(grooming := results["grooming"]):
        note, grooming = remark(grooming), marked(grooming)
        headings = {name: label(name) + (" (t)" if "catch" in name else "") for name in grooming}
        names = {name: grooming[name].map(words) for name in ("logbook", "purpose")}
        table = grooming.assign(**names).rename(columns=headings)
        if not grooming["records_unweighed"].any():
            table = table.drop(columns=headings["records_unweighed"])
        common = grooming["purpose"] == grooming["purpose"].iloc[0]
        yield Table(
            table[common].drop(columns="Purpose"),
            "Grooming: the records and catch that each step dropped or changed." + note,
            decimals=1,
        )
        if not common.all():
            yield Table(
                table[~common], "The records chosen for each later use.", folded=True, decimals=1
            )
    if len(results["allocation"]):
        yield _allocation(results)


def _allocation(results: Results) -> Picture:
    logbooks = results["allocation"].groupby("logbook", sort=False)
    figure, grid = panels(len(logbooks), columns=1)
    for axes, (name, rows) in zip(grid, logbooks, strict=True):
        year = rows["year"]
        axes.bar(year, rows["recorded"], color=BLUE, label="Recorded as the species")
        axes.bar(year, rows["allocated"], bottom=rows["recorded"], color=ORANGE, label="Allocated")
        axes.bar(year, rows["remaining"], bottom=rows["total"], color=GREY, label="Left to others")
        if len(whole := rows[rows["recorded"].isna() & rows["total"].notna()]):
            axes.bar(whole["year"], whole["total"], color=GREEN, label="Recorded and allocated")
        shade(axes, rows, "total")
        by_year(axes, "Catch (t)", words(name))
    legend(figure)
    return Picture(
        "allocation",
        figure,
        "Catch of unspecified species is either allocated to this one, or left to the others."
        + remark(results["allocation"]),
    )
