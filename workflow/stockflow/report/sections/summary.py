"""What a reader should know first."""

from collections.abc import Iterator

import pandas as pd

from stockflow.errors import listed
from stockflow.report.blocks import Block, Table
from stockflow.report.results import Results
from stockflow.report.sections import quota
from stockflow.report.wording import label, words

HEADLINES = (
    *("depletion", "exploitable_depletion", "biomass_over_msy"),
    *("harvest_rate", "harvest_rate_over_msy", "ssb0", "msy", "target_yield"),
)


def standing(results: Results) -> str:
    """How many scenarios can be used, and which is shown in detail."""
    scenarios, sound = results["scenarios"], len(results.sound)
    if scenarios.empty:
        return ""
    if not sound:
        return "No scenario passed its checks, so this report gives no stock status."
    if len(scenarios) == 1:
        return "The model passed its checks of convergence."
    is_base = results.featured == scenarios["scenario"].iloc[0]
    which = "the base case" if is_base else "the first that passed, since the base case did not"
    return (
        f"{sound} of {len(scenarios)} scenarios passed their checks of convergence. "
        f"The one shown in detail is {which}: {words(results.featured)}."
    )


def warnings(results: Results) -> list[str]:
    """Those of the data stages, then the scenarios that failed, then those with warnings."""
    notes, scenarios = results["notes"], results["scenarios"]
    found = notes.loc[notes["level"] == "warning", "text"].tolist() if len(notes) else []
    if scenarios.empty:
        return found
    failed = scenarios[scenarios["status"] != "ok"]
    if len(failed):
        reasons = (f"{words(row.scenario)} ({row.status})" for row in failed.itertuples())
        found.append(f"Left out of every summary: {listed(reasons, 3)}.")
    warned = results.sound.set_index("scenario")["warnings"].loc[lambda texts: texts != ""]
    if results.featured in warned:
        found.append(f"In {words(results.featured)}, {warned.pop(results.featured)}.")
    if len(warned):
        count = (
            "1 other scenario has" if len(warned) == 1 else f"{len(warned)} other scenarios have"
        )
        found.append(
            f"{count} warnings, which the section on sampling lists. "
            f"For example, in {words(warned.index[-1])}, {warned.iloc[-1]}."
        )
    return found


def blocks(results: Results) -> Iterator[Block]:
    """The headline quantities."""
    yield from quota.overall(results)
    if results.sound.empty:
        return
    own = results.of_featured("quantities").set_index("quantity").loc[list(HEADLINES)]
    table = own[["median", "lower", "upper", "mode"]].set_axis(
        ["Median", "2.5 %", "97.5 %", "Mode"], axis=1
    )
    caption = f"The stock in {results.last_year}, and its long-term yields."
    if len(results.sound) > 1:
        medians = pd.DataFrame(
            {
                name: results.quantity(name)["median"][results.sound["scenario"]]
                for name in own.index
            }
        )
        table["Least of scenarios"], table["Most of scenarios"] = medians.min(), medians.max()
        caption += " The last two columns span the medians of all that passed, warnings or not."
    yield Table(table.rename(index=label).reset_index(names="Quantity"), caption)
