"""Columns of codes, such as grid cells 11, 12 and 13, that a formula would take for amounts."""

from collections.abc import Collection

import pandas as pd

from stockflow.settings.syntax import FormulaParts
from stockflow.tables.notes import Notes

# With two values, a slope and a factor are the same model.
CODE_COUNTS = range(3, 31)


def warn_of_codes(
    parts: FormulaParts, table: pd.DataFrame, known: Collection[str], place: str, notes: Notes
) -> None:
    """Of each bare column of a few whole numbers, unless it is `known` as a factor or an amount."""
    for text in parts.variables:
        name = text.strip("`")
        if name in known or name not in table or table[name].dtype.kind not in "fiu":
            continue
        values = table[name].dropna().unique()
        if len(values) in CODE_COUNTS and (values % 1 == 0).all():
            notes.warn(
                f'{place}: "{name}" holds only {len(values)} whole numbers, and is fitted as a '
                f"slope. If they are codes, write factor({text}) or list it under the logbook's "
                f"factors. If they are amounts, write I({text})."
            )
