"""What a manager asks first, as words and plain values for the report and the index."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from stockflow.report.advice_words import advice_of, advice_row
from stockflow.report.results import Results
from stockflow.report.sections import quota, summary
from stockflow.report.sections.checks import NAMES, usual_checks
from stockflow.report.trust import Trust, trust_in
from stockflow.report.wording import counted, joined, label, percent, words
from stockflow.settings.reference_points import DEPLETIONS

POINTS = ("limit", "target")
MOST_NAMED_CHECKS = 3
MARKS = ("good", "mixed", "bad")
# As they read in a sentence.
CHECK_NAMES = {
    "mohns_rho": "retrospective bias",
    "mase": "forecasts of the indices",
    "runs_test": "patterns in residuals",
    "scale": "the level of a series",
    "reference_rate": "reference rates at the cap",
}


def first_answers(results: Results, title: str, about: Mapping[str, Any]) -> dict[str, Any]:
    """All of the first screen but its figure."""
    every_pool = dict.fromkeys(results["pool_weights"].get("pool", ()))
    return {
        "title": title,
        "about": dict(about),
        "made": results.provenance.get("made"),
        "undetermined": summary.undetermined(results),
        "has_model": not results["scenarios"].empty,
        "pools": [_pool(results, pool) for pool in results.pools],
        "empty_pools": [words(pool) for pool in every_pool if pool not in results.pools],
        "quota": _quota(results),
        "checks": _checks(results),
        "warnings": summary.warnings(results),
    }


def shared_levels(results: Results, pool: str) -> dict[str, tuple[float, str]]:
    """The limit and the target, each with its basis, where a pool's scenarios agree on it."""
    found = {
        point: {
            (own[point]["depletion"], own[point]["basis"])
            for name in results.pools[pool]
            if (own := results.levels.get(name))
        }
        for point in POINTS
    }
    return {point: levels.pop() for point, levels in found.items() if len(levels) == 1}


def pool_basis(results: Results, pool: str) -> str:
    """The biomass in which a pool's status is told."""
    return results.bases[results.pools[pool][0]]


def _pool(results: Results, pool: str) -> dict[str, Any]:
    basis, levels = pool_basis(results, pool), shared_levels(results, pool)
    row = results.of_pool("pooled_quantities", pool).set_index("quantity").loc[DEPLETIONS[basis]]
    chances, weights = results.of_pool("probabilities", pool).iloc[0], results["pool_weights"]
    members, count = len(results.pools[pool]), int((weights["pool"] == pool).sum())
    named = dict.fromkeys(POINTS, "each scenario's own") | {
        point: f"{100 * level:g} %" + (f" of {own} biomass" if own != basis else "")
        for point, (level, own) in levels.items()
    }
    marks = {point: level for point, (level, own) in levels.items() if own == basis}
    ends = {key: float(row[key]) for key in ("lower", "median", "upper")}
    is_later = basis == "spawning" and any(map(results.spawning_time, results.pools[pool]))
    top = max(1.0, ends["upper"])
    return {
        "name": words(pool) if results.in_pool(pool) else "",
        "pooled": f"{members:,} of {count:,} scenarios pooled" if len(weights) > 1 else "",
        "year": int(chances["year"]),
        "basis": basis,
        "median": _share(ends["median"], marks),
        "interval": f"{100 * ends['lower']:.0f} to {100 * ends['upper']:.0f} %",
        "levels": named,
        "below_limit": percent(chances["below_limit"]),
        "above_target": percent(chances["above_target"]),
        "gauge": {key: round(100 * x / top, 1) for key, x in (ends | marks).items()},
        "advised_year": _start(advice_row(results, pool), marks),
        "counted": "At spawning in" if is_later else "At the start of",
        "catch": advice_of(results, pool),
    }


def _share(share: float, marks: Mapping[str, float]) -> str:
    """A stock just short of a level is never rounded up to it."""
    text = f"{100 * share:.0f}"
    for level in marks.values():
        if share < level <= float(text) / 100:
            return f"just under {100 * level:g} %"
    return f"{text} %"


def _start(row: pd.Series, marks: Mapping[str, float]) -> dict[str, str]:
    """The stock at the start of the advised year."""
    return {
        "median": _share(row["start_depletion"], marks),
        "interval": f"{100 * row['start_lower']:.0f} to {100 * row['start_upper']:.0f} %",
        "below_limit": percent(row["start_below_limit"]),
    }


def _quota(results: Results) -> dict[str, str] | None:
    if (quotas := results["quota"]).empty:
        return None
    if not quotas["advised"].any():
        sentence = "The settings advise no single quota. The summary lists them all."
        return {"amount": "None is chosen", "sentence": sentence}
    tonnes = quotas.loc[quotas["advised"], "quota"].iloc[0]
    if pd.isna(tonnes):
        return {"amount": "Withheld", "sentence": "It would show the records of a few vessels."}
    return {"amount": f"{tonnes:,.0f} t", "sentence": quota.advice(results)}


def _checks(results: Results) -> dict[str, Any]:
    """`mark` is good, mixed, bad or none."""
    total, sound = len(results["scenarios"]), results.sound
    if not total:
        sentence = "The fits of the other stages are in their sections, and get no verdict."
        return {"mark": "none", "headline": "There is no stock model", "sentences": [sentence]}
    if sound.empty:
        return {"mark": "bad", "headline": "Failed", "sentences": [summary.standing(results)]}
    table = results["diagnostics"]
    table = table[table["scenario"].isin(sound["scenario"])]
    failed = table[table["passed"].astype("boolean").eq(False).fillna(False)]
    doubted = failed[failed["check"] == "verdict"]
    headline = "It converged" if total == 1 else f"{len(sound):,} of {total:,} scenarios converged"
    usual = failed[failed.index.isin(usual_checks(table).index)]
    usual = usual[usual["scenario"].isin(doubted["scenario"])]
    sentences = ["No other check failed." if failed.empty else ""]
    if len(doubted):
        who = "It" if total == 1 else f"Of those, {len(doubted):,}"
        sentences = [f"{who} failed other checks: {_commonest(usual, total > 1)}."]
    deep = failed[(failed["check"] == "examination") & (failed["value"] > 0)]
    for count in deep.loc[deep["scenario"] == results.featured, "value"]:
        who = "it" if total == 1 else "the one shown in detail"
        sentences.append(f"Examined in depth, {who} failed {counted(int(count), 'further check')}.")
    trust = _trust(results)
    return {
        "mark": max((one["mark"] for one in trust), key=MARKS.index, default="bad"),
        "trust": trust,
        "headline": headline,
        "sentences": [*filter(None, sentences)],
    }


def _trust(results: Results) -> list[dict[str, str]]:
    """One sentence if it holds for every pool, and otherwise each with its pools' names."""
    pools: dict[Trust, list[str]] = {}
    for pool in results.pools:
        pools.setdefault(trust_in(results, pool), []).append(words(pool))
    return [
        trust._asdict() | {"pools": joined(names) if len(pools) > 1 else ""}
        for trust, names in pools.items()
    ]


def _commonest(failed: pd.DataFrame, with_counts: bool) -> str:
    counts = failed.groupby("check", sort=False)["scenario"].nunique()
    names = [
        CHECK_NAMES.get(check, NAMES.get(check, label(check)).lower().removesuffix(" (p)"))
        + (f" ({count:,})" if with_counts else "")
        for check, count in counts.sort_values(ascending=False, kind="stable").items()
    ]
    if len(names) > MOST_NAMED_CHECKS + 1:
        names[MOST_NAMED_CHECKS:] = [f"{len(names) - MOST_NAMED_CHECKS} more"]
    return joined(names)
