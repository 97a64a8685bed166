"""What a reader should know first."""

from collections.abc import Iterator

import pandas as pd

from stockflow.errors import listed
from stockflow.report.advice_words import advice_paragraph
from stockflow.report.blocks import Block, Table, Text
from stockflow.report.results import Results
from stockflow.report.sections import quota
from stockflow.report.sections.status import REQUESTED
from stockflow.report.wording import interval, label, percent, words

HEADLINES = (
    *("depletion", "exploitable_depletion", "biomass_over_msy"),
    *("harvest_rate", "harvest_rate_over_msy", "ssb0", "msy", "target_yield"),
)
# In characters. A longer list of names would push the answers off the first screen.
LONGEST_LIST = 60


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


def undetermined(results: Results) -> str:
    """Where the data do not determine stock size, and what follows. Empty if they do."""
    if not (names := results.undetermined):
        return ""
    count, where = len(results.sound), ""
    if len(results["scenarios"]) > 1:
        which = listed(map(words, names))
        which = f": {which}" if len(which) <= LONGEST_LIST else ", which the explorer marks"
        where = f"This holds in {len(names)} of the {count} scenarios that passed{which}. "
        if len(names) == count:
            where = "This holds in all the scenarios that passed. "
    return (
        f"{where}Such data fit the largest stocks that the prior on r0 allows, so that prior "
        "shapes the biomass, the yields, the risks and the catch advice. Do not set a catch from "
        "those figures alone."
    )


def outlook(results: Results) -> list[str]:
    """For each pool: who is in it, where the stock stands, and the advised catch."""
    paragraphs, weights = [], results["pool_weights"]
    for pool, members in results.pools.items():
        chances, count = results.of_pool("probabilities", pool).iloc[0], (weights["pool"] == pool)
        over = f"With {len(members)} of {count.sum()} scenarios pooled"
        opening = "The" if len(weights) == 1 else f"{over}{results.in_pool(pool)}, the"
        sentences = [
            f"{opening} probability that the stock was below the limit in {chances['year']} is "
            f"{percent(chances['below_limit'])}, and at or above the target "
            f"{percent(chances['above_target'])}.",
            advice_paragraph(results, pool),
            results.of_pool("decisions", pool)["warning"].iloc[0],
        ]
        paragraphs.append(" ".join(filter(None, sentences)))
    return paragraphs


def warnings(results: Results) -> list[str]:
    """The models' first, since few fit on the first screen, and then those of the other stages."""
    notes = results["notes"]
    of_stages = notes.loc[notes["level"] == "warning", "text"].tolist() if len(notes) else []
    return _of_scenarios(results) + of_stages


def _of_scenarios(results: Results) -> list[str]:
    if (scenarios := results["scenarios"]).empty:
        return []
    found = []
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
    """Where the stock stands in words, and then the headline quantities."""
    if len(results.sound):
        yield from map(Text, (standing(results), *outlook(results)))
    yield from quota.overall(results)
    if results.sound.empty:
        return
    if any(len(members) > 1 for members in results.pools.values()) or len(results.pools) > 1:
        yield _pooled(results)
    own = results.of_featured("quantities").set_index("quantity")
    own = own.loc[[*HEADLINES, *(name for name in REQUESTED if name in own.index)]]
    table = own[["median", "lower", "upper", "mode"]].set_axis(
        ["Median", "2.5 %", "97.5 %", "Mode"], axis=1
    )
    caption = f"The stock in {results.last_year}, and its long-term yields."
    pool_of = results["pool_weights"].set_index("scenario")["pool"]
    pool = pool_of[results.featured]
    alike = [name for name in results.sound["scenario"] if pool_of[name] == pool]
    if len(results.sound) > 1:
        caption = f"The scenario shown in detail, in {results.last_year}, and its long-term yields."
    if len(alike) > 1:
        medians = pd.DataFrame(
            {name: results.quantity(name)["median"].reindex(alike) for name in own.index}
        )
        table["Least of scenarios"], table["Most of scenarios"] = medians.min(), medians.max()
        caption += (
            f" The last two columns span the medians of all that passed{results.in_pool(pool)}, "
            "pooled or not."
        )
    yield Table(table.rename(index=label).reset_index(names="Quantity"), caption)


def _pooled(results: Results) -> Table:
    columns = {}
    for pool in results.pools:
        own = results.of_pool("pooled_quantities", pool).set_index("quantity")
        columns[results.pool_title(pool)] = own.loc[list(HEADLINES)].apply(interval, axis=1)
    table = pd.DataFrame(columns).rename(index=label).reset_index(names="Quantity")
    caption = "The pooled posterior in the last year of catch: medians and 95 % intervals."
    return Table(table, caption)
