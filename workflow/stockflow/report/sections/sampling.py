"""Whether the chains can be trusted, and what they estimated."""

from collections.abc import Iterator

import pandas as pd

from stockflow.advice.quantities import HEADLINES
from stockflow.report.blocks import Block, Picture, Table
from stockflow.report.drawing import panels
from stockflow.report.names import parameter
from stockflow.report.results import Results
from stockflow.report.through_time import BY_YEAR
from stockflow.report.wording import label, words

TRACED_RESULTS = ("negative_log_likelihood", "depletion", "msy")
MOST_TRACES = 24
MOST_TRACED_DRAWS = 1000


def blocks(results: Results) -> Iterator[Block]:
    """The featured scenario's chains and parameters, and every scenario's checks."""
    if (scenarios := results["scenarios"]).empty:
        return
    traces = results["traces"]
    named = set(results.of_featured("quantities").get("quantity", ())) - set(HEADLINES)
    parameters = [name for name in traces if name in named]
    if parameters:
        yield _traces(traces, [name for name in (*TRACED_RESULTS, *parameters) if name in traces])
        yield _parameters(results, parameters)
    troubled = scenarios[(scenarios["status"] != "ok") | (scenarios["warnings"] != "")]
    if len(troubled):
        table = troubled[["scenario", "status", "warnings"]].rename(columns=label)
        table["Scenario"] = table["Scenario"].map(words)
        caption = f"Scenarios that failed or have warnings ({len(troubled)})."
        yield Table(table, caption, folded=len(troubled) > 12)
    table = {
        "Scenario": scenarios["scenario"].map(words),
        "Status": scenarios["status"],
        "Largest gradient": scenarios["max_gradient"].map("{:.1g}".format, na_action="ignore"),
        "Largest R-hat": scenarios["rhat_max"].map("{:.3f}".format, na_action="ignore"),
        "Least effective sample size": scenarios["ess_min"],
    }
    # Only a sampler with trajectories can diverge, and only that is checked for it.
    if "divergences" in set(results["diagnostics"].get("check", [])):
        table["Divergences"] = scenarios["divergences"]
    caption = f"Convergence of every scenario ({len(scenarios)})."
    if len(creased := _crease_gradients(results["diagnostics"])):
        along = scenarios["scenario"].map(creased)
        table["Gradient along a crease"] = along.map("{:.1g}".format, na_action="ignore")
        caption += (
            " Where the mode lies in a crease of the objective, no gradient is zero, and the "
            "gradient along the crease decides the status."
        )
    yield Table(pd.DataFrame(table), caption, folded=len(scenarios) > 1)


def _crease_gradients(checks: pd.DataFrame) -> dict[str, float]:
    if checks.empty:
        return {}
    rows = checks[checks["check"] == "crease_gradient"]
    return dict(zip(rows["scenario"], rows["value"], strict=True))


def _traces(traces: pd.DataFrame, names: list[str]) -> Picture:
    names, stride = names[:MOST_TRACES], traces["draw"].nunique() // MOST_TRACED_DRAWS + 1
    figure, grid = panels(len(names), height=1.4, sharex=True)
    for axes, name in zip(grid, names, strict=True):
        for _, chain in traces.groupby("chain"):
            axes.plot(chain["draw"][::stride], chain[name][::stride], linewidth=0.4, alpha=0.7)
        axes.set_title(parameter(name))
    figure.supxlabel("Draw")
    caption = (
        "The four chains, each in a colour. Chains that have converged overlap, with no trend."
    )
    return Picture("traces", figure, caption)


def _parameters(results: Results, names: list[str]) -> Table:
    rows = results.of_featured("quantities").set_index("quantity").loc[names]
    headings = {"mode": "Mode", "standard_error": "Standard error", "median": "Median"}
    headings |= {"lower": "2.5 %", "upper": "97.5 %"}
    table = rows[list(headings)].rename(index=parameter, columns=headings)
    caption = "Estimated parameters."
    if results.of_featured("trajectories")["quantity"].str.endswith(BY_YEAR).any():
        caption += " Of one that changes through time, the plain row is its base."
    if (rows["standard_error"] == 0).any():
        caption += " A standard error of 0 means that the parameter was held to find the mode."
    return Table(table.reset_index(names="Parameter"), caption)
