"""The species of a mixed catch."""

from collections.abc import Iterator

import pandas as pd
from matplotlib.axes import Axes

from stockflow.report.blocks import Block, Picture, Table
from stockflow.report.drawing import BLUE, GREY, ORANGE, by_year, legend, panels, whole_numbers
from stockflow.report.gaps import SHADE, WITHHELD, is_withheld, marked, remark, shade
from stockflow.report.results import Results
from stockflow.report.wording import label, words

PER_YEAR = {"month": 12, "quarter": 4, "year": 1}
MARKS = {
    "sampled": ("Sampled, with 95 % interval", BLUE, "o", BLUE),
    "unknown": ("Sampled, error unknown", BLUE, "o", "white"),
    "published": ("Published", BLUE, "s", BLUE),
    "interpolated": ("Interpolated", ORANGE, "D", "white"),
    "extended": ("Extended", ORANGE, "s", "white"),
}
HEADINGS = {
    "cv": "CV",
    "tow_cv": "CV of tows",
    "lower": "2.5 %",
    "upper": "97.5 %",
    "mixed_catch": "Mixed catch (t)",
    "catch": "Catch (t)",
    "filled_catch": "From interpolated or extended periods (t)",
    "observed_catch": "Observed trips' catch (t)",
}


def blocks(results: Results) -> Iterator[Block]:
    """Each set of proportions over time, and the catch of each share."""
    if len(proportions := results["species_proportions"]):
        for name, rows in proportions.groupby("split", sort=False):
            yield _proportions(name, rows)
            period = rows["period"].iloc[0]
            within = {"month": ["first_month"], "quarter": ["number"]}.get(period, [])
            shown = ["species", "year", *within, "basis", "proportion", "cv", "tow_cv", "trips"]
            table = rows.filter([*shown, "tows", "observed_catch", "mixed_catch", WITHHELD])
            table = table.rename(columns=dict.fromkeys(within, period))
            yield Table(_readable(table), f"Proportions by weight: {words(name)}.", folded=True)
    if len(catch := results["species_catch"]):
        yield _catch(catch)
        caption = "Each share's catch. A CV needs two sampled trips in every period with catch."
        yield Table(_readable(catch.drop(columns="split")), caption, folded=True)


def _readable(table: pd.DataFrame) -> pd.DataFrame:
    lost = is_withheld(table)
    table = marked(table).dropna(axis=1, how="all").astype({"year": str})
    for name in (name for name in ("trips", "tows") if name in table):
        counts, blank = table[name].fillna(0).astype(int), lost & table[name].isna()
        table[name] = counts.astype(str).mask(blank, "") if blank.any() else counts
    return table.rename(columns=lambda name: HEADINGS.get(name, label(name)))


def _proportions(name: str, rows: pd.DataFrame) -> Picture:
    period = rows["period"].iloc[0]
    unknown = (rows["basis"] == "sampled") & rows["lower"].isna()
    rows = rows.assign(
        time=rows["year"] + (rows["number"] - 1) / PER_YEAR[period],
        mark=rows["basis"].mask(unknown, "unknown"),
    )
    species = rows.groupby("species", sort=False)
    figure, grid = panels(len(species), columns=1, height=1.7, sharex=True)
    for axes, (one, own) in zip(grid, species, strict=True):
        _series(axes, own)
        axes.set(title=words(one), ylabel="Proportion", ylim=(-0.05, 1.05))
    grid[-1].set_xlabel("Fishing year" + f", marked at its first {period}" * (period != "year"))
    legend(figure)
    caption = f"Each species' part of the mixed catch by weight, in each {period}: {words(name)}."
    return Picture(f"species_proportions_{name}", figure, caption + remark(rows))


def _series(axes: Axes, rows: pd.DataFrame) -> None:
    axes.plot(rows["time"], rows["proportion"], color=GREY, linewidth=0.6)
    axes.vlines(rows["time"], rows["lower"], rows["upper"], color=BLUE, linewidth=1)
    half = 0.5 / PER_YEAR[rows["period"].iloc[0]]
    for time in rows.loc[is_withheld(rows, "proportion"), "time"]:
        axes.axvspan(time - half, time + half, color=SHADE, lw=0, zorder=0, label="Withheld")
    for mark, (name, colour, shape, face) in MARKS.items():
        if len(own := rows[(rows["mark"] == mark) & rows["proportion"].notna()]):
            time, value = own["time"], own["proportion"]
            axes.plot(time, value, shape, color=colour, mfc=face, markersize=4.5, label=name)
    whole_numbers(axes, 10)


def _catch(catch: pd.DataFrame) -> Picture:
    shares = catch.groupby("series", sort=False)
    figure, grid = panels(len(shares), height=2.4)
    for axes, (name, rows) in zip(grid, shares, strict=True):
        year, known = rows["year"], rows["catch"] - rows["filled_catch"].fillna(0.0)
        shade(axes, rows, "catch")
        axes.bar(
            year,
            rows["mixed_catch"].where(known.notna()),
            color="#DDDDDD",
            label="Rest of the mixed catch",
        )
        axes.bar(year, known, color=BLUE, label="From known periods")
        if rows["filled_catch"].any():
            filled = "From interpolated or extended periods"
            axes.bar(year, rows["filled_catch"], bottom=known, color=ORANGE, label=filled)
        if rows["lower"].notna().any():
            axes.vlines(year, rows["lower"], rows["upper"], color="black", label="95 % interval")
        by_year(axes, "Catch (t)", words(name))
    legend(figure)
    caption = "Each share of the mixed catch. A year with no interval has an unknown error."
    if (is_withheld(catch, "filled_catch") & catch["catch"].notna()).any():
        caption += " Where the part from interpolated periods is withheld, the bar is not split."
    return Picture("species_catch", figure, caption + remark(catch))
