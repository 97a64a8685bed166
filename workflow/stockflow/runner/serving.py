"""The program of a worker: a line of JSON asks for a job, and a line in reply says how it ended."""

import json
import os
import signal
import sys
from concurrent.futures import ThreadPoolExecutor
from typing import TextIO

from stockflow.runner.workers import run_job


def serve() -> None:
    """Run jobs until the pipe closes, as it does when Snakemake ends or is killed."""
    # At Ctrl-C Snakemake waits for the jobs that it has begun.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    replies = os.fdopen(os.dup(sys.stdout.fileno()), "w")
    # Nothing that a job prints may pass for a reply.
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    # Jobs have a thread of their own, so that this one sees the pipe close in the middle of one.
    thread = ThreadPoolExecutor(max_workers=1)
    for request in sys.stdin.buffer:
        thread.submit(_answer, request, replies)
    os._exit(0)


def _answer(request: bytes, replies: TextIO) -> None:
    stopped = None
    try:
        run_job(*json.loads(request))
    except BaseException as error:
        stopped = str(error)
    print(json.dumps({"stopped": stopped}), file=replies, flush=True)


if __name__ == "__main__":
    serve()
