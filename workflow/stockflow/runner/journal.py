"""What each run sets out to make, so that the next can carry on after a kill or a failure.

Snakemake records a failed job as if it had run, and deletes its output. It remakes a missing
file only if a later job needs to run, and so would call the old report up to date.
"""

import json
import os
import shutil
import socket
import uuid
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import psutil

from stockflow.writing import PARTIAL_FILES, SUPERSEDED_VARIABLE, replacing

Entry = dict[str, Any]


class Journal:
    """A file a run, which holds its process and the outputs that it still owes."""

    def __init__(self, working_folder: Path) -> None:
        self.working_folder = working_folder.absolute()
        self.locks = self.working_folder / ".snakemake" / "locks"
        self.folder = self.locks.with_name("stockflow")
        self.file = self.folder / f"{uuid.uuid4().hex}.json"
        self.owed: set[str] = set()

    def unmade(self) -> set[str]:
        """The files that runs set out to make, and that are missing."""
        return self._missing(name for entry in self._entries().values() for name in entry["owed"])

    def begin(self) -> bool:
        """Take over from the runs that are over. True if a killed one had left its lock."""
        entries, locked = self._entries(), any(self.locks.glob("*.lock"))
        over = {file: entry for file, entry in entries.items() if not _may_live(entry, locked)}
        killed = {file: entry for file, entry in over.items() if entry["process"]}
        for file in killed:
            file.with_suffix(".superseded").touch()
        alone = bool(killed) and len(over) == len(entries)
        if alone:
            shutil.rmtree(self.locks, ignore_errors=True)
            for folder in {Path(name).parent for one in killed.values() for name in one["owed"]}:
                for partial in (self.working_folder / folder).glob(PARTIAL_FILES):
                    partial.unlink(missing_ok=True)
        self.owe(self._missing(name for entry in over.values() for name in entry["owed"]))
        for file in over:
            file.unlink(missing_ok=True)
        os.environ[SUPERSEDED_VARIABLE] = str(self.file.with_suffix(".superseded"))
        return alone and locked

    def owe(self, outputs: Iterable[str]) -> None:
        """Record outputs before their jobs start, since a full disk may not allow it later."""
        self.owed.update(outputs)
        self._write([socket.gethostname(), os.getpid(), psutil.Process().create_time()])

    def end(self) -> None:
        """Keep only what is still owed."""
        self.owed = self._missing(self.owed)
        if self.owed:
            self._write(None)
        else:
            self.file.unlink(missing_ok=True)

    def _missing(self, names: Iterable[str]) -> set[str]:
        return {name for name in names if not (self.working_folder / name).exists()}

    def _entries(self) -> dict[Path, Entry]:
        return {file: json.loads(file.read_bytes()) for file in self.folder.glob("*.json")}

    def _write(self, process: list[Any] | None) -> None:
        with replacing(self.file) as partial:
            partial.write_text(json.dumps({"process": process, "owed": sorted(self.owed)}))


def _may_live(entry: Entry, locked: bool) -> bool:
    if not entry["process"]:
        return False
    host, number, created = entry["process"]
    if host != socket.gethostname():
        # Its process cannot be seen from here, so its lock is believed.
        return locked
    try:
        process = psutil.Process(number)
        # Numbers are used again. A change to the clock can shift a time of creation a little.
        same = abs(process.create_time() - created) < 60
        return bool(same and process.status() != psutil.STATUS_ZOMBIE) and number != os.getpid()
    except psutil.NoSuchProcess:
        return False
    except psutil.AccessDenied:
        return locked
