"""Things that a job did or noticed, which go to its log and to the report."""

from dataclasses import dataclass, field

import pandas as pd


@dataclass
class Notes:
    """One job's notes. A warning is something that may make a result wrong."""

    stage: str
    rows: list[tuple[str, str, str]] = field(default_factory=list)

    def inform(self, text: str) -> None:
        """Record something that was done to the data."""
        self.rows.append((self.stage, "note", text))

    def warn(self, text: str) -> None:
        """Record something that a reader should weigh."""
        self.rows.append((self.stage, "warning", text))

    def table(self) -> pd.DataFrame:
        """The notes, each once."""
        rows = list(dict.fromkeys(self.rows))
        return pd.DataFrame(rows, columns=["stage", "level", "text"], dtype=str)
