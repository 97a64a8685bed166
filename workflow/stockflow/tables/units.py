"""Catch is in tonnes, and fish are in kilograms and centimetres. A header may say otherwise."""

import re
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from stockflow.labels import fold
from stockflow.tables.files import Sheet
from stockflow.tables.notes import Notes

KILOGRAMS_PER_TONNE = 1000
TONNES_PER_UNIT = {"kg": 1 / KILOGRAMS_PER_TONNE, "t": 1.0}
# No fleet's usual day or tow lands this many tonnes.
HEAVIEST_USUAL_CATCH = 2000


def _letter(letter: str, after: str = "in") -> str:
    """A lone letter may be an area or a sex, unless it is in brackets or after certain words."""
    return rf"[(\[] ?{letter} ?[)\]]|(?:{after}) {letter}|^{letter}$"


WEIGHED = "in|weights?|wt|wgt|mass|catch|landings?"
THOUSANDS = r"0{3}s?|10{3}s?|thousands?"
# For each kind of quantity, its units and how headers write them.
SPELLINGS = {
    "weight": {
        "kt": rf"kt|kilotonnes?|(?:{THOUSANDS}) (?:of )?(?:m?t|tonnes|tons)",
        "t": rf"tonnes?|tons|mt|{_letter('t', WEIGHED)}",
        "kg": r"kgs?|kilos?|kilogram(?:me)?s?",
        "g": rf"gram(?:me)?s?|gms?|{_letter('g', WEIGHED)}",
        "lb": r"lbs?|pounds",
    },
    "length": {
        "cm": r"cms?|centimet(?:re|er)s?",
        "mm": r"mm|millimet(?:re|er)s?",
        "m": r"(?:length|in) met(?:re|er)s|length [(\[]m[)\]]",
        "inches": r"inch(?:es)?|[(\[]in[)\]]",
    },
    "time": {
        "minutes": r"minutes?|mins|[(\[]min[)\]]",
        "hours": rf"hours?|hrs?|{_letter('h')}",
        "days": r"days",
    },
    "speed": {"knots": r"knots?|kts?|kn", "km/h": r"km h|kmh|kph", "m/s": r"m s", "mph": r"mph"},
    "count": {"fish": r"(?!)", "thousands": THOUSANDS, "millions": r"millions?"},
    "share": {"a fraction": r"(?!)", "per cent": r"%|per ?cent|pct"},
}
# The headers of a column that gives the unit of the other columns.
UNIT_HEADERS = ("unit", "units", "uom")


@dataclass(frozen=True)
class Unit:
    """The unit that a column is taken in, and what to do if it is in another."""

    name: str
    cure: str = "Convert the values, or correct the header."

    @property
    def quantity(self) -> str:
        """What it measures."""
        return next(kind for kind, units in SPELLINGS.items() if self.name in units)


def units_named(text: str, quantity: str) -> list[str]:
    """The units of one kind that a header or a title names."""
    words = fold(re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[a-z]{2}$)", " ", text))
    words = " ".join(re.sub(r"[^\w()\[\]%]|_", " ", words).split())
    # Headers such as CATCHKG and lengthmm join their words.
    words = re.sub(r"\b(catch|weight|wt|length|len)(kg|lbs?|mm|cm)\b", r"\1 \2", words)
    found = []
    for name, spelling in SPELLINGS[quantity].items():
        words, count = re.subn(rf"(?:(?<!\w)|(?=\W))(?:{spelling})(?!\w)", " ", words)
        found += [name] if count else []
    return found


def warn_of_other_unit(
    sheet: Sheet, header: str, unit: Unit, notes: Notes, header_only: bool = False
) -> None:
    """Warn if a column's header, or else a column of units or the title, names another unit."""
    typed = sheet.headers[fold(header)]
    named, where = units_named(typed, unit.quantity), "its header"
    if unit.name in named:
        return
    for column in filter(sheet.has, () if named or header_only else UNIT_HEADERS):
        cells = sheet.cells[column].unique()[:100]
        named = [name for cell in cells for name in units_named(cell, unit.quantity)]
        where = f'the column "{sheet.headers[column]}"'
    if not (named or header_only):
        named, where = units_named(sheet.title, unit.quantity), "the title"
        named = [] if unit.name in named else named
    if others := [name for name in named if name != unit.name]:
        notes.warn(
            f'{Path(sheet.file).name}: the column "{typed}" is taken as {unit.name}, and {where} '
            f"says {others[0]}. {unit.cure}"
        )


def catch_unit(name: str, setting: str) -> Unit:
    """The unit that a setting's catch_unit states."""
    return Unit(name, f"Set {setting}.catch_unit to kg or t, and convert any other unit.")


def warn_of_heavy_catches(catches: pd.Series, unit: str, setting: str, notes: Notes) -> None:
    """Warn where the catches of single days or tows must be in a smaller unit."""
    if catches[catches > 0].median() * TONNES_PER_UNIT[unit] > HEAVIEST_USUAL_CATCH:
        notes.warn(
            f"{setting}: most catches are over {HEAVIEST_USUAL_CATCH:,} t, as they would be if "
            f"they were in {'kg' if unit == 't' else 'g'}. Check {setting}.catch_unit."
        )
