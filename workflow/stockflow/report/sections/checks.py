"""The verdicts, and the checks that every scenario gets."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib import colormaps

from stockflow.report.blocks import Block, Picture, Table
from stockflow.report.drawing import (
    BLUE,
    GREY,
    ORANGE,
    RED,
    by_year,
    legend,
    name_rows,
    panels,
    whole_numbers,
)
from stockflow.report.gaps import remark, shade
from stockflow.report.marks import FEW_SERIES, columns_for, is_wide, log_ticks, series_panels
from stockflow.report.names import parameter
from stockflow.report.results import Results
from stockflow.report.wording import label, measure_label, number, words

NAMES = {
    "catch_shortfall": "Catch not taken",
    "gradient": "Largest gradient",
    "crease_gradient": "Largest gradient along the crease that holds the mode",
    "hessian": "Hessian is positive definite",
    "bounds": "Parameters at a bound",
    "scale": "Share of draws that miss the level",
    "stock_size": "Share of draws at the top of the prior",
    "rhat": "R-hat",
    "ess": "Effective sample size",
    "starts": "Starts that agree",
    "peels": "Retrospective peels",
    "mohns_rho": "Mohn's rho",
    "mase": "Hindcast MASE",
    "runs_test": "Runs test (p)",
    "index_drift": "Drift in an index",
    "error": "Diagnostic not made",
    "leave_one_out": "Change in depletion without",
    "production_model": "Production model's change in",
    "predictive_spread": "Predictive spread (p)",
    "predictive_trend": "Predictive trend (p)",
    "predictive_mean": "Predictive means (p)",
    "self_test": "Self-test bias",
}
# These inform, or sum the others up.
UNJUDGED = ("likelihood", "prior_shift", "prior_contraction", "verdict", "examination")
# Their subject is whichever quantity is worst, which differs between scenarios.
OF_THE_WORST = ("rhat", "ess", "tail")
SUBJECTS = {
    "ssb": "spawning biomass",
    "ssb0": "unfished spawning biomass",
    "msy": "MSY",
    "r0": "unfished recruits",
}
COUNTS = ("hessian", "bounds", "starts", "peels", "divergences", "ess")
RETROSPECTIVE = {"ssb": "spawning biomass", "harvest_rate": "harvest rate"}
MOST_UNFOLDED, MOST_PANELS, MOST_NAMED_PEELS = 12, 24, 10
YEARS_BEFORE_FORECASTS = 10
# One wild scenario would otherwise squeeze the rest together.
FURTHEST = {"mohns_rho": 2, "mase": 5}


def blocks(results: Results) -> Iterator[Block]:
    """Every verdict, the checks across the grid, and then the featured scenario's."""
    if (table := results["diagnostics"]).empty:
        return
    table = table.assign(passed=table["passed"].astype("boolean"))
    own = table[table["scenario"] == results.featured]
    yield from _verdicts(table[table["check"] == "verdict"], results.featured)
    if len(results.sound) > 1:
        sound = table[table["scenario"].isin(results.sound["scenario"])]
        yield _tally(sound)
        spread = sound[sound["check"].isin(FURTHEST) & np.isfinite(sound["value"])]
        if len(spread):
            yield _across(spread, results.featured)
    if len(judged := own[~own["check"].isin(UNJUDGED)]):
        yield _listed(judged, results.featured)
    values = own.set_index(["check", "subject"])["value"].to_dict()
    if len(peels := results.of_featured("retrospectives")) and peels["peel"].any():
        yield _retrospectives(peels, values)
    if len(forecasts := results.of_featured("hindcasts")):
        yield _hindcasts(forecasts, results.of_featured("index_fits"), values)
    estimates = results.of_featured("quantities")
    if "prior_median" in estimates and len(rows := estimates.dropna(subset="prior_median")):
        yield _priors(rows, values)


def _name(check: str) -> str:
    return NAMES.get(check, label(check))


def _subject(name: str) -> str:
    return SUBJECTS.get(name, words(name))


def _verdicts(rows: pd.DataFrame, featured: str) -> Iterator[Table]:
    table = pd.DataFrame({"Scenario": rows["scenario"].map(words), "Verdict": rows["subject"]})
    if len(table) <= MOST_UNFOLDED:
        yield Table(table, "The verdict on each scenario.")
        return
    yield Table(table[rows["scenario"] == featured], "The verdict on the scenario shown in detail.")
    clean = f"{rows['passed'].sum()} of {len(rows)} pass"
    yield Table(table, f"The verdict on every scenario: {clean}.", folded=True)


def usual_checks(table: pd.DataFrame) -> pd.DataFrame:
    """The judged rows, less the examinations, which follow a verdict and few scenarios have."""
    is_later = (table["check"] == "verdict").groupby(table["scenario"]).cumsum() > 0
    return table[~is_later & ~table["check"].isin(UNJUDGED)]


def _tally(table: pd.DataFrame) -> Table:
    rows = usual_checks(table)
    outcomes = {
        "Check": rows["check"].map(_name),
        "Of": rows["subject"].mask(rows["check"].isin(OF_THE_WORST), "posterior").map(_subject),
        "Pass": rows["passed"].fillna(False).astype(int),
        "Fail": (~rows["passed"]).fillna(False).astype(int),
        "Not judged": rows["passed"].isna().astype(int),
    }
    counts = pd.DataFrame(outcomes).groupby(["Check", "Of"], sort=False, as_index=False).sum()
    caption = (
        f"Checks of the {table['scenario'].nunique()} scenarios that converged, as numbers of "
        "scenarios. Even a right model fails a check now and then, and the verdicts allow for that."
    )
    return Table(counts.sort_values("Fail", ascending=False, kind="stable"), caption)


def _across(table: pd.DataFrame, featured: str) -> Picture:
    checks = table.groupby("check", sort=False)
    rows_most = checks["subject"].nunique().max()
    figure, grid = panels(
        len(checks), height=0.9 + (0.55 if rows_most <= FEW_SERIES else 0.3) * rows_most
    )
    for axes, (check, own) in zip(grid, checks, strict=True):
        subjects, x = own.groupby("subject", sort=False), own["value"].clip(upper=FURTHEST[check])
        middles = (subjects.cumcount() + 0.5) / subjects["value"].transform("size")
        heights = subjects.ngroup() + 0.6 * (middles - 0.5)
        groups = {
            "Passes": (own["passed"].fillna(False), BLUE, "o"),
            "Fails": ((~own["passed"]).fillna(False), RED, "x"),
            "Not judged": (own["passed"].isna(), GREY, "s"),
        }
        for name, (chosen, colour, marker) in groups.items():
            if chosen.any():
                axes.plot(x[chosen], heights[chosen], marker, color=colour, label=name)
        shown = own["scenario"] == featured
        ring = "Shown in detail" if shown.any() else None
        axes.plot(x[shown], heights[shown], "ko", mfc="none", ms=9, label=ring)
        axes.axvline(float(check == "mase"), color=GREY, linewidth=1)
        name_rows(axes, [RETROSPECTIVE.get(str(name), words(name)) for name, _ in subjects])
        axes.locator_params(axis="x", nbins=7)
        beyond = f" (larger values are at {x.max():g})" if (x < own["value"]).any() else ""
        axes.set_xlabel(_name(str(check)) + beyond)
    legend(figure)
    caption = (
        "A mark for each scenario that converged. Mohn's rho is 0 where new data do not revise "
        "old estimates. MASE is below 1 where the model forecasts a series better than its last "
        "value does."
    )
    return Picture("checks_by_scenario", figure, caption)


def _listed(rows: pd.DataFrame, scenario: str) -> Table:
    table = {
        "Check": rows["check"].map(_name),
        "Of": rows["subject"].map(_subject),
        "Value": [
            f"{value:,.0f}" if check in COUNTS and np.isfinite(value) else number(value)
            for check, value in zip(rows["check"], rows["value"], strict=True)
        ],
        "Result": rows["passed"].astype(object).map({True: "passes", False: "FAILS"}),
    }
    caption = f"Every check of {words(scenario)} ({len(rows)})."
    # Results that an earlier release stored have no chances.
    if "chance" in rows and (chances := rows["chance"].where(table["Result"] == "FAILS")).count():
        table["Chance"] = chances.map(_chance, na_action="ignore").fillna("")
        caption += " Beside a failure is the chance that a right model would do as badly."
    return Table(pd.DataFrame(table).fillna({"Result": "not judged"}), caption, folded=True)


def _chance(chance: float) -> str:
    return "under 0.001" if chance < 0.001 else f"{chance:.2g}"


def _retrospectives(table: pd.DataFrame, values: dict[tuple[str, str], float]) -> Picture:
    figure, grid = panels(len(RETROSPECTIVE))
    last = table["peel"].max()
    for axes, quantity in zip(grid, RETROSPECTIVE, strict=True):
        for peel, rows in table.groupby("peel"):
            if peel == 0:
                axes.plot(rows["year"], rows[quantity], "-", color=GREY, lw=4, label="All data")
                continue
            converged, colour = rows["converged"].all(), colormaps["viridis"](0.85 * peel / last)
            text = f"To {rows['year'].max()}" + ("" if converged else " (not converged)")
            axes.plot(
                rows["year"],
                rows[quantity],
                "o-" if converged else "o:",
                color=colour,
                markevery=[-1],
                markersize=5,
                label=text if last <= MOST_NAMED_PEELS else None,
            )
        shade(axes, table, quantity)
        # The margin at the top is then a share of the whole height.
        axes.update_datalim([(table["year"].max(), 0)])
        rho = values.get(("mohns_rho", quantity), np.nan)
        by_year(axes, label(quantity), f"Mohn's rho {rho:.2f}" if np.isfinite(rho) else "")
        # One wild peel would otherwise flatten all the others.
        if is_wide(peaks := table.groupby("peel")[quantity].max()) and quantity == "ssb":
            low = table[quantity][table[quantity] > 0].min()
            axes.set_ylim(low / 1.5, 1.5 * peaks.max())
            axes.set(yscale="log", ylabel=f"{label(quantity)}, log scale")
            log_ticks(axes.yaxis, low, peaks.max())
    legend(figure, columns=6 if table["converged"].all() else 3)
    caption = (
        "Retrospectives: the mode, with the last years of data taken off in turn. Dots that all "
        "lie on one side of the grey line mean that each new year has revised the last estimate "
        "in the same direction."
    )
    return Picture("retrospectives", figure, caption + remark(table))


def _hindcasts(
    table: pd.DataFrame, fits: pd.DataFrame, values: dict[tuple[str, str], float]
) -> Picture:
    series = table.groupby("series", sort=False)
    figure, grid = series_panels(len(series), 2.4)
    for axes, (name, rows) in zip(grid, series, strict=True):
        is_recent = fits["year"] >= rows["year"].min() - YEARS_BEFORE_FORECASTS
        data = fits[(fits["index"] == name) & is_recent].sort_values("year")
        axes.plot(data["year"], data["observed"], "o-", color="black", lw=0.6, label="Data")
        axes.vlines(rows["year"], rows["observed"], rows["forecast"], color=BLUE, lw=0.8)
        axes.plot(rows["year"], rows["forecast"], "D", color=BLUE, ms=5, label="Forecast")
        axes.plot(rows["year"], rows["naive"], "_", color=ORANGE, ms=9, mew=2, label="Last value")
        shade(axes, data, "observed")
        axes.update_datalim([(rows["year"].max(), 0)])
        unit = measure_label(data["measures"].iloc[0])
        score = f"MASE {values['mase', str(name)]:.2f}" if len(rows) > 1 else "too few to judge"
        by_year(axes, unit, f"{words(name)}: {score}")
        if len(series) > FEW_SERIES:
            whole_numbers(axes, most=4)
    legend(figure)
    caption = (
        "Hindcasts: each forecast is from a fit to the earlier years alone, given that year's "
        "catch and effort. MASE is below 1 where the forecasts come closer than the last value."
    )
    return Picture("hindcasts", figure, caption + remark(table))


def _priors(every: pd.DataFrame, values: dict[tuple[str, str], float]) -> Picture:
    table = every[:MOST_PANELS]
    figure, grid = panels(len(table), columns_for(len(table), 3), height=1.25)
    for axes, row in zip(grid, table.itertuples(), strict=True):
        prior = (row.prior_lower, row.prior_median, row.prior_upper)
        posterior = (row.lower, row.median, row.upper)
        for height, (ends, colour) in enumerate(((prior, GREY), (posterior, BLUE))):
            axes.plot(ends, [height] * 3, "o-", color=colour, lw=2.5, ms=6, markevery=[1])
        name_rows(axes, ["Prior", "Posterior"])
        low, high = min(prior[0], posterior[0]), max(prior[2], posterior[2])
        # A prior whose median lies well below its middle is even on the log scale.
        if 0 < 5 * low < high and row.prior_median < 0.4 * (row.prior_lower + row.prior_upper):
            axes.set_xscale("log")
            log_ticks(axes.xaxis, low, high)
        shift, gone = (values.get((f"prior_{x}", row.quantity)) for x in ("shift", "contraction"))
        title = parameter(row.quantity, ":\n")
        if shift is not None and gone is not None:
            title += f"\nmoved {shift:+.1f} sd, and {100 * np.sqrt(1 - gone):.0f} % as wide"
        axes.set_title(title)
    caption = (
        "How far the data moved each prior: medians and 95 % intervals. Where the two bars are "
        "alike, the estimate is the prior's and not the data's. Shifts, in the prior's standard "
        "deviations (sd), and widths are on the prior's own scale, which may be the log."
    )
    if len(table) < len(every):
        caption += f" These are the first {len(table)} of {len(every)} priors."
    return Picture("priors", figure, caption)
