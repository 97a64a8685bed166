"""Measurements as Markdown tables."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike


def figure(value: float) -> str:
    """Three significant digits, and no exponent."""
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.3g}"


def spread(values: ArrayLike) -> str:
    """The median of some repeats, and their range."""
    values = np.atleast_1d(np.asarray(values, dtype=float))
    middle, low, high = (figure(float(each(values))) for each in (np.median, np.min, np.max))
    return middle if low == high else f"{middle} ({low} to {high})"


def print_table(header: Sequence[str], rows: Iterable[Sequence[str | float]]) -> None:
    """Numbers are rounded, and text is left as it is."""
    lines = [
        "| " + " | ".join(cell if isinstance(cell, str) else figure(cell) for cell in row) + " |"
        for row in (header, *rows)
    ]
    print(lines[0], "|---" * len(header) + "|", *lines[1:], "", sep="\n", flush=True)
