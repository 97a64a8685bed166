"""Survival from the catch-curve mixture models."""

from collections.abc import Iterator

import pandas as pd

from stockflow.report.blocks import Block, Picture, Table
from stockflow.report.drawing import BLUE, band, by_year, legend, panels, whole_numbers
from stockflow.report.results import Results
from stockflow.report.wording import label, words

METHODS = {"random_lengths": "Random lengths", "age_given_length": "Age given length"}
GROWTH = {
    "rate": "Growth rate (per year)",
    "age_at_zero_length": "Age at zero length (years)",
    "variance": "Variance of length",
}
LARGEST_BUBBLE = 150


def blocks(results: Results) -> Iterator[Block]:
    """Each model's survival, its settings and growth, and the ages that it finds."""
    if (survival := results["survival"]).empty:
        return
    series = survival.groupby("series", sort=False)
    figure, grid = panels(len(series), columns=3, height=2.4, sharex=True, sharey=True)
    for axes, (_, rows) in zip(grid, series, strict=True):
        band(axes, rows, "value")
        axes.plot(rows["year"], rows["value"], "o", color=BLUE, markersize=2)
    for axes, (name, _) in zip(grid, series, strict=True):
        by_year(axes, title=words(name))
    # One all but infinite interval would flatten every panel.
    grid[0].set_ylim(top=min(grid[0].get_ylim()[1], 2 * survival["value"].max()))
    figure.supylabel("Survival (fraction a year)")
    caption = (
        "Survival, with 95 % intervals where there is a bootstrap. It is a cohort's abundance over "
        "that of the next younger, so a weak year class raises it and a strong one lowers it. "
        "It can therefore exceed 1."
    )
    yield Picture("survival", figure, caption)
    models = results["survival_models"]
    yield _models(models)
    ages = results["survival_ages"]
    yield _ages(ages, models.drop_duplicates("method"))


def _models(models: pd.DataFrame) -> Table:
    drawn = models["bootstrap_samples"].astype(str) + ", of " + models["resampled"]
    table = pd.DataFrame(
        {
            "Model": models["series"].map(words),
            "Method": models["method"].map(METHODS),
            "Weighting": models["weighting"],
            "Bootstrap draws": drawn.where(models["bootstrap_samples"] > 0, "none"),
        }
    )
    growth = models[["asymptotic_length", "rate", "age_at_zero_length", "variance"]]
    caption = "The models and their growth, which only those of random lengths estimate."
    return Table(table.join(growth.rename(columns=GROWTH).rename(columns=label)), caption)


def _ages(ages: pd.DataFrame, models: pd.DataFrame) -> Picture:
    figure, grid = panels(len(models), columns=1, height=2.9, sharex=True)
    for axes, model in zip(grid, models.itertuples(), strict=True):
        rows = ages[ages["series"] == model.series]
        areas = rows[["fish", "fitted"]].div(rows.groupby("year")["fish"].transform("sum"), axis=0)
        areas = areas.clip(lower=0) * LARGEST_BUBBLE / areas.max(axis=None)
        at = rows["year"], rows["age"]
        axes.scatter(*at, s=areas["fish"], color=BLUE, alpha=0.5, linewidths=0, label="Sampled")
        axes.scatter(
            *at, s=areas["fitted"], color="none", edgecolors="black", linewidths=0.6, label="Fitted"
        )
        whole_numbers(axes)
        axes.yaxis.get_major_locator().set_params(integer=True)  # type: ignore[call-arg]
        whose = "aged fish" if model.method == "age_given_length" else "all measured fish"
        axes.set(title=f"{words(model.series)}: {whose}", ylabel="Age (years)")
        axes.margins(y=0.08)
    legend(figure)
    caption = (
        "Ages beside the catch curve, for the first model of each method. A circle's area is the "
        "age's share of that year's fish. Fish that were not aged are shared out by their size. "
        "The model fits where each disc just fills its ring."
    )
    return Picture("survival_ages", figure, caption)
