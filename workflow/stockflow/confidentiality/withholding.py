"""The one place where a whole table becomes a public one."""

import re

import pandas as pd

from stockflow.confidentiality.guards import GUARDED, Guard
from stockflow.confidentiality.thin_rows import Custodian, numbers, thin_rows
from stockflow.data.logbooks.vessels import NAMING, without_names
from stockflow.errors import InputError

WITHHELD = "withheld"
# Columns that may quote a formula or a condition from the settings.
QUOTING = ["step", "formula", "term", "text"]


def withhold(name: str, whole: pd.DataFrame, custodian: Custodian) -> tuple[pd.DataFrame, int]:
    """A table of text without its thin values or its counts, and how many rows lost any."""
    if name not in GUARDED:
        raise InputError(
            f'The table "{name}" is not classified, and so is not published.\n'
            "Add it to GUARDED or OPEN in stockflow/confidentiality/guards.py."
        )
    values = [column for column in whole if not re.match("vessels_|label_columns", column)]
    table, renamed = whole.copy(), pd.Series(False, index=whole.index)
    for guard in GUARDED[name] if len(whole) else ():
        # The column `vessels` is both a count and a value, which an earlier guard may have blanked.
        thin = thin_rows(table.assign(**whole.filter(["vessels"])), guard.when, custodian)
        if guard.adds_up:
            thin |= _complements(whole, thin, guard)
        if thin.any():
            chosen = set(guard.only) if guard.only else set(values) - set(guard.keep)
            table.loc[thin, [column for column in values if column in chosen]] = ""
            if guard.label:
                table.loc[thin, guard.label], renamed = WITHHELD, renamed | thin
    table = table[values]
    lost = (table != whole[values]).any(axis=1)
    # Rows that lost their label merge, and one that lost everything goes.
    gone = lost & (table == "").all(axis=1)
    gone[renamed] = table[renamed].duplicated()
    naming = "|".join([NAMING, *map(re.escape, custodian.settings.name_columns)])
    for column in table.columns.intersection(QUOTING):
        table[column] = table[column].map({x: without_names(x, naming) for x in set(table[column])})
    if GUARDED[name]:
        table[WITHHELD] = lost
    return table[~gone], int(lost.sum())


def _complements(table: pd.DataFrame, thin: pd.Series, guard: Guard) -> pd.Series:
    """In each group with a thin row, the smallest other row that is not empty.

    What the total then gives away is a sum that rests on enough vessels.
    """
    groups = table.groupby(list(guard.adds_up)).ngroup()
    size = numbers(table[guard.size])
    free = thin.groupby(groups).transform("any") & ~thin & (size > 0)
    # A row that is not counted comes from a user's table, and may be public elsewhere.
    order = pd.DataFrame({"given": table[guard.when] == "", "size": size, "group": groups})[free]
    chosen = order.sort_values(["given", "size"]).drop_duplicates("group").index
    return pd.Series(table.index.isin(chosen), index=table.index)
