"""Indices that could not be fitted, while the assessment's others were.

Such an index's bundle holds no series, so that no later job can use old numbers for it.
"""

import zipfile
from collections.abc import Iterable
from pathlib import Path

from stockflow.errors import listed
from stockflow.labels import fold
from stockflow.writing import stored

# The table that names it, and the start of the reason in its log.
FAILED_TABLE, FAILED = "failed_indices", "Not fitted: "


def has_failed(bundle: str | Path) -> bool:
    """Whether these are the results of such an index."""
    with zipfile.ZipFile(stored(bundle)) as archive:
        return f"{FAILED_TABLE}.parquet" in archive.namelist()


def lack_of_index(bundles: Iterable[str], series: Iterable[str]) -> str | None:
    """Words that say which of these series failed, or None if none did."""
    # Snakemake's own process reads this file, and is slow to start if it loads pandas.
    from stockflow.tables.bundles import collect

    wanted, tables = set(map(fold, series)), collect(bundles, [FAILED_TABLE])[FAILED_TABLE]
    names = [f'"{name}"' for table in tables for name in table["series"] if fold(name) in wanted]
    return f"the index {listed(names)} failed" if names else None


def failure_reason(log: Path) -> str:
    """From the index's log, since the reason may quote a record."""
    text = log.read_text(encoding="utf-8", errors="replace") if log.is_file() else ""
    return "\n".join(text.partition(FAILED)[2].splitlines()[:2])
