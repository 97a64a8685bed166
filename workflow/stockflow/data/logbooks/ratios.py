"""Sharing unspecified catch by fixed ratios."""

import pandas as pd

from stockflow.settings.logbooks import AllocationPeriod
from stockflow.tables.expressions import require_columns
from stockflow.tables.records import as_labels, by_label, look_up, refuse_rows, require_labels


def fixed_shares(
    unknown: pd.DataFrame, records: pd.DataFrame, period: AllocationPeriod, place: str
) -> pd.Series:
    """The target's share of each catch in `unknown`, which are some of the logbook's `records`."""
    if period.by is None:
        return pd.Series(period.ratio, index=unknown.index)
    require_columns(records, [period.by], f"{place}.by")
    problem, setting = f"unspecified catch has no {period.by}", f"{place}.ratios"
    refuse_rows(unknown, unknown[period.by].isna(), problem, "Fill it in.")
    labels = as_labels(unknown[period.by])
    if period.ratio is None:
        return look_up(unknown.assign(**{period.by: labels}), period.by, period.ratios, setting)
    # The catch under a misspelt label would take the general ratio, unseen.
    require_labels(as_labels(records[period.by]), period.ratios, setting)
    return labels.map(by_label(period.ratios, setting)).astype(float).fillna(period.ratio)
