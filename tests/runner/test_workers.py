import json
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from stockflow.digests import LIBRARY
from stockflow.jobs.logs import JobStoppedError, stop_messages
from stockflow.runner.workers import FEWEST_SCENARIOS, Workers
from stockflow.writing import SUPERSEDED_VARIABLE

JOBS = """
import os, time
from pathlib import Path
from stockflow.errors import InputError

def name_process(job, result):
    print("a stray line")
    Path(result).write_text(f"{os.getpid()} {job.settings['word']}", encoding="utf-8")

def wait(job, begun, awaited):
    Path(f"{begun}.new").write_text(str(os.getpid()))
    os.replace(f"{begun}.new", begun)
    while not Path(awaited).exists():
        time.sleep(0.01)

def refuse(job):
    raise InputError("Bad cell.\\nCorrect it.")

def break_down(job):
    raise KeyError("x")

def die(job):
    os._exit(9)
"""
OWNER = """
from stockflow.runner.workers import Workers
workers = Workers()
workers.expect(1000)
workers.run("trial.wait", "trial", "job.log", "{}", "begun", "never")
"""


@pytest.fixture
def library(tmp_path, monkeypatch):
    """The library with more jobs, on this process's path alone."""
    folder = tmp_path / "library"
    (folder / "stockflow" / "jobs").mkdir(parents=True)
    for package in (".", "jobs"):
        extension = f"__path__.append({str(LIBRARY / package)!r})"
        (folder / "stockflow" / package / "__init__.py").write_text(extension, encoding="utf-8")
    (folder / "stockflow" / "jobs" / "trial.py").write_text(JOBS)
    monkeypatch.syspath_prepend(folder)
    monkeypatch.chdir(tmp_path)
    (tmp_path / "json.py").write_text("raise ImportError('from the working folder')")
    return folder


@pytest.fixture
def workers(library):
    made = Workers()
    made.expect(FEWEST_SCENARIOS)
    yield made
    for worker in made.idle:
        worker.shutdown()


@pytest.fixture
def start(workers):
    """As Snakemake does, from a thread."""
    with ThreadPoolExecutor(2) as pool:
        yield lambda name, *files, settings="{}": pool.submit(
            workers.run, f"trial.{name}", "trial", "job.log", settings, *files
        )


def process_of_a_job(start, tmp_path):
    start("name_process", "é\n.txt", settings=json.dumps({"word": "ñ"})).result()
    number, word = (tmp_path / "é\n.txt").read_text(encoding="utf-8").split()
    assert word == "ñ"
    return int(number)


def wait_for(condition):
    deadline = time.monotonic() + 300
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def test_one_worker_takes_job_after_job_and_outlasts_those_that_fail(start, tmp_path):
    first = process_of_a_job(start, tmp_path)
    assert first != os.getpid()
    with pytest.raises(JobStoppedError, match="Bad cell"):
        start("refuse").result()
    assert stop_messages(tmp_path, 0) == ["Bad cell.\nCorrect it."]
    with pytest.raises(JobStoppedError, match="KeyError"):
        start("break_down").result()
    assert "in break_down" in (tmp_path / "job.log").read_text()
    assert process_of_a_job(start, tmp_path) == first


def test_jobs_at_once_have_a_worker_each(workers, start):
    for job in [start("wait", "a", "b"), start("wait", "b", "a")]:
        job.result()
    assert len(workers.idle) == 2


def test_a_worker_that_dies_fails_only_its_own_job_and_is_replaced(start, tmp_path):
    other = start("wait", "begun", "go")
    with pytest.raises(JobStoppedError):
        start("die").result()
    (message,) = stop_messages(tmp_path, 0)
    assert "died, perhaps for lack of memory" in message
    assert "EXIT(9)" in (tmp_path / "job.log").read_text()
    (tmp_path / "go").touch()
    other.result()
    process_of_a_job(start, tmp_path)


@pytest.mark.skipif(os.name != "posix", reason="it sends a signal")
def test_a_job_is_finished_after_ctrl_c(start, tmp_path):
    number, job = process_of_a_job(start, tmp_path), start("wait", "begun", "go")
    wait_for((tmp_path / "begun").exists)
    os.kill(number, signal.SIGINT)
    (tmp_path / "go").touch()
    job.result()
    assert process_of_a_job(start, tmp_path) == number


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.parametrize("superseded", [False, True])
def test_a_worker_and_a_run_that_is_over_end_together(library, tmp_path, superseded):
    variables = {"PYTHONPATH": str(library), SUPERSEDED_VARIABLE: str(tmp_path / "superseded")}
    command = [sys.executable, "-P", "-c", OWNER]
    owner = psutil.Popen(command, env=os.environ | variables, stderr=subprocess.PIPE, text=True)
    wait_for((tmp_path / "begun").exists)
    worker = psutil.Process(int((tmp_path / "begun").read_text()))
    if superseded:
        (tmp_path / "superseded").touch()
    (worker if superseded else owner).kill()
    printed = owner.communicate()[1]
    wait_for(lambda: has_ended(worker))
    assert ("another has begun" in printed) == superseded
    assert "from the working folder" not in printed
    assert not (tmp_path / "job.log").exists()


def test_a_small_grid_starts_no_worker(tmp_path):
    workers = Workers()
    workers.expect(FEWEST_SCENARIOS - 1)
    log = str(tmp_path / "job.log")
    workers.run("gathering.gather_tables", "gathering", log, "{}", [], {})
    assert os.path.exists(log)
    assert workers.idle == []
