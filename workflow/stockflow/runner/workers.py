"""Processes that each run one job after another, so that a grid can use every core.

Threads take turns in all but compiled code, and a process for each job would take longer to start
than a fit takes. This is imported whenever Snakemake starts, so it stays clear of pandas.
"""

import json
import os
import sys
import warnings
from contextlib import chdir
from multiprocessing import resource_tracker
from typing import Any

from loky import BrokenProcessPool, ProcessPoolExecutor
from loky.backend import resource_tracker as loky_tracker

from stockflow.errors import InputError
from stockflow.jobs.logs import logged
from stockflow.runner.serving import answer, run_job, serve
from stockflow.writing import refuse_if_superseded

# A smaller grid does not repay loading the libraries more than once.
FEWEST_SCENARIOS = 12


class Worker(ProcessPoolExecutor):  # type: ignore[misc]
    """A pool of one, since the death of one process fails every job of its pool."""

    def __init__(self) -> None:
        # loky replaces a process whose memory has grown, which is no concern of the user's.
        warnings.filterwarnings("ignore", "A worker was restarted", module="loky")
        # The variable keeps the working folder's files from passing for Python's own modules.
        environment = {"PYTHONSAFEPATH": "1"}
        super().__init__(1, initializer=serve, initargs=(os.getpid(),), env=environment)


class Workers:
    """Starts a worker whenever a job finds none idle. With no grid to expect, it starts none."""

    def __init__(self) -> None:
        self.wanted = False
        self.idle: list[Worker] = []

    def expect(self, scenarios: int) -> None:
        """Say how many scenarios the run has, before any job starts."""
        self.wanted = scenarios >= FEWEST_SCENARIOS
        if self.wanted:
            # These two helpers of loky's would import any json.py or select.py of the user's.
            with chdir(sys.prefix):
                resource_tracker.ensure_running()
                loky_tracker.ensure_running()

    def run(self, function: str, stage: str, log: str, settings: str, *files: Any) -> None:
        """As `run_job`. Several threads may call it at once."""
        if not self.wanted:
            run_job(function, stage, log, settings, *files)
            return
        try:
            worker = self.idle.pop()
        except IndexError:
            worker = Worker()
        ended = worker.submit(answer, json.dumps([function, stage, log, settings, *files]))
        if isinstance(ended.exception(), BrokenProcessPool):
            _report_death(str(ended.exception()), log)
        self.idle.append(worker)
        ended.result()


def _report_death(details: str, log: str) -> None:
    # That may be why, and then Snakemake must not delete the outputs.
    refuse_if_superseded()
    with logged(log) as lines:
        lines.append(details)
        raise InputError(
            "The process that ran a job died, perhaps for lack of memory.\n"
            "Run the same command again, with fewer --cores if this recurs."
        )
