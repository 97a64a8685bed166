"""What a section of the report is made of."""

from dataclasses import dataclass

import pandas as pd
from matplotlib.figure import Figure


@dataclass(frozen=True)
class Picture:
    """A figure, the name of its file, and how to read it."""

    name: str
    figure: Figure
    caption: str


@dataclass(frozen=True)
class Table:
    """Rows under readable headings. A folded table opens on a click."""

    rows: pd.DataFrame
    caption: str
    folded: bool = False
    decimals: int | None = None
    """For sums that must add up. Otherwise numbers show three significant digits."""


@dataclass(frozen=True)
class Notice:
    """A warning that stands out, above what it concerns."""

    caption: str


Block = Picture | Table | Notice
