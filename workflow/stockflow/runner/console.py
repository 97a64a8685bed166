"""What a run says: a few lines of progress, and then its results or the reasons why it stopped.

Snakemake's records drive it, by the events of its interface for logger plugins. It is no such
plugin, since a profile would have to name it, and those of older working folders do not.
"""

import logging
import os
import shutil
import sys
from collections.abc import Callable, Iterable
from pathlib import Path

from snakemake_interface_logger_plugins.common import LogEvent

from stockflow.runner.progress import Progress
from stockflow.runner.run import Run
from stockflow.writing import NO_ROOM, ROOM_CURE

LEAST_FREE_BYTES = 100_000
COMPILING = "Compiling the model. This is slow only the first time."


class Console(logging.Handler):
    """`outputs(True)` gives the files that the run has yet to make, and `outputs(False)` all."""

    def __init__(self, outputs: Callable[[bool], Iterable[str]]) -> None:
        super().__init__()
        self.outputs = outputs
        self.runs: dict[tuple[str, ...], Run] = {}
        self.progress = Progress()
        self.stream: logging.Handler | None = None
        self.log_file, self.shows_progress = "", False
        self.started = self.failed = False
        self.errors: list[logging.LogRecord] = []

    def follow(self, run: Run) -> None:
        """Add assessments. A module is loaded again for each `use rule`, and counts once."""
        self.runs[tuple(map(run.placed, run.reports()))] = run

    def speak_for(self, handlers: Iterable[logging.Handler], shows_progress: bool) -> None:
        """Keep Snakemake's account of each job off the console. Its log file still has it."""
        for handler in handlers:
            if isinstance(handler, logging.FileHandler):
                self.log_file = os.path.relpath(handler.baseFilename)
                # On a full disk each record would otherwise print a traceback.
                logging.raiseExceptions = False
            elif isinstance(handler, logging.StreamHandler):
                self.stream, self.shows_progress = handler, shows_progress
                handler.addFilter(self._is_shown)

    def emit(self, record: logging.LogRecord) -> None:
        """Act on one of Snakemake's records."""
        event, fields = _event(record), vars(record)
        # A failed run ends with an error. One whose job passed at a second try does not.
        self.failed = record.levelno >= logging.ERROR
        if self.failed:
            self.errors.append(record)
        if event == LogEvent.WORKFLOW_STARTED:
            self.started = True
        elif event == LogEvent.RUN_INFO and "stats" in fields:
            self._tell(f"Jobs to run: {fields['stats']['total']}. The log is {self.log_file}")
        elif event == LogEvent.PROGRESS:
            self._tell(self.progress.line(fields["done"], fields["total"]))
        elif event == LogEvent.JOB_INFO and "compile_" in fields["rule_name"]:
            self._tell(COMPILING)
        elif event in (LogEvent.JOB_ERROR, LogEvent.GROUP_ERROR):
            self._tell(f"A job failed: {fields.get('rule_name', 'one of a group')}.")

    def refuse(self, reason: str) -> None:
        """Say why no job will start, as the run's last lines."""
        self.started = False
        say(reason)

    def close(self) -> None:
        """Say the run's last lines."""
        started, self.started = self.started, False
        super().close()
        if not started:
            return
        if self.failed or sys.exc_info()[0] or any(self.outputs(True)):
            self._explain()
        else:
            for run in self.runs.values():
                run.announce_results(set(self.outputs(False)))

    def _explain(self) -> None:
        stops = [stop for run in self.runs.values() for stop in run.stops()]
        if not any(ROOM_CURE in stop for stop in stops) and self._disk_is_full():
            stops.append(f"The run stopped, since the disk of {Path.cwd()} is full.\n{ROOM_CURE}")
        if self.stream and not stops:
            for record in self.errors:
                say(self.stream.format(record))
        if self.log_file:
            say(f"The run did not finish. The log is {self.log_file}")
        for stop in stops:
            say(f"\n{stop}")

    def _disk_is_full(self) -> bool:
        said = " ".join(str(record.msg) for record in self.errors)
        named = any(os.strerror(number) in said for number in NO_ROOM)
        return named or shutil.disk_usage(Path.cwd()).free < LEAST_FREE_BYTES

    def _is_shown(self, record: logging.LogRecord) -> bool:
        if not self.started:
            return _event(record) != LogEvent.WORKFLOW_STARTED
        plain = str(record.msg).startswith(("Nothing to be done", "Terminating", "Will exit"))
        return plain or record.levelno == logging.WARNING

    def _tell(self, line: str | None) -> None:
        if line and self.shows_progress:
            say(line)


def _event(record: logging.LogRecord) -> str:
    return str(getattr(record, "event", ""))


def say(line: str) -> None:
    """Print a line for the user at once."""
    print(line, file=sys.stderr, flush=True)
