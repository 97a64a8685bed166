"""How far to trust a pool's result, in one sentence."""

from typing import NamedTuple

import pandas as pd

from stockflow.report.results import Results
from stockflow.report.wording import percent
from stockflow.settings.advice import NO_WEIGHT, NOT_OK

# A verdict flags some right models too, so a pool is doubted only past this share.
TOLERATED = 0.25


class Trust(NamedTuple):
    """`mark` is good, mixed or bad."""

    mark: str
    verdict: str
    reason: str


def trust_in(results: Results, pool: str) -> Trust:
    """From stock size, the verdicts' weight, convergence and the examination in depth."""
    rows = results["pool_weights"]
    rows = rows[(rows["pool"] == pool) & (rows["left_out"] != NO_WEIGHT)].set_index("scenario")
    weights, scenarios = rows["weight"], results["scenarios"].set_index("scenario").loc[rows.index]
    fixed = weights[scenarios["parameters"] == 0].sum()
    loose = weights[rows["size_undetermined"]].sum()
    flagged = weights[~scenarios["verdict"].str.startswith("Passes")].sum()
    lost = int((rows["left_out"] == NOT_OK).sum())
    is_alone = len(results.pools[pool]) == 1

    def where(share: float) -> str:
        if is_alone:
            return ""
        whole = percent(share) == "100 %"
        return (
            " in every pooled scenario" if whole else f" in {percent(share)} of the pool's weight"
        )

    size = f"the data do not determine stock size{where(loose)}"
    if results.of_pool("advice", pool)["catch"].isna().all():
        return Trust("bad", "Do not set a catch from this result", size)
    doubts = {
        size: loose > 0,
        f"nothing is estimated from data{where(fixed)}": fixed > TOLERATED,
        f"the model fails more checks than chance explains{where(flagged)}": flagged > TOLERATED,
        f"{lost:,} of {len(rows):,} scenarios could not be used": lost > TOLERATED * len(rows),
    }
    reasons = [reason for reason, holds in doubts.items() if holds]
    if not reasons and _fails_in_depth(results, pool):
        reasons = ["the model failed its examination in depth"]
    if reasons:
        return Trust("mixed", "Use this result with care", ", and ".join(reasons))
    passes = (
        f"the model converged and fails no more checks than chance explains{where(1 - flagged)}"
    )
    return Trust("good", "The checks give no reason to doubt this result", passes)


def _fails_in_depth(results: Results, pool: str) -> bool:
    table: pd.DataFrame = results["diagnostics"]
    own = table[(table["check"] == "examination") & table["scenario"].isin(results.pools[pool])]
    return bool(own["passed"].astype("boolean").eq(False).any())
