"""Each job's log, and the last lines of a run."""

import csv
import sys
import threading
import traceback
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NoReturn

from stockflow.errors import InputError, listed
from stockflow.writing import lack_of_room

STOPPED = "Stopped: "


class JobStoppedError(Exception):
    """Ends a job that runs in a thread, where an exit would leave Snakemake waiting for ever."""


@contextmanager
def logged(path: str) -> Iterator[list[str]]:
    """Lines added to the list go to the log. Bad input ends the job there, with no traceback."""
    lines: list[str] = []
    reason = None
    try:
        yield lines
    except InputError as error:
        reason = str(error)
    except Exception as error:
        reason = lack_of_room(error)
        if reason is None:
            lines.append(traceback.format_exc())
            reason = f"A job failed with {error!r}.\nIts log, {path}, has the traceback."
    if reason:
        lines.append(f"{STOPPED}{reason}")
    try:
        Path(path).write_text("".join(f"{line}\n" for line in lines), encoding="utf-8")
    except OSError as error:
        error.filename = path
        reason = reason or lack_of_room(error) or str(error)
        print(reason, file=sys.stderr)
    if reason:
        _stop(reason)


def _stop(reason: str) -> NoReturn:
    if threading.current_thread() is threading.main_thread():
        raise SystemExit(1) from JobStoppedError(reason)
    raise JobStoppedError(reason)


def stop_messages(logs: Path, since: float) -> list[str]:
    """Why the jobs that logged to this folder after a given time stopped, each reason once."""
    recent = (log for log in sorted(logs.rglob("*.log")) if log.stat().st_mtime >= since)
    texts = (log.read_text(encoding="utf-8", errors="replace") for log in recent)
    reasons = (text.partition(STOPPED)[2].strip() for text in texts)
    return list(dict.fromkeys(reason for reason in reasons if reason))


def scenario_summary(table: Path, most: int = 5) -> Iterable[str]:
    """How many scenarios are ok and how many failed, and then the commonest reasons."""
    with table.open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    by_reason: dict[str, list[str]] = {}
    for row in (row for row in rows if row["status"] != "ok"):
        by_reason.setdefault(row["status"], []).append(row["scenario"])
    failed = sum(map(len, by_reason.values()))
    passed = f"{len(rows) - failed} of {len(rows)} scenarios are ok."
    yield f"{passed} {failed} failed:" if failed else passed
    reasons = sorted(by_reason, key=lambda reason: -len(by_reason[reason]))
    for reason in reasons[:most]:
        yield f"{listed(by_reason[reason], 3)}: {reason}"
    if rest := sum(len(by_reason[reason]) for reason in reasons[most:]):
        yield f"and {rest} more, for the reasons in {table.as_posix()}"
