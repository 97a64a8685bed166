"""Notes as they are published, and those that say what is withheld."""

import re
from collections.abc import Iterable

import pandas as pd

from stockflow.data.logbooks.ledger import ALL_USES
from stockflow.errors import listed
from stockflow.tables.notes import Notes

# What `logbooks.vessels.from_vessels` adds to a note.
WHOSE = re.compile(r" That catch is from (?:at least )?(\d+) vessels?\.$")
AMOUNT = re.compile(r"-?\d[\d.e+-]* (?:t\b|%)")
WORD = re.compile(r"[^\W_]+")


def without_amounts(text: str, fewest: int) -> str:
    """A note without the amounts that it says are from few vessels."""
    found = WHOSE.search(text)
    if found is None or int(found[1]) >= fewest:
        return text
    return AMOUNT.sub("a withheld amount", text[: found.start()])


def without_labels(texts: pd.Series, labels: Iterable[str]) -> pd.Series:
    """Notes without these names, which a file or a sheet may have.

    Numbers and short codes stay, since they cannot be told from years, counts and plain words.
    """
    present = {word for text in texts for word in WORD.findall(text.casefold())}
    names = (WORD.findall(label.casefold()) for label in labels if len(label) > 3)
    found = [words for words in names if set(words) <= present and re.search(r"\D", "".join(words))]
    if not found:
        return texts
    either = "|".join(r"[\W_]*".join(words) for words in sorted(found, key=len, reverse=True))
    pattern = re.compile(rf"(?<![^\W_])(?:{either})(?![^\W_])", re.IGNORECASE)
    return texts.map(lambda text: pattern.sub("(a name)", text))


def note_withheld(lost: dict[str, tuple[int, int]], fewest: int, notes: Notes) -> None:
    """From each table's rows that lost a value, and all its rows."""
    if tables := [f"{name} ({some} of {rows})" for name, (some, rows) in lost.items() if some]:
        notes.inform(
            f"Values that rest on fewer than {fewest} vessels, or that would give one away, are "
            f"withheld from rows of {listed(tables, len(tables))}. Every estimate still uses them."
        )


def warn_of_withheld_index(name: str, fewest: int, notes: Notes) -> None:
    """For an index that has no published value at all."""
    notes.warn(
        f'Every value of the index "{name}" is withheld, since its years rest on fewer than '
        f"{fewest} vessels or would give such a year away. Its figures are under "
        "confidential/figures/, and its values under confidential/tables/. If the rules of your "
        "data allow it, lower confidentiality.fewest_vessels."
    )


def note_uncounted(grooming: pd.DataFrame, fewest: int, notes: Notes) -> None:
    """Warn of each logbook whose groomed records have no vessel to count."""
    last = grooming[grooming["purpose"] == ALL_USES].drop_duplicates("logbook", keep="last")
    for name in last.loc[last["vessels_left"] == "", "logbook"] if fewest > 1 else ():
        notes.warn(
            f'The logbook "{name}" has no vessel column, so its values are published even if they '
            f"rest on fewer than {fewest} vessels. Read one as vessel, boat, licence, fisher or "
            "skipper, or check the tables before you publish them."
        )
