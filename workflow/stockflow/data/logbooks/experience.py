"""Fishing experience, which grows fast in the first years at sea and then levels out."""

import numpy as np
import pandas as pd

from stockflow.errors import InputError
from stockflow.settings.grooming import Experience
from stockflow.tables.expressions import require_columns
from stockflow.tables.records import as_labels, by_label, require_labels

DAYS_A_YEAR = 365.25


def with_experience(records: pd.DataFrame, setting: Experience, place: str) -> pd.DataFrame:
    """Add days_fished, which counts the record's own day, and experience = log(v / (1 + v))."""
    require_columns(records, [setting.of], f"{place}.of")
    for name in (name for name in ("experience", "days_fished") if name in records):
        raise InputError(f'{place}: there is already a column "{name}".\nRename it.')
    days = records["date"].groupby(records[setting.of]).rank(method="dense")
    if setting.earlier_days:
        labels, place = as_labels(records[setting.of]), f"{place}.earlier_days"
        require_labels(labels, setting.earlier_days, place)
        days += labels.map(by_label(setting.earlier_days, place)).astype(float).fillna(0.0)
    years = days / DAYS_A_YEAR
    return records.assign(days_fished=days, experience=np.log(years / (1 + years)))
