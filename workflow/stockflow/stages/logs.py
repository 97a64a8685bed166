"""Each job's log, and the last lines of a run."""

import csv
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from stockflow.errors import InputError

STOPPED = "Stopped: "


@contextmanager
def logged(path: str) -> Iterator[list[str]]:
    """Lines added to the list go to the log. Bad input ends the job there, with no traceback."""
    lines: list[str] = []
    try:
        yield lines
    except InputError as error:
        lines.append(f"{STOPPED}{error}")
        sys.exit(1)
    except Exception as error:
        lines.append(f"Failed: {error!r}")
        raise
    finally:
        Path(path).write_text("".join(f"{line}\n" for line in lines), encoding="utf-8")


def stop_messages(logs: Path, since: float) -> list[str]:
    """Why the jobs that logged to this folder after a given time stopped, each reason once."""
    recent = (log for log in sorted(logs.rglob("*.log")) if log.stat().st_mtime >= since)
    reasons = (log.read_text(encoding="utf-8").partition(STOPPED)[2].strip() for log in recent)
    return list(dict.fromkeys(reason for reason in reasons if reason))


def scenario_summary(table: Path, most: int = 5) -> Iterable[str]:
    """How many scenarios are ok, and why the first few others are not."""
    with table.open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    failed = [row for row in rows if row["status"] != "ok"]
    yield f"{len(rows) - len(failed)} of {len(rows)} scenarios are ok."
    for row in failed[:most]:
        yield f"{row['scenario']}: {row['status']}"
