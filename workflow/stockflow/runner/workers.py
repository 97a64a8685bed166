"""Processes that each run one job after another, so that a grid can use every core.

Threads take turns in all but compiled code, and a process for each job would take longer to start
than a fit takes. This is imported whenever Snakemake starts, so it stays clear of pandas.
"""

import atexit
import json
import os
import subprocess
import sys
from contextlib import suppress
from importlib import import_module
from typing import Any

from stockflow.errors import InputError
from stockflow.jobs.logs import JobStoppedError, logged
from stockflow.writing import refuse_if_superseded

# A smaller grid does not repay loading the libraries more than once.
FEWEST_SCENARIOS = 12


def run_job(function: str, stage: str, log: str, settings: str, *files: Any) -> None:
    """Call a function of this folder, named as `module.function`, with its job and its files."""
    from stockflow.jobs.jobs import job

    module, name = function.split(".")
    with job(stage, log, settings) as this:
        getattr(import_module(f"stockflow.jobs.{module}"), name)(this, *files)


class Workers:
    """Starts a worker whenever a job finds none idle. With no grid to expect, it starts none."""

    def __init__(self) -> None:
        self.wanted = False
        self.idle: list[Worker] = []

    def expect(self, scenarios: int) -> None:
        """Say how many scenarios the run has."""
        self.wanted = scenarios >= FEWEST_SCENARIOS

    def run(self, function: str, stage: str, log: str, settings: str, *files: Any) -> None:
        """As `run_job`. Several threads may call it at once."""
        if not self.wanted:
            run_job(function, stage, log, settings, *files)
            return
        try:
            worker = self.idle.pop()
        except IndexError:
            worker = Worker()
        reply = worker.ask([function, stage, log, settings, *files])
        if reply is None:
            _report_death(worker.close(), log)
            return
        self.idle.append(worker)
        if reply["stopped"] is not None:
            raise JobStoppedError(reply["stopped"])


class Worker:
    """One process of `serving.py`. It ends when its pipe closes, and so cannot outlive this one."""

    def __init__(self) -> None:
        # It must import the very files that this process would, and none from the working folder.
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))}
        command = [sys.executable, "-P", "-m", "stockflow.runner.serving"]
        self.process: Any = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment
        )
        atexit.register(self.close)

    def ask(self, request: list[Any]) -> dict[str, Any] | None:
        """Its reply when the job is over, or None if it died."""
        try:
            self.process.stdin.write(json.dumps(request).encode() + b"\n")
            self.process.stdin.flush()
            return dict(json.loads(self.process.stdout.readline()))
        except (OSError, ValueError):
            return None

    def close(self) -> int:
        """End it, and give its exit status."""
        with suppress(OSError):
            self.process.stdin.close()
        status: int = self.process.wait()
        self.process.stdout.close()
        return status


def _report_death(status: int, log: str) -> None:
    # That may be why, and then Snakemake must not delete the outputs.
    refuse_if_superseded()
    with logged(log):
        raise InputError(
            f"The process that ran a job ended with status {status}, perhaps for lack of memory.\n"
            "Run the same command again, with fewer --cores if this recurs."
        )
