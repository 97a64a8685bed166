"""What runs inside a worker."""

import json
import os
import signal
import threading
import time
from importlib import import_module
from typing import Any

from stockflow.jobs.logs import JobStoppedError

SECONDS_BETWEEN_LOOKS = 0.1


def run_job(function: str, stage: str, log: str, settings: str, *files: Any) -> None:
    """Call a function of `jobs/`, named as `module.function`, with its job and its files."""
    from stockflow.jobs.jobs import job

    module, name = function.split(".")
    with job(stage, log, settings) as this:
        getattr(import_module(f"stockflow.jobs.{module}"), name)(this, *files)


def answer(request: str) -> None:
    """As `run_job`, from its arguments as JSON, so that the worker need not import Snakemake."""
    try:
        run_job(*json.loads(request))
    except SystemExit as stop:
        # Raised in one of Snakemake's threads, an exit would leave it waiting for ever.
        raise JobStoppedError(str(stop.__cause__ or stop)) from None


def serve(parent: int) -> None:
    """Make this process a worker, which ends as soon as `parent` does, even in a job."""
    # At Ctrl-C Snakemake waits for the jobs that it has begun.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with, args=(parent,), daemon=True).start()


def _end_with(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(SECONDS_BETWEEN_LOOKS)
    os._exit(1)
