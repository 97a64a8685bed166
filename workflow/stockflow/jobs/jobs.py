"""What every job does around its own work."""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import pandas as pd
import pyarrow as pa

from stockflow.jobs.logs import logged
from stockflow.tables.bundles import write_bundle
from stockflow.tables.input_files import planned_checksums
from stockflow.tables.notes import Notes


@dataclass(frozen=True)
class Job:
    """A job's settings, and the notes that go to its log and its results."""

    settings: dict[str, Any]
    notes: Notes
    log: list[str]

    def save(self, path: str, tables: Mapping[str, pd.DataFrame | pa.Table]) -> None:
        """Write the job's result tables, with its notes."""
        write_bundle(path, {**tables, "notes": self.notes.table()})
        self.log.extend(f"wrote {name}: {len(table)} rows" for name, table in tables.items())


@contextmanager
def job(stage: str, log: str, settings: str = "{}") -> Iterator[Job]:
    """Run a job from its settings, given as JSON."""
    notes = Notes(stage)
    with logged(log) as lines:
        try:
            given = json.loads(settings)
            with planned_checksums(given.get("checksums", {})):
                yield Job(given, notes, lines)
        finally:
            lines.extend(f"{level}: {text}" for _, level, text in dict.fromkeys(notes.rows))
