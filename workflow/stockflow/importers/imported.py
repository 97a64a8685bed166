"""What every importer gives."""

from dataclasses import dataclass

import pandas as pd


@dataclass(frozen=True)
class Imported:
    """An assessment, before it is written to a working folder."""

    settings: str
    """The text of its YAML file."""
    tables: dict[str, pd.DataFrame]
    """By file name, within resources/<name>."""
    remarks: list[str]
    """Everything that was assumed, approximated or left out."""
