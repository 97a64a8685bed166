"""Measurements that are more likely slips of typing, or other units, than fish."""

from collections.abc import Collection
from pathlib import Path

import pandas as pd

from stockflow.tables.notes import Notes
from stockflow.tables.records import origin

# A slip of a decimal point or a unit is at least this many times the median.
IMPLAUSIBLE = 5
# No fished stock's median length (cm) is outside these.
SHORTEST, LONGEST = 1.5, 250
# Fulton's condition factor, 100 g / cm^3, runs from about 0.05 in eels to 4 in the roundest fish.
# Grams taken as kilograms multiply it by 1,000, and millimetres as centimetres divide it by that.
THINNEST, ROUNDEST = 0.01, 20


def warn_of_slips(fish: pd.DataFrame, place: str, notes: Notes) -> None:
    """One length in millimetres among centimetres can bend a whole growth curve."""
    median = fish["length"].median()
    if len(odd := fish[~(fish["length"] / median).between(1 / IMPLAUSIBLE, IMPLAUSIBLE)]):
        notes.warn(
            f"{origin(odd)}: a length of {odd['length'].iloc[0]:g} is far from the median, "
            f"{median:g}. Correct it, or leave it out with {place}.where."
        )


def warn_of_units(
    fish: pd.DataFrame, stated: Collection[str], place: str, notes: Notes, weighs: bool
) -> None:
    """Warn where a file's fish could not be, unless the settings have `stated` the units."""
    for file, own in fish[fish["length"] > 0].groupby("source_file", sort=False):
        length, name = own["length"].median(), Path(str(file)).name
        weights = own["weight"] if weighs and "weight" in own else float("nan")
        condition = (100_000 * weights / own["length"] ** 3).median()
        in_millimetres = length > LONGEST or condition < THINNEST
        if "length" not in stated and (in_millimetres or length < SHORTEST):
            cure = f"set {place}.length_unit to mm" if in_millimetres else "convert them"
            notes.warn(
                f"{name}: lengths are taken as cm, and their median is {length:g}. If they are in "
                f"{'mm' if in_millimetres else 'm'}, {cure}. If not, set length_unit to cm."
            )
        if "weight" not in stated and condition > ROUNDEST:
            notes.warn(
                f"{name}: weights are taken as kg, which is too heavy for the fish's lengths. "
                f"If they are in g, set {place}.weight_unit to g."
            )
