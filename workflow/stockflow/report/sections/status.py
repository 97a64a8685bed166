"""Stock status and yields, with their uncertainty."""

from collections.abc import Iterator, Sequence

import pandas as pd
from matplotlib.figure import Figure

from stockflow.report.blocks import Block, Picture
from stockflow.report.drawing import (
    BLUE,
    GREY,
    band,
    boxes,
    by_year,
    legend,
    panels,
    reference_lines,
    whole_numbers,
)
from stockflow.report.gaps import is_withheld, remark, shade
from stockflow.report.marks import columns_for
from stockflow.report.results import Results
from stockflow.report.sections import kobe
from stockflow.report.sections.reference_points import rate_cap
from stockflow.report.wording import label, span_of_ages

RATIOS = ("depletion", "exploitable_depletion", "recruitment_ratio", "spawning_potential_ratio")
REQUESTED = {
    "mean_fishing_mortality": "Mean F is the plain mean of fishing mortality over its ages.",
    "total_biomass": "Total and summary biomass are at the start of the year.",
    "summary_biomass": "",
    "dynamic_unfished_ssb": "Dynamic unfished biomass is what the same biology and recruitment "
    "deviations would have given with no fishing. The limit and the target are not shares of it.",
    "dynamic_depletion": "",
}
BOXES = (
    "The black bar is the median. A box holds half of the posterior, and its line 95 %. A bar "
    "alone is a value with no uncertainty in the model."
)


def blocks(results: Results) -> Iterator[Block]:
    """The featured scenario's history, and the compared scenarios' status."""
    if results.sound.empty:
        return
    yield _trajectories(results)
    yield from _requested(results)
    if results.trajectory("harvest_rate", "median")[results.featured].notna().any():
        yield _phase_plot(results)
    yield from kobe.blocks(results)
    if not results.compared:
        return
    year = results.last_year
    figure = _boxes(results, RATIOS)
    status = figure.axes[RATIOS.index(results.target_depletion)]
    reference_lines(status, results.reference_depletions, upright=True)
    legend(figure)
    caption = (
        f"Stock status in {year}. {BOXES} The reference lines are those of the scenario shown in "
        "detail."
    )
    rows = results["quantities"]
    yield Picture("status", figure, caption + remark(rows[rows["quantity"].isin(RATIOS)]))
    figure = _boxes(results, ("fishing_mortality", "recent_fishing_mortality_max"))
    caption = f"Fishing mortality (F) of the hardest-fished age, in {year} and recently. {BOXES}"
    yield Picture("fishing_mortality", figure, caption + remark(rows))
    figure = _boxes(results, ("msy", "target_yield"))
    yield Picture("yields", figure, f"Long-term yields of all fleets together. {BOXES}")


def _reachable_rates(results: Results) -> dict[str, float]:
    """A target or limit that no rate reaches has the cap for its rate, and so gets no line."""
    cap = rate_cap(results, [results.featured])
    rates = results.reference_rates.items()
    return {point: rate for point, rate in rates if point == "msy" or rate <= cap}


def _trajectories(results: Results) -> Picture:
    paths, depletion = results.of_featured("trajectories"), results.target_depletion
    lines = {depletion: results.reference_depletions, "harvest_rate": _reachable_rates(results)}
    figure, grid = panels(4, sharex=True)
    for axes, name in zip(grid, ("ssb", depletion, "recruitment", "harvest_rate"), strict=True):
        rows = paths[paths["quantity"] == name]
        band(axes, rows, "median", "Median and 95 % interval")
        axes.plot(rows["year"], rows["mode"], "k-", linewidth=0.7, label="Mode")
        reference_lines(axes, lines.get(name, {}))
        shade(axes, rows, "median")
        by_year(axes, title=label(name))
    legend(figure, columns=6)
    time = results.spawning_time(results.featured)
    when = f"{100 * time:g} % of the way through" if time else "at the start of"
    caption = (
        f"The stock through time. Spawning biomass is {when} the year, and exploitable "
        "biomass before the year's catch. The harvest rate is the share of the hardest-fished "
        "age that is caught in a year. A mode far from the median means a skewed posterior."
    )
    if time:
        caption += " In the year after the last catch, nothing is caught before spawning."
    return Picture("trajectories", figure, caption + remark(paths))


def _requested(results: Results) -> Iterator[Picture]:
    """The quantities by year that the reference points' settings add."""
    paths = results.of_featured("trajectories")
    if not (names := [name for name in REQUESTED if name in set(paths["quantity"])]):
        return
    points = results.reference_settings(results.featured)
    spans = {"mean_fishing_mortality": points.mean_f_ages, "summary_biomass": points.summary_ages}
    figure, grid = panels(len(names), columns_for(len(names), 3), height=2.4, sharex=True)
    for axes, name in zip(grid, names, strict=True):
        rows = paths[paths["quantity"] == name]
        band(axes, rows, "median", "Median and 95 % interval")
        axes.plot(rows["year"], rows["mode"], "k-", linewidth=0.7, label="Mode")
        if name == "dynamic_unfished_ssb":
            band(axes, paths[paths["quantity"] == "ssb"], "median", "Spawning biomass as fished")
        shade(axes, rows, "median")
        span = spans.get(name)
        ages = f", {span_of_ages(span.first, span.last)}" if span else ""
        by_year(axes, title=label(name) + ages)
        whole_numbers(axes, most=5)
    legend(figure)
    caption = " ".join(["Yearly medians.", *filter(None, map(REQUESTED.get, names))])
    shown = paths[paths["quantity"].isin(names)]
    yield Picture("more_trajectories", figure, caption + remark(shown))


def _phase_plot(results: Results) -> Picture:
    depletion, paths = results.target_depletion, results.of_featured("trajectories")
    rate = paths[paths["quantity"] == "harvest_rate"].set_index("year")
    biomass = paths[paths["quantity"] == depletion].set_index("year").loc[rate.index]
    figure, (axes,) = panels(1, height=4.6)
    axes.plot(biomass["median"], rate["median"], "-", color=GREY, linewidth=0.8, zorder=1)
    dots = axes.scatter(biomass["median"], rate["median"], c=rate.index, cmap="viridis_r", s=22)
    figure.colorbar(dots, label="Year", format="{x:.0f}")
    x, y = biomass.iloc[-1], rate.iloc[-1]
    name = f"{x.name}, with 95 % intervals" if pd.notna(y["median"]) else None
    axes.plot([x["lower"], x["upper"]], [y["median"]] * 2, "-", color=BLUE, label=name)
    axes.plot([x["median"]] * 2, [y["lower"], y["upper"]], "-", color=BLUE)
    reference_lines(axes, results.reference_depletions, upright=True)
    reference_lines(axes, _reachable_rates(results))
    axes.set(xlabel=label(depletion), ylabel=label("harvest_rate"))
    axes.set_xlim(left=0)
    axes.set_ylim(bottom=0)
    legend(figure)
    caption = (
        "Phase plot of yearly medians, with the last year's 95 % intervals as a cross. "
        "Up and to the left is a smaller stock that is fished harder."
    )
    return Picture("phase_plot", figure, caption + remark(paths))


def _boxes(results: Results, quantities: Sequence[str]) -> Figure:
    height = 0.22 * len(results.compared) + 0.6
    figure, grid = panels(len(quantities), height=height, sharey=True)
    for axes, name in zip(grid, quantities, strict=True):
        rows = results.quantity(name).loc[list(results.compared)]
        boxes(axes, rows, list(results.compared.values()))
        axes.set_xlabel(label(name))
        axes.set_xlim(left=0)
        if is_withheld(rows, "median").all():
            axes.set_xticks([])
            axes.text(0.5, 0.5, "Withheld", ha="center", transform=axes.transAxes)
    return figure
