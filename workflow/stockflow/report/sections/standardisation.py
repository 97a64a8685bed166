"""How one index came from its records: areas, steps, effects, influence and residuals."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from stockflow.report.blocks import Block, Picture
from stockflow.report.drawing import (
    BLUE,
    GREY,
    ORANGE,
    WIDTH,
    by_year,
    legend,
    panels,
    tick,
    whole_numbers,
)
from stockflow.report.gaps import line, remark, shade
from stockflow.report.wording import words

MOST_PANELS = 24
MOST_INFLUENTIAL = 3
# Half the 95 % point of chi-squared on one degree of freedom.
LIKELIHOOD_DROP = 1.92


def blocks(name: str, tables: Mapping[str, pd.DataFrame]) -> Iterator[Block]:
    """From one index's rows of each table."""
    areas, effects = tables["catch_rate_areas"], tables["catch_rate_effects"]
    if len(areas) and (areas["imputed"].any() or len(tables["catch_rate_steps"])):
        yield _areas(name, areas)
    if len(steps := tables["catch_rate_steps"]) and steps["step"].nunique() > 1:
        yield _steps(name, steps)
    if len(effects):
        yield _effects(name, effects)
        yield _influence(name, tables)
    if len(residuals := tables["catch_rate_residuals"]):
        yield _residuals(name, residuals)
    if len(profile := tables["box_cox"]):
        yield _box_cox(name, profile)


def _areas(name: str, cells: pd.DataFrame) -> Picture:
    areas = list(cells.groupby("area", sort=False))
    shown = areas[:MOST_PANELS]
    figure, grid = panels(len(shown), columns=4, height=1.8, sharex=True, sharey=True)
    for axes, (_, rows) in zip(grid, shown, strict=True):
        line(axes, rows, "value", label="Predicted")
        shade(axes, rows, "value")
        if len(imputed := rows[rows["imputed"].astype(bool) & rows["value"].notna()]):
            axes.plot(imputed["year"], imputed["value"], "o", color=ORANGE, label="Imputed")
    for axes, (area, rows) in zip(grid, shown, strict=True):
        weight = rows["weight"].iloc[0]
        by_year(axes, title=words(area) + f" ({weight:.0%})" * bool(pd.notna(weight)))
        whole_numbers(axes, most=4)
    figure.supylabel("Catch rate / the index's mean")
    legend(figure)
    caption = f"The index {words(name)} in {len(shown)} of {len(areas)} areas, with their weights."
    return Picture(f"catch_rate_areas_{name}", figure, caption + remark(cells))


def _steps(name: str, table: pd.DataFrame) -> Picture:
    steps = list(table.groupby("step", sort=False))[-MOST_PANELS:]
    figure, grid = panels(len(steps), columns=4, height=1.7, sharex=True, sharey=True)
    for place, (axes, (_, rows)) in enumerate(zip(grid, steps, strict=True)):
        if place:
            before = steps[place - 1][1]
            line(axes, before, "value", color=GREY, lw=1, label="The step before")
        line(axes, rows, "value", color=BLUE, label="This step")
        shade(axes, rows, "value")
    for axes, (step, _) in zip(grid, steps, strict=True):
        by_year(axes, title=str(step).replace("_", " "))
        whole_numbers(axes, most=4)
    figure.supylabel("Index (mean 1)")
    legend(figure)
    caption = f"Step plot of {words(name)}. A term matters where its two lines part."
    return Picture(f"catch_rate_steps_{name}", figure, caption + remark(table))


def _draw_effect(axes: Axes, rows: pd.DataFrame, places: pd.Series) -> None:
    axes.axhline(1, color=GREY, linewidth=0.6)
    axes.vlines(places, rows["lower"], rows["upper"], color=BLUE, linewidth=1)
    axes.plot(places, rows["effect"], "o" if rows["at"].isna().all() else "o-", color=BLUE, lw=0.8)


def _name_bins(axes: Axes, rows: pd.DataFrame) -> None:
    names = [str(level).removesuffix(".0")[:14] for level in rows["level"]]
    if rows["at"].notna().all():
        names = [tick(float(f"{middle:.3g}")) for middle in rows["at"]]
    # Every name gets the same room, so the longest decides.
    crowded = len(names) * max(map(len, names)) > 22
    axes.set_xticks(rows["bin"], names, rotation=90 if crowded else 0, fontsize=7)
    if rows["effect"].isna().any():
        axes.set_xlim(rows["bin"].min() - 0.5, rows["bin"].max() + 0.5)


def _effects(name: str, table: pd.DataFrame) -> Picture:
    terms = list(table.groupby(["part", "term"], sort=False))[:MOST_PANELS]
    figure, grid = panels(len(terms), columns=4, height=2.0)
    for axes, ((part, term), rows) in zip(grid, terms, strict=True):
        is_number = rows["at"].notna().all()
        _draw_effect(axes, rows, rows["at" if is_number else "bin"])
        if not is_number:
            _name_bins(axes, rows)
        axes.set_title(words(term)[:28] + ("" if part == "catch" else f"\n({part})"))
    figure.supylabel("Multiplier")
    caption = (
        f"Effects in {words(name)}, against the average record, with 95 % intervals for fixed "
        "terms. Those of presence multiply the odds of a catch. Vessels and other large groupings "
        "are shown in ranks, from the least effect to the greatest."
    )
    return Picture(f"catch_rate_effects_{name}", figure, caption + remark(table))


def _influence(name: str, tables: Mapping[str, pd.DataFrame]) -> Picture:
    effects, shares, influences = (
        tables[f"catch_rate_{title}"].groupby(["part", "term"], sort=False)
        for title in ("effects", "distributions", "influence")
    )
    strength = influences["influence"].agg(lambda values: np.abs(np.log(values)).mean())
    chosen = strength.nlargest(MOST_INFLUENTIAL).index
    figure = Figure(figsize=(WIDTH, 5.6), layout="constrained")
    widths = [3, 1.2] * len(chosen)
    grid = figure.subplots(2, len(widths), sharex="col", width_ratios=widths, height_ratios=[1, 3])
    for column, key in enumerate(chosen):
        (top, corner), (bubbles, side) = grid[:, 2 * column : 2 * column + 2]
        effect, share, influence = (one.get_group(key) for one in (effects, shares, influences))
        corner.remove()
        _draw_effect(top, effect, effect["bin"])
        top.set_title(words(key[1])[:28] + ("" if key[0] == "catch" else f" ({key[0]})"))
        area = 70 * share["share"] / share["share"].max()
        bubbles.scatter(share["bin"], share["year"], s=area, color=BLUE, alpha=0.6, linewidths=0)
        # Withheld years keep their place on the axis.
        bubbles.update_datalim(share[["bin", "year"]].to_numpy(dtype=float))
        bubbles.yaxis.get_major_locator().set_params(integer=True)
        bubbles.margins(x=0.12)
        _name_bins(bubbles, effect)
        side.sharey(bubbles)
        side.axvline(1, color=GREY, linewidth=0.6)
        side.plot(influence["influence"], influence["year"], color="black")
        side.tick_params(labelleft=False, labelsize=7)
        side.tick_params(axis="x", labelrotation=90)
        side.set_xlabel("Influence")
    grid[0, 0].set_ylabel("Multiplier")
    caption = (
        f"The most influential terms of {words(name)}: each one's effect (top), each year's share "
        "of records (circles), and its influence (right). Where influence is above 1, the term "
        "raised that year's plain catch rate, and standardising lowers it."
    )
    return Picture(
        f"catch_rate_influence_{name}", figure, caption + remark(tables["catch_rate_distributions"])
    )


def _residuals(name: str, table: pd.DataFrame) -> Picture:
    views = table.groupby(["part", "view"], sort=False)
    figure, grid = panels(len(views), columns=3, height=2.4)
    across = {"normal": "Normal quantile", "year": "Year", "fitted": "Fitted value"}
    for axes, ((part, view), rows) in zip(grid, views, strict=True):
        if view == "normal":
            axes.axline((0, 0), slope=1, color=GREY, linewidth=0.8)
            axes.set(
                title=f"The model of {part}", ylabel=f"{rows['kind'].iloc[0].title()} residual"
            )
        else:
            for level in (-0.674, 0, 0.674):
                axes.axhline(level, color=GREY, linewidth=0.6)
            axes.vlines(rows["at"], rows["lower_quartile"], rows["upper_quartile"], color=BLUE)
        axes.plot(rows["at"], rows["median"], "o", color=BLUE, markersize=2.5)
        axes.set_xlabel(across[view])
        if view == "year":
            whole_numbers(axes, most=5)
    caption = (
        f"Residuals of {words(name)}: against normal quantiles, then medians and quartiles. Under "
        "the right model they follow the grey lines. Deviance residuals need only stay level."
    )
    return Picture(f"catch_rate_residuals_{name}", figure, caption + remark(table))


def _box_cox(name: str, profile: pd.DataFrame) -> Picture:
    figure, (axes,) = panels(1, height=2.0)
    axes.plot(profile["power"], profile["log_likelihood"])
    axes.axhline(-LIKELIHOOD_DROP, color=GREY, linewidth=0.6)
    axes.set(xlabel="Power", ylabel="Log-likelihood, less its best")
    best = profile.loc[profile["log_likelihood"].idxmax(), "power"]
    caption = (
        f"Box-Cox profile of the positive catches of {words(name)}, which is best at a power of "
        f"{best:.2f}. A power of 0 is the logarithm, and 0.33 the cube root."
    )
    return Picture(f"box_cox_{name}", figure, caption)
