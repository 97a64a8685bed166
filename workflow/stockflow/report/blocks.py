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
    alt: str = ""
    """For a reader who cannot see it. By default from its titles, axes and lines."""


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


@dataclass(frozen=True)
class Text:
    """A paragraph."""

    caption: str


@dataclass(frozen=True)
class Explorer:
    """The scenario explorer, with its data as `explorer.js` unpacks them."""

    packed: str
    caption: str


Block = Picture | Table | Notice | Text | Explorer
