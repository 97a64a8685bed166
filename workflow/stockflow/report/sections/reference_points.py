"""Reference points, and the yield curves that they lie on."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from stockflow.report.blocks import Block, Picture, Table, Text
from stockflow.report.drawing import BLUE, GREY, MOST_POOLS, REFERENCE_LINES, legend, panels
from stockflow.report.results import Results
from stockflow.report.through_time import reference_years
from stockflow.report.wording import interval, label, words

POINTS = {"msy": "MSY", "target": "Target", "limit": "Limit", "spr": "SPR", "f01": "F0.1"}
ROWS = {
    "harvest_rate": "Harvest rate",
    "fishing_mortality": "F (per year)",
    "spawning_potential_ratio": "Spawning per recruit / unfished",
    "depletion": "Spawning biomass / unfished",
    "exploitable_depletion": "Exploitable biomass / unfished",
    "yield": "Yield (t)",
    "catch_rate": "Catch rate",
    "effort": "Effort",
}
BY_SCENARIO = {
    "msy": "MSY (t)",
    "effort_msy": "Effort at MSY",
    "catch_rate_msy": "Catch rate at MSY",
    "target_yield": "Yield at the target (t)",
    "effort_target": "Effort at the target",
    "catch_rate_target": "Catch rate at the target",
    "fishing_mortality_msy": "F at MSY (per year)",
    "fishing_mortality_f01": "F0.1 (per year)",
    "mcy": "MCY (t)",
    "cay": "CAY (t)",
}
MARKS = {"msy": "o", "target": "s", "limit": "v", "f01": "D"}


def blocks(results: Results) -> Iterator[Block]:
    """Each pool's points, the curves, and the compared scenarios' points."""
    if results.sound.empty:
        return
    if years := reference_years(results, results.sound["scenario"]):
        yield Text(years)
    for pool, members in results.pools.items():
        whose = f" of the pooled scenarios{results.in_pool(pool)}" * (len(results.sound) > 1)
        yield _points(results.of_pool("pooled_quantities", pool), whose, rate_cap(results, members))
    if not results.pools:
        whose, cap = f" of {words(results.featured)}", rate_cap(results, [results.featured])
        yield _points(results.of_featured("quantities"), whose, cap)
    yield _curves(results)
    if results.compared:
        yield _by_scenario(results)


def _quantity(measure: str, point: str) -> str:
    if measure == "yield":
        return "msy" if point == "msy" else f"{point}_yield"
    return f"{measure}_{point}"


def rate_cap(results: Results, scenarios: list[str]) -> float:
    """Just under the highest rate that a reference point may have, where the curves end."""
    ends = results["yield_curves"].groupby("scenario")["fishing_mortality"].max()[scenarios]
    return float(-np.expm1(-ends.min())) - 1e-5


def _points(rows: pd.DataFrame, whose: str, cap: float) -> Table:
    texts = dict(zip(rows["quantity"], rows.apply(interval, axis=1), strict=True))
    table = pd.DataFrame(
        {
            heading: {name: texts.get(_quantity(key, point), "") for key, name in ROWS.items()}
            for point, heading in POINTS.items()
        }
    )
    caption = (
        f"Reference points{whose}: medians and 95 % intervals of the long-term state under each "
        "harvest rate, for all fleets together."
    )
    rates = rows.set_index("quantity").loc[[f"harvest_rate_{point}" for point in POINTS]]
    for (point, heading), median in zip(POINTS.items(), rates["median"], strict=True):
        if median > cap and point != "msy":
            table[heading] = ["out of reach", *[""] * (len(table) - 1)]
    if (rates["upper"] > cap).any():
        caption += f" No rate is sought above the harvest cap's threshold, {cap:.3g}."
    if rates["median"]["harvest_rate_msy"] > cap:
        caption += " Yield still rises there, so the cap decides MSY, its rate and its biomass."
    caption += " SPR is the chosen level of spawning per recruit."
    if "mcy" in texts:
        caption += (
            f" The maximum constant yield, MCY = 0.25 x F0.1 x unfished biomass, is {texts['mcy']} "
            f"t. The current annual yield (CAY), next year's catch at F0.1, is {texts['cay']} t."
        )
    if "effort_msy" in texts:
        caption += " Catch rate and effort are in the units of their index."
    return Table(table[table.ne("").any(axis=1)].reset_index(names="Quantity"), caption)


def _by_scenario(results: Results) -> Table:
    modes = results["quantities"].pivot(index="scenario", columns="quantity", values="mode")
    table = modes.loc[list(results.compared), [name for name in BY_SCENARIO if name in modes]]
    table = table.rename(index=results.compared, columns=BY_SCENARIO)
    return Table(table.reset_index(names="Scenario"), "Reference points at each scenario's mode.")


def _curves(results: Results) -> Picture:
    leads = [members[0] for members in results.pools.values()][:MOST_POOLS] or [results.featured]
    figure, grid = panels(3 * len(leads), columns=3, height=2.5)
    for row, scenario in enumerate(leads):
        _draw_curves(results, scenario, grid[3 * row : 3 * row + 3])
    legend(figure)
    caption = (
        "Long-term yield at the mode. MSY is the top of the yield curve, or its end if yield still "
        "rises at the harvest cap. Fishing mortality (F) is that of the hardest-fished age. "
        "At F0.1, yield per recruit, by Baranov's equation, rises a tenth as steeply as it does "
        "at no fishing."
    )
    return Picture("yield_curves", figure, caption)


def _draw_curves(results: Results, scenario: str, grid: list[Axes]) -> None:
    curves, own = (
        table[table["scenario"] == scenario]
        for table in (results["yield_curves"], results["quantities"])
    )
    mode = own.set_index("quantity")["mode"]
    points = pd.DataFrame(
        {
            key: {point: mode[_quantity(key, point)] for point in MARKS}
            for key in ("fishing_mortality", "depletion", "yield")
        }
    )
    points["yield_per_recruit"] = np.interp(
        points["fishing_mortality"], curves["fishing_mortality"], curves["yield_per_recruit"]
    )
    curves = curves.assign(depletion=curves["ssb"] / mode["ssb0"])
    curves = curves[curves["fishing_mortality"] <= 3 * points["fishing_mortality"].max()]
    pairs = (
        ("fishing_mortality", "yield_per_recruit"),
        ("fishing_mortality", "yield"),
        ("depletion", "yield"),
    )
    cap = rate_cap(results, [scenario])
    marks = {x: mark for x, mark in MARKS.items() if x == "msy" or mode[f"harvest_rate_{x}"] < cap}
    for axes, (x, y) in zip(grid, pairs, strict=True):
        axes.plot(curves[x], curves[y], "-", color=BLUE)
        for point, mark in marks.items():
            colour = REFERENCE_LINES[point][1] if point in REFERENCE_LINES else GREY
            place = points[x][point], points[y][point]
            axes.plot(*place, mark, color=colour, markersize=6, label=POINTS[point])
        axes.set(xlabel=label(x), ylabel=label(y))
        axes.set_xlim(left=0)
        axes.set_ylim(bottom=0)
    if len(results["scenarios"]) > 1:
        grid[0].set_title(words(scenario)).set_in_layout(len(scenario) < 40)
