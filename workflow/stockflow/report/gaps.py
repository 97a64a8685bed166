"""How figures and tables show what is withheld."""

from typing import Any

import pandas as pd
from matplotlib.axes import Axes

WITHHELD = "withheld"
SHADE = "#EBE4D6"


def is_withheld(rows: pd.DataFrame, column: str | None = None) -> pd.Series:
    """The rows that lost some value, or that of one column."""
    lost = rows.get(WITHHELD, pd.Series(False, index=rows.index)).astype(bool)
    return lost & rows[column].isna() if column else lost


def shade(axes: Axes, rows: pd.DataFrame, column: str, name: str = "Withheld") -> None:
    """Mark the years in which a column is withheld, so that none is taken for a zero."""
    for place, year in enumerate(rows.loc[is_withheld(rows, column), "year"].unique()):
        key = None if place else name
        axes.axvspan(year - 0.5, year + 0.5, color=SHADE, linewidth=0, zorder=0, label=key)


def line(axes: Axes, rows: pd.DataFrame, column: str, **style: Any) -> None:
    """A line by year that breaks at each blank. A year between blanks shows as a dot."""
    known = rows[column].notna()
    alone = known & ~known.shift(1, fill_value=False) & ~known.shift(-1, fill_value=False)
    dots = {"marker": "o", "markevery": alone.tolist()} if alone.any() else {}
    axes.plot(rows["year"], rows[column], **style | dots)


def remark(rows: pd.DataFrame) -> str:
    """A sentence for a caption, if any of these rows lost a value."""
    return " Some values are withheld, to keep vessels' records private." * bool(
        is_withheld(rows).any()
    )


def marked(table: pd.DataFrame) -> pd.DataFrame:
    """A table to print, with its column `withheld` only if it says something."""
    lost, rest = is_withheld(table), table.drop(columns=WITHHELD, errors="ignore")
    return rest.assign(withheld=lost.map({True: "yes", False: ""})) if lost.any() else rest
