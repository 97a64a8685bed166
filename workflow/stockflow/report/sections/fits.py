"""The featured scenario beside its data."""

from collections.abc import Iterator
from itertools import cycle

import numpy as np
import pandas as pd

from stockflow.report.blocks import Block, Picture, Table
from stockflow.report.drawing import BLUE, GREY, band, by_year, legend, panels, whole_numbers
from stockflow.report.gaps import remark, shade
from stockflow.report.marks import (
    FEW_SERIES,
    SHAPES,
    bars,
    bubble_key,
    bubbles,
    class_spans,
    columns_for,
    line_styles,
    series_panels,
)
from stockflow.report.results import Results
from stockflow.report.wording import joined, measure_label, words

MOST_PANELS = 48
# A selectivity with more curves than this has a figure of its own.
MOST_BLOCKS = 5
UNITS = {"age": "Age (years)", "length": "Length (cm)"}


def blocks(results: Results) -> Iterator[Block]:
    """Indices, samples, selectivity, biology, and how well recruitment follows its indices."""
    if len(indices := results.of_featured("index_fits")):
        yield _indices(indices)
        if indices["index"].nunique() > FEW_SERIES:
            yield _index_residuals(indices)
    for key in UNITS:
        if len(samples := results.of_featured(f"{key}_fits")):
            for name, rows in samples.groupby("composition", sort=False):
                yield _samples(key, name, rows)
    if len(curves := results.of_featured("selectivity")):
        yield _selectivity(curves, results.of_featured("length_selectivity"))
        yield _biology(
            results.of_featured("biology"), len(results.of_featured("biology_by_year")) > 0
        )
    if len(correlations := results["index_correlations"]):
        of_recruits = correlations["measures"] == "recruitment"
        rows = correlations[of_recruits & correlations["scenario"].isin(list(results.compared))]
        if len(rows):
            yield _correlations(rows, results)


def _indices(fits: pd.DataFrame) -> Picture:
    series = fits.groupby("index", sort=False)
    figure, grid = series_panels(len(series), 2.8)
    for axes, (name, rows) in zip(grid, series, strict=True):
        band(axes, rows, "predicted", "Model")
        observed, reach = rows["observed"], [rows["sigma"]] * 2
        if (rows["error"] == "lognormal").all():
            reach = [-observed * np.expm1(-rows["sigma"]), observed * np.expm1(rows["sigma"])]
        axes.errorbar(rows["year"], observed, reach, fmt="ko", ecolor=GREY, lw=0.8, label="Data")
        shade(axes, rows, "observed", "Fitted, but withheld")
        unit = measure_label(rows["measures"].iloc[0])
        by_year(axes, unit, words(name) + ("" if rows["weight"].any() else " (not fitted)"))
        if len(series) > FEW_SERIES:
            whole_numbers(axes, most=4)
    legend(figure)
    caption = (
        "Data with one standard deviation of their error, and the model at its mode "
        "with the posterior's 95 % interval. About two bars in three should reach the line, "
        "which joins only the years that have data."
    )
    return Picture("index_fits", figure, caption + remark(fits))


def _index_residuals(fits: pd.DataFrame) -> Picture:
    row, names = pd.factorize(fits["index"])
    errors = fits["observed"] - fits["predicted"]
    errors = errors.mask(fits["error"] == "lognormal", np.log(fits["observed"] / fits["predicted"]))
    figure, (axes,) = panels(1, height=0.6 + 0.26 * len(names))
    bubbles(axes, fits["year"], row, errors / fits["sigma"])
    whole_numbers(axes, most=12)
    axes.set_yticks(range(len(names)), [*map(words, names)])
    axes.set_ylim(len(names) - 0.4, -0.6)
    bubble_key(axes)
    legend(figure)
    caption = (
        "Residuals of the indices at the mode: filled where an index is above the model, and "
        "hollow below, with area for size. A column of one sign is a year that moved a whole "
        "survey, and among indices by age a diagonal is a cohort that the model misjudges."
    )
    return Picture("index_residuals", figure, caption + remark(fits))


def _samples(key: str, name: str, fits: pd.DataFrame) -> Picture:
    years = list(fits.groupby("year"))
    shown = years[-MOST_PANELS:]
    figure, grid = panels(
        len(shown), columns_for(len(shown), 4), height=1.4, sharex=True, sharey=True
    )
    edges = np.unique(fits[key])
    middles, widths = class_spans(edges, key)
    # A class twice as wide is drawn half as tall, or its width would pass for a peak.
    scale, is_even = widths.min() / widths, np.allclose(widths, widths[0])
    drawn = widths - 0.2 * widths.min()
    for axes, (year, rows) in zip(grid, shown, strict=True):
        observed, predicted = (rows[name].to_numpy() * scale for name in ("observed", "predicted"))
        bars(axes, middles[:-1], observed[:-1], width=drawn[:-1], color="#BDBDBD")
        bars(axes, middles[-1:], observed[-1:], width=drawn[-1], color="#858585")
        axes.plot(middles[:-1], predicted[:-1], color=BLUE)
        axes.plot(middles[-1], predicted[-1], "o", color=BLUE, markersize=3)
        whole_numbers(axes, most=6)
        axes.set_title(f"{year} (effective size {rows['effective_size'].iloc[0]:,.0f})")
    figure.supxlabel(UNITS[key])
    per = f"{widths.min():g} {'cm' if key == 'length' else 'yr'}"
    figure.supylabel("Share of fish" + ("" if is_even else f" per {per}"))
    caption = (
        f"{key.title()}s of {words(name)}: the data as bars, and the model at its mode as a line. "
        f"The dark bar and the dot are the open class, {edges[-1]:g}+. The first bar also holds "
        "any fish below it. A year with a larger effective sample size weighs more in the fit."
    )
    if len(shown) < len(years):
        caption += f" These are the last {len(shown)} of {len(years)} years."
    return Picture(f"{key}_fits_{name}", figure, caption)


def often_changed(by_age: pd.DataFrame) -> list[str]:
    """The selectivities that have too many curves to tell apart by a key."""
    if by_age.empty:
        return []
    counts = by_age.groupby("selectivity", sort=False)["from_year"].nunique()
    return list(counts.index[counts > MOST_BLOCKS])


def _selectivity(by_age: pd.DataFrame, by_length: pd.DataFrame) -> Picture:
    figure, grid = panels(2 if len(by_length) else 1)
    years, often = by_age.groupby("selectivity")["from_year"], often_changed(by_age)
    changes, is_latest = years.nunique() > 1, by_age["from_year"] == years.transform("max")
    shown = by_age[is_latest | ~by_age["selectivity"].isin(often)]
    blocks = shown.groupby(["selectivity", "from_year"], sort=False)
    for ((name, year), rows), style, shape in zip(blocks, line_styles(), cycle(SHAPES)):
        sexes = rows.pivot(index="age", columns="sex", values="value")
        text = words(name) + f", from {year}" * bool(changes[name])
        differ = bool(sexes.nunique(axis=1).max() > 1)
        grid[0].plot(sexes.iloc[:, 0], marker=shape, label=text + ", females" * differ, **style)
        if differ:
            grid[0].plot(
                sexes["male"],
                marker=shape,
                mfc="white",
                ms=5,
                lw=0.8,
                label=f"{text}, males",
                **style,
            )
        if len(by_length):
            own = by_length[(by_length["selectivity"] == name) & (by_length["from_year"] == year)]
            grid[1].plot(own["length"], own["value"], **style)
    top = max(1, by_age["value"].max())
    for axes, unit in zip(grid, UNITS.values(), strict=False):
        whole_numbers(axes, most=12)
        axes.set(xlabel=unit, ylabel="Selectivity", ylim=(-0.02, 1.05 * top))
    legend(figure, columns=3)
    caption = "Selectivity at the mode: how readily fish are caught, from 0 (never) to 1 (fully)."
    if often:
        caption += f" Of {joined(map(words, often))}, only the latest curve is drawn here."
    return Picture("selectivity", figure, caption)


def _biology(table: pd.DataFrame, changes: bool) -> Picture:
    shown = {
        "weight": "Weight (kg)",
        "unfished_biomass": "Unfished biomass (t)",
        "share_of_spawn": "Share of unfished spawn",
    }
    figure, grid = panels(3, columns=3, height=2.2)
    for axes, (column, title) in zip(grid, shown.items(), strict=True):
        for (sex, rows), style in zip(
            table.groupby("sex", sort=False), line_styles(), strict=False
        ):
            if rows[column].any():
                axes.plot(rows["age"], rows[column], label=f"{sex}s", **style)
        by_year(axes, title=title)
    figure.supxlabel(UNITS["age"])
    if table["sex"].nunique() > 1:
        grid[0].legend()
    caption = (
        "The biology of each age at the start of the year, at the mode. The peaks show which ages "
        "make up an unfished stock. A jump at the last age means that it holds all older fish too."
    )
    if changes:
        caption += " It is the mean of the years that the reference points take."
    return Picture("biology", figure, caption)


def _correlations(rows: pd.DataFrame, results: Results) -> Table:
    table = {
        "Scenario": rows["scenario"].map(results.compared),
        "Index": rows["index"].map(words),
        "Years": rows["years"],
        "Correlation": rows["correlation"],
        "Correlation of logs": rows["log_correlation"],
        "Slope of logs": rows["log_slope"],
    }
    caption = (
        "Recruitment correlations: each index of recruitment against the model's recruits at the "
        "mode. A slope of 1 means that they are proportional."
    )
    return Table(pd.DataFrame(table), caption, decimals=2)
