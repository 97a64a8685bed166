"""Lengths that are more likely slips of typing than fish."""

import pandas as pd

from stockflow.tables.notes import Notes
from stockflow.tables.records import origin

# A slip of a decimal point or a unit is at least this many times the median.
IMPLAUSIBLE = 5


def warn_of_slips(fish: pd.DataFrame, place: str, notes: Notes) -> None:
    """One length in millimetres among centimetres can bend a whole growth curve."""
    median = fish["length"].median()
    if len(odd := fish[~(fish["length"] / median).between(1 / IMPLAUSIBLE, IMPLAUSIBLE)]):
        notes.warn(
            f"{origin(odd)}: a length of {odd['length'].iloc[0]:g} is far from the median, "
            f"{median:g}. Correct it, or leave it out with {place}.where."
        )
