"""A pool's row of advice.csv in words, for the first screen, the summary and the advice."""

from typing import Any

import pandas as pd

from stockflow.errors import InputError
from stockflow.report.results import Results
from stockflow.report.through_time import has_catch_multiplier
from stockflow.report.wording import number, percent

TRUE_CATCH = (
    " These tonnes are true catch, which is the catch series times its multiplier. A quota on "
    "reported catch must allow for that."
)


def advice_row(results: Results, pool: str) -> pd.Series:
    """The row itself."""
    if results["advice"].empty:
        raise InputError(
            "These results have no advice.csv, so an earlier stockflow made them.\n"
            "Run the workflow again, which brings them up to date."
        )
    return results.of_pool("advice", pool).iloc[0]


def advice_of(results: Results, pool: str) -> dict[str, Any]:
    """The amount, and sentences for its change, its risk, the reason for it and its rule."""
    row = advice_row(results, pool)
    is_multiplied = has_catch_multiplier(results, results.pools[pool])
    words = {
        "year": int(row["year"]),
        "amount": "No tonnage",
        "change": _against_last(row) + TRUE_CATCH * is_multiplied,
        "risk": "",
        "reason": "",
        "rule": "",
        "warning": row["warning"],
    }
    if pd.isna(row["catch"]):
        share = row["undetermined_weight"]
        where = f" in {percent(share)} of the pool's weight" if share < 1 else ""
        return words | {
            "reason": f"The data do not determine stock size{where}, so any tonnage would come "
            "from the prior on r0."
        }
    return words | {
        "amount": f"{number(row['catch'])} t",
        "risk": f"{_condition(row)} the highest yearly risk of being below the limit {_years(row)} "
        f"is {percent(row['limit_risk'])}, and {100 * row['allowed_risk']:g} % is allowed.",
        "reason": _reason(row),
        "rule": row["rule_in_words"] if row["share"] else "",
    }


def advice_paragraph(results: Results, pool: str) -> str:
    """All of it but the warning, as running text."""
    own = advice_of(results, pool)
    opening = f"The advised catch{results.in_pool(pool)} in {own['year']} is {own['amount']}."
    if not own["risk"]:
        opening = f"No tonnage is advised{results.in_pool(pool)} in {own['year']}."
    parts = (opening, own["change"], own["risk"], own["rule"], own["reason"])
    return " ".join(filter(None, parts))


def _condition(row: pd.Series) -> str:
    return "If the rule is then followed without error," if row["share"] else "With no catch,"


def _years(row: pd.Series) -> str:
    first, last = int(row["risk_from"]), int(row["risk_until"])
    return f"in {first}" if first == last else f"from {first} to {last}"


def _against_last(row: pd.Series) -> str:
    if pd.isna(row["last_catch"]):
        sentence = "The last catch is withheld."
    else:
        last = f"{number(row['last_catch'])} t in {row['last_catch_year']:.0f}"
        sentence = f"The last catch was {last}."
        if pd.notna(change := row["change"]):
            size = f"{100 * abs(change):,.0f} % {'more' if change > 0 else 'less'} than"
            size = "about the same as" if abs(change) <= 0.005 else size
            sentence = f"That is {size} the last catch, {last}."
    if pd.notna(decided := row["decided_catch"]):
        sentence += f" For {row['year'] - 1:.0f}, {number(decided)} t is already decided."
    return sentence


def _reason(row: pd.Series) -> str:
    match row["outcome"]:
        case "lowered":
            return "It is lowered, since in full its risk is too high."
        case "closed":
            return "Only closing the fishery keeps within that risk."
        case "closing is not enough":
            return "Even with no catch at all the risk is too high, so the advice is to close."
    return ""
