"""The featured scenario's parameters, selectivity and biology, where they change by year."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.ticker import MaxNLocator

from stockflow.report.blocks import Block, Picture
from stockflow.report.drawing import band, legend, panels, whole_numbers
from stockflow.report.marks import series_panels
from stockflow.report.names import parameter
from stockflow.report.results import Results
from stockflow.report.sections.fits import UNITS, often_changed
from stockflow.report.through_time import BY_YEAR
from stockflow.report.wording import words

PANELS_A_FIGURE = 18
BIOLOGY = {
    "weight": "Weight (kg)",
    "catch_weight": "Weight in the catch (kg)",
    "maturity": "Share mature",
    "fecundity": "Fecundity",
    "natural_mortality": "Natural mortality (per year)",
}


def blocks(results: Results) -> Iterator[Block]:
    """Nothing for a model in which every year is alike."""
    if (paths := results.of_featured("trajectories")).empty:
        return
    paths = paths[paths["quantity"].str.endswith(BY_YEAR) & (paths["year"] <= results.last_year)]
    changing = list(paths.groupby("quantity", sort=False))
    for page, first in enumerate(range(0, len(changing), PANELS_A_FIGURE), 1):
        name = "parameters_by_year" + f"_{page}" * (page > 1)
        yield _parameters(name, changing[first : first + PANELS_A_FIGURE])
    by_age, by_length = map(results.of_featured, ("selectivity", "length_selectivity"))
    for name in often_changed(by_age):
        key, rows = "age", by_age[by_age["selectivity"] == name]
        own = by_length[by_length["selectivity"] == name] if len(by_length) else by_length
        # Blocks may mix curves by age and by length, and then only ages cover every year.
        if set(own.get("from_year", ())) == set(rows["from_year"]):
            key, rows = "length", own.assign(sex="all")
        yield _selectivity(name, rows, key, results.last_year)
    if len(biology := results.of_featured("biology_by_year")):
        yield _biology(biology)


def _parameters(name: str, changing: list[tuple[str, pd.DataFrame]]) -> Picture:
    figure, grid = series_panels(len(changing), 2.2, sharex=True)
    for axes, (quantity, rows) in zip(grid, changing, strict=True):
        band(axes, rows, "median", "Median and 95 % interval")
        axes.plot(rows["year"], rows["mode"], "k-", linewidth=0.7, label="Mode")
        whole_numbers(axes, most=5)
        axes.set_title(parameter(quantity.removesuffix(BY_YEAR), ":\n"))
    legend(figure)
    caption = (
        "Parameters that change through time: each year's median, with its blocks, covariate and "
        "deviations together. The scales do not start at 0."
    )
    return Picture(name, figure, caption)


def _selectivity(name: str, rows: pd.DataFrame, key: str, last_year: int) -> Picture:
    years = np.arange(rows["from_year"].min(), last_year + 1)
    sexes = {
        sex: own.pivot(index="from_year", columns=key, values="value").reindex(years).ffill()
        for sex, own in rows.groupby("sex", sort=False)
    }
    if "male" in sexes and sexes["male"].equals(sexes["female"]):
        sexes = {"all": sexes["female"]}
    figure, grid = panels(2 * len(sexes), height=3.0)
    dates = ScalarMappable(Normalize(years[0], years[-1]), "viridis_r")
    for (sex, table), curves, surface in zip(sexes.items(), grid[::2], grid[1::2], strict=True):
        for year, values in table.iterrows():
            curves.plot(values, "-", color=dates.to_rgba(year), linewidth=0.9)
        whole_numbers(curves, most=10)
        title = words(name) + f", {sex}s" * (sex != "all")
        curves.set(xlabel=UNITS[key], ylabel="Selectivity", ylim=(-0.02, 1.05), title=title)
        ticks = MaxNLocator(6, integer=True, steps=[1, 2, 5, 10])
        figure.colorbar(dates, ax=curves, label="Year", format="{x:.0f}", ticks=ticks)
        mesh = surface.pcolormesh(
            years, table.columns, table.T, cmap="Blues", vmin=0, vmax=1, rasterized=True
        )
        whole_numbers(surface, most=5)
        surface.yaxis.set_major_locator(MaxNLocator(8, integer=True))
        surface.set_ylabel(UNITS[key])
        figure.colorbar(mesh, ax=surface, label="Selectivity")
    caption = (
        f"Selectivity of {words(name)} through time, at the mode. On the left is each year's "
        "curve, darker for later years. On the right the same values are a map, darker where fish "
        "are caught more readily."
    )
    return Picture(f"selectivity_by_year_{name}", figure, caption)


def _biology(table: pd.DataFrame) -> Picture:
    shown: dict[str, pd.DataFrame] = {}
    for sex, rows in table.groupby("sex", sort=False):
        for column, title in BIOLOGY.items():
            values = rows.pivot(index="year", columns="age", values=column)
            is_repeat = column == "catch_weight" and rows[column].equals(rows["weight"])
            if (values.max() > values.min() * (1 + 1e-9)).any() and not is_repeat:
                shown[title + f", {sex}s" * (sex != "all")] = values
    figure, grid = panels(len(shown), height=2.6, sharex=True)
    ages = ScalarMappable(Normalize(table["age"].min(), table["age"].max()), "viridis_r")
    for axes, (title, values) in zip(grid, shown.items(), strict=True):
        are_alike = values.nunique(axis=1).max() == 1
        for age, line in values.items():
            axes.plot(line, "-", color="black" if are_alike else ages.to_rgba(age), linewidth=1)
        whole_numbers(axes)
        axes.set_title(title + ", all ages" * bool(are_alike))
        axes.set_ylim(0, 1.05 * values.max(axis=None))
    figure.colorbar(ages, ax=grid, label=UNITS["age"], ticks=MaxNLocator(8, integer=True))
    caption = (
        "Biology by year, at the mode, with a line for each age. What is the same in every year is "
        "not drawn."
    )
    return Picture("biology_by_year", figure, caption)
