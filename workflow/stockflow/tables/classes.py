"""Classes of age or length as people write them: 7, 7+, 38-39, <20."""

import math
import re
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from stockflow.settings.base import OLDEST_AGE
from stockflow.tables.cells import Cells
from stockflow.tables.files import fold
from stockflow.tables.records import refuse_rows

CLASS_END = "class_end"
"""The column with the age or length at which a class stops: infinite for 7+, blank for a bare 7."""
FORM = "class_form"
Form = Literal["bare", "under", "up_to", "from", "over"]

NUMBER = r"[0-9]+(?:[.,][0-9]+)?"
DASHES = "-\N{HYPHEN}\N{FIGURE DASH}\N{EN DASH}\N{EM DASH}\N{MINUS SIGN}"
# `a` is the number that a class starts from, and `b` the one that it ends by. Spaces are ignored.
SPELLINGS: list[tuple[Form, str]] = [
    ("bare", "{a}"),
    ("up_to", rf"{{a}}(?:[{DASHES}_]|to|\.\.){{b}}"),
    ("under", rf"{{a}}(?:[{DASHES}]|to)?<{{b}}"),
    ("under", r"\[{a}[,;]{b}\)"),
    ("under", "(?:<|under|below|lessthan){b}"),
    ("up_to", "(?:<=|=<|\N{LESS-THAN OR EQUAL TO}|upto){b}"),
    ("up_to", "{b}(?:and|or|&)(?:under|below|less|younger|shorter)"),
    ("from", "(?:>=|=>|\N{GREATER-THAN OR EQUAL TO}){a}"),
    ("from", r"{a}_?(?:\+|plus|gp|(?:and|or|&)(?:over|above|up|more|older|longer))"),
    ("over", "(?:>|over|above|morethan){a}"),
]
PATTERNS = [
    (form, re.compile(one.format(a=f"(?P<a>{NUMBER})", b=f"(?P<b>{NUMBER})")))
    for form, one in SPELLINGS
]
PREFIXES = {
    "age": r"^(?:ages?|a(?![a-z])|x)[_.-]?",
    "length": r"^(?:length|len|l(?![a-z])|x)[_.-]?",
}
UNITS = {"age": r"(?<=[0-9+s])_?(?:years?|yrs?|y(?![a-z]))", "length": r"_?cm"}
EXAMPLES = {"age": "3, 3-4 or 10+", "length": "20, 20-24, <20 or 60+"}


class Class(NamedTuple):
    """A class with its numbers as they were typed."""

    form: Form
    start: float
    end: float


def read_class(text: str, key: str) -> Class | None:
    """None if the text is no class. `key` is age or length."""
    text = fold(text)
    if re.search(r"\d \d", text):
        return None
    text = re.sub(UNITS[key], "", re.sub(PREFIXES[key], "", text.replace(" ", "")))
    for form, pattern in PATTERNS:
        if match := pattern.fullmatch(text):
            typed = {name: float(n.replace(",", ".")) for name, n in match.groupdict().items()}
            if key == "age" and any(age % 1 or age > OLDEST_AGE for age in typed.values()):
                return None
            start = typed.get("a", 0.0)
            end = typed.get("b", math.nan if form == "bare" else math.inf)
            is_empty = end < start or (end == start and form == "under")
            return None if is_empty else Class(form, start, end)
    return None


def described(key: str) -> str:
    """What a class must be, for a message."""
    return f"an age from 0 to {OLDEST_AGE}" if key == "age" else "a length in cm"


def class_columns(one: Class, key: str) -> dict[str, object]:
    """A class as the columns that `with_edges` takes."""
    return {key: one.start, CLASS_END: one.end, FORM: one.form}


def written_classes(cells: Cells, key: str) -> pd.DataFrame | None:
    """Those columns for a long table. None if its ages or lengths are plain numbers."""
    text = cells.text(key).dropna()
    found = {cell: read_class(cell, key) for cell in text.unique()}
    if not any(one and not re.fullmatch(NUMBER, cell) for cell, one in found.items()):
        return None
    unread = text.isin([cell for cell, one in found.items() if one is None])
    cells.refuse(key, unread, f"is not {described(key)}", f"Write it like {EXAMPLES[key]}.")
    columns = {cell: class_columns(one, key) for cell, one in found.items() if one}
    return pd.DataFrame.from_dict(columns, orient="index").loc[text].set_axis(text.index)


def with_edges(table: pd.DataFrame, key: str) -> pd.DataFrame:
    """Each class from its lower edge up to, but without, its end: 38-39 ends at 40."""
    if FORM not in table:
        return table
    table, form = table.drop(columns=FORM), table[FORM]
    for _, rows in table.groupby("series"):
        closed, over = form[rows.index] == "up_to", form[rows.index] == "over"
        step = _step(rows.loc[~over, key], rows.loc[closed, CLASS_END])
        table.loc[rows.index[closed], CLASS_END] += step
        # After 51-60, >60 starts at 61. After 50-59 or a bare 58, it starts at 60.
        follows = rows[key].isin(rows.loc[closed, CLASS_END]) if key == "length" else True
        table.loc[rows.index[over & follows], key] += step
    table[[key, CLASS_END]] = table[[key, CLASS_END]].round(6)
    return table if table[CLASS_END].notna().any() else table.drop(columns=CLASS_END)


def _step(starts: pd.Series, ends: pd.Series) -> float:
    """From the number that ends a class to the next class: 1 in 20-24, 25-29; 0 in 20-25, 25-30."""
    own = starts[ends.index] == ends
    gaps = np.subtract.outer(starts.dropna().unique(), ends[~own].unique()).round(6)
    near = gaps[(gaps >= 0) & (gaps <= 1)]
    if near.size:
        return float(near.min())
    return 1.0 if (ends % 1 == 0).all() else 0.1


def refuse_overlaps(table: pd.DataFrame, key: str) -> None:
    """A fish would be counted twice where 7+ stands beside 8, or 20-29 beside 25."""
    if CLASS_END in table:
        rows = table.sort_values(key)
        rows = rows.assign(following=rows.groupby(["series", "year"])[key].shift(-1))
        problem = (
            f'in {{year}}, the class of "{{series}}" from {key} {{{key}:g}} '
            "overlaps the one from {following:g}"
        )
        cure = "Count each fish in one class. Only the last can take a plus."
        refuse_rows(rows, rows[CLASS_END] > rows["following"], problem, cure)


def class_name(start: float, end: float, key: str) -> str:
    """For messages: age 7+, ages 3 to 4, or lengths 40 to 50."""
    if math.isinf(end):
        return f"{key} {start:g}+"
    return f"{key}s {start:g} to {end - (key == 'age'):g}"
