"""Quotas from indicators."""

from collections.abc import Iterator

import pandas as pd

from stockflow.report.blocks import Block, Picture, Table
from stockflow.report.drawing import (
    BLUE,
    COLOURS,
    GREEN,
    GREY,
    ORANGE,
    RED,
    by_year,
    legend,
    name_rows,
    panels,
)
from stockflow.report.gaps import remark, shade
from stockflow.report.results import Results
from stockflow.report.wording import label, words
from stockflow.settings.quota import OVERALL

ROOTS = {1: "linear", 2: "square root", 3: "cube root"}
SOURCES = {
    "given": "given in a table",
    "estimated": "estimated from the records",
    "mixed": "partly given and partly estimated",
}
MARKERS = "osD^v"


def advice(results: Results) -> str:
    """The advised quota and what it rests on, if the settings choose one."""
    quotas = results["quota"]
    if quotas.empty or not quotas["advised"].any():
        return ""
    row = quotas[quotas["advised"]].iloc[0]
    limit = ", held to the maximum" if row["capped"] else ""
    product = f"of {row['tonnage']:,.0f} t times {row['multiplier']:.3f}"
    if pd.isna(row["tonnage"]):
        product = "times a multiplier, both withheld"
    return (
        f"The advised quota is {row['quota']:,.0f} t: the {words(row['rule'])} "
        f"{product} ({_root(row['root'])}){limit}. "
        f'It rests on the basis "{words(row["basis"])}", whose indicators are '
        f"{SOURCES[row['source']]}."
    )


def overall(results: Results) -> Iterator[Table]:
    """Each basis's overall quotas, for the summary."""
    if len(quotas := results["quota"]):
        rows = quotas[quotas["indicator"] == OVERALL]
        about = {"Basis": rows["basis"].map(words), "Indicators": rows["source"].map(SOURCES)}
        caption = (
            "Overall quotas (t), by the tonnage that is multiplied and the root that is taken."
        )
        yield Table(_by_rule(rows, pd.DataFrame(about)), caption + _capped(rows), decimals=0)


def blocks(results: Results) -> Iterator[Block]:
    """The indicators, and the quota that each gives."""
    if (quotas := results["quota"]).empty:
        return
    readings = quotas[quotas["indicator"] != OVERALL].drop_duplicates(["basis", "indicator"])
    yield _series(results["quota_series"], readings)
    yield _compared(quotas)
    for place, (basis, rows) in enumerate(quotas.groupby("basis", sort=False)):
        name = f'"{words(basis)}", whose indicators are {SOURCES[rows["source"].iloc[-1]]}'
        own = readings[readings["basis"] == basis]
        years = own[["first_year", "last_year"]].astype(int).astype(str)
        table = pd.DataFrame(
            {
                "Indicator": own["indicator"].map(label),
                "Series": own["series"].map(words),
                "Years": [" to ".join(dict.fromkeys(pair)) for pair in years.to_numpy()],
                "Mean": own["value"],
                "Target": own["target"],
                "Mean / target": own["value"] / own["target"],
            }
        )
        folded = place > 0 and not rows["advised"].any()
        yield Table(table, f"The basis {name}.{remark(own)}", folded)
        table = _by_rule(rows, pd.DataFrame({"Indicator": rows["indicator"].map(label)}))
        caption = f'Quotas (t) on the basis "{words(basis)}".{_capped(rows)}{remark(rows)}'
        yield Table(table, caption, folded, decimals=0)


def _root(root: int) -> str:
    return ROOTS.get(root, f"root {root}")


def _capped(rows: pd.DataFrame) -> str:
    held = rows.loc[rows["capped"], "quota"].dropna()
    return f" The maximum holds some to {held.iloc[0]:,.0f} t." if len(held) else ""


def _by_rule(rows: pd.DataFrame, about: pd.DataFrame) -> pd.DataFrame:
    """The columns of `about`, then quotas with a column for each rule and root."""
    columns = {
        f"{label(rule)}, {_root(root)}": own["quota"].to_numpy()
        for (rule, root), own in rows.groupby(["rule", "root"], sort=False)
    }
    first = ~rows.duplicated(["basis", "indicator"])
    return about[first].assign(**columns)


def _series(series: pd.DataFrame, readings: pd.DataFrame) -> Picture:
    groups = series.groupby("series", sort=False)
    figure, grid = panels(len(groups), columns=3, height=2.0, sharex=True)
    for axes, (name, rows) in zip(grid, groups, strict=True):
        own = readings[readings["series"] == name]
        axes.plot(
            rows["year"], rows["value"], color=BLUE, marker="o", ms=2, zorder=3, label="Series"
        )
        for target in own["target"].dropna().unique():
            axes.axhline(target, color=GREEN, linestyle="--", linewidth=1, label="Target")
        for one in own.dropna(subset="value").drop_duplicates("last_year").itertuples():
            span = [one.first_year - 0.5, one.last_year + 0.5]
            axes.plot(span, [one.value] * 2, "-", color=ORANGE, lw=3, label="Recent mean")
        shade(axes, rows, "value")
        if (top := pd.concat([rows["value"], own["target"]]).max()) > 0:
            axes.set_ylim(top=1.15 * top)
        by_year(axes, title=f"{words(name)} ({rows['source'].iloc[0]})")
    legend(figure)
    caption = "Each indicator's series. A recent mean below its target lowers the quota."
    return Picture("quota_indicators", figure, caption + remark(series))


def _compared(quotas: pd.DataFrame) -> Picture:
    names = quotas[["basis", "indicator"]].drop_duplicates()
    rules = quotas.groupby("rule", sort=False)
    figure, grid = panels(len(rules), height=0.2 * len(names) + 0.8, sharey=True)
    for axes, (rule, rows) in zip(grid, rules, strict=True):
        tonnage = rows["tonnage"].iloc[0]
        axes.axvline(tonnage, color=GREY, linestyle="--", linewidth=1, label="No change")
        if rows.loc[rows["capped"], "quota"].notna().any():
            axes.axvline(rows["quota"].max(), color=RED, ls=":", linewidth=1, label="Maximum")
        for i, (root, own) in enumerate(rows.groupby("root", sort=False)):
            marker, colour = MARKERS[i % len(MARKERS)], COLOURS[i % len(COLOURS)]
            axes.plot(own["quota"], range(len(own)), marker, color=colour, label=label(_root(root)))
        for place in (names["indicator"].to_numpy() == OVERALL).nonzero()[0]:
            axes.axhspan(place - 0.5, place + 0.5, color="#EEEEEE", zorder=0, linewidth=0)
        name_rows(axes, [f"{words(basis)}: {words(name)}" for basis, name in names.to_numpy()])
        amount = f", {tonnage:,.0f} t" * bool(pd.notna(tonnage))
        axes.set(title=f"From the {words(rule)}{amount}", xlabel="Quota (t)")
        axes.locator_params(axis="x", nbins=6)
    legend(figure, columns=5)
    caption = "Quotas by basis and indicator. The overall one takes the mean of the multipliers."
    return Picture("quota", figure, caption + remark(quotas))
