"""What changed since the archived assessment, and what each change did to the result."""

from collections.abc import Iterable, Iterator
from itertools import groupby

import pandas as pd

from stockflow.report.blocks import Block, Notice, Picture, Table
from stockflow.report.drawing import BLUE, GREY, RED, by_year, legend, panels
from stockflow.report.gaps import remark
from stockflow.report.results import Results
from stockflow.report.sections import bridge
from stockflow.report.wording import number, percent, words

MOST_PANELS = 12
VALUES = {"catch": "catch", "effort": "effort", "index": "value", "covariates": "value"}


def blocks(results: Results) -> Iterator[Block]:
    """The bridges, and then the series, files and settings that differ."""
    if (about := results["previous_archive"]).empty:
        return
    old, files = about.iloc[0], results["revised_files"]
    counts = files["change"].value_counts()
    tally = ", ".join(f"{count} {change}" for change, count in counts.items())
    yield Notice(
        f'Compared with the archive "{old["label"]}", whose results are of {old["made"][:10]}. '
        f"Input files: {tally}. Changed settings: {len(results['changed_settings'])}."
    )
    if len(results["previous_advice"]):
        yield _advice(results)
    yield from bridge.blocks(results)
    if len(series := results["revised_series"]):
        caption = (
            "Series that differ, in years (for values at age, in ages). A standardised index "
            "changes in every year when one is added. revised_series.csv has each value."
        )
        yield Table(_series_table(series), caption)
        yield from _revisions(series)
    if len(changed := files[files["change"] != "same"]):
        table = changed[["setting", "file", "change"]].rename(columns=str.capitalize)
        yield Table(table, "Input files that differ, by their checksums.")
    if len(settings := results["changed_settings"]):
        table = settings.set_axis(["Setting", "Last year", "This year"], axis=1)
        yield Table(table, "Settings that differ. A blank one was not set.")


def spans(numbers: Iterable[float]) -> str:
    """As in 1991, 1995 to 1998."""
    ordered = sorted({int(number) for number in numbers})
    runs = ([n for _, n in run] for _, run in groupby(enumerate(ordered), lambda p: p[1] - p[0]))
    return ", ".join(str(run[0]) if len(run) == 1 else f"{run[0]} to {run[-1]}" for run in runs)


def _advice(results: Results) -> Table:
    both = {"Archive": results["previous_advice"], "This year": results["advice"]}
    rows = [
        {
            "Pool": words(row.pool),
            "Assessment": when,
            "Year": "" if pd.isna(row.year) else f"{row.year:.0f}",
            "Advised catch (t)": "none" if pd.isna(row.catch) else number(row.catch),
            "Risk of the limit": "" if pd.isna(row.catch) else percent(row.limit_risk),
            "Option": row.option,
            "Outcome": row.outcome,
        }
        for when, table in both.items()
        for row in table.itertuples()
    ]
    table = pd.DataFrame(rows).sort_values("Pool", kind="stable")
    return Table(table, "The advice of the archive, and this year's.")


def _series_table(series: pd.DataFrame) -> pd.DataFrame:
    rows = []
    for (kind, name), own in series.groupby(["kind", "series"], sort=False):
        # Values at age that are not by year are listed by age.
        when = own["year"].fillna(own["age"])
        changes = {x: spans(when[own["change"] == x]) for x in ("new", "revised", "removed")}
        revised = own[(own["change"] == "revised") & (own["column"] == VALUES.get(kind, "value"))]
        shares = ((revised["new"] - revised["old"]) / revised["old"].abs())[revised["old"] != 0]
        largest = f"{100 * max(shares, key=abs):+.3g} %" if len(shares) else ""
        rows.append(
            {"series": words(name), "kind": words(kind), **changes, "largest revision": largest}
        )
    return pd.DataFrame(rows).rename(columns=str.capitalize)


def _revisions(series: pd.DataFrame) -> Iterator[Picture]:
    values = series[series["column"] == series["kind"].map(VALUES)]
    groups = values.groupby(["kind", "series"], sort=False)
    revised = [(key, rows) for key, rows in groups if (rows["change"] == "revised").any()]
    if not (shown := revised[:MOST_PANELS]):
        return
    figure, grid = panels(len(shown), columns=3, height=2.1)
    for axes, ((kind, name), rows) in zip(grid, shown, strict=True):
        axes.plot(rows["year"], rows["old"], color=GREY, linewidth=3, alpha=0.6, label="Last year")
        axes.plot(rows["year"], rows["new"], ".-", color=BLUE, linewidth=1, label="This year")
        added = rows[rows["change"] == "new"]
        if len(added):
            axes.plot(added["year"], added["new"], "o", color=RED, label="New")
        by_year(axes, title=f"{kind.capitalize()}: {words(name)}")
    legend(figure)
    caption = "Yearly series whose earlier values were revised." + remark(values)
    if len(shown) < len(revised):
        caption += f" These are the first {len(shown)} of {len(revised)}."
    yield Picture("revised_series", figure, caption)
