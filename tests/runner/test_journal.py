import json
import os
import socket
import subprocess
import sys

import psutil
import pytest

from stockflow.runner.journal import Journal
from stockflow.writing import SUPERSEDED_VARIABLE

WRITE = """
import sys
from stockflow.writing import replacing
with replacing(sys.argv[1]) as partial:
    partial.write_text("stale")
"""


@pytest.fixture
def journal(tmp_path, monkeypatch):
    monkeypatch.setenv(SUPERSEDED_VARIABLE, "")
    journal = Journal(tmp_path)
    journal.folder.mkdir(parents=True)
    journal.locks.mkdir()
    (journal.locks / "0.output.lock").write_text("made\nunmade\n")
    (tmp_path / "made").write_text("new")
    return journal


def other_run(journal, name="other", host=None, age=0):
    """The tests' parent process stands for a run. With an age, for one whose number is reused."""
    process = psutil.Process(os.getppid())
    identity = [host or socket.gethostname(), process.pid, process.create_time() - age]
    entry = {"process": identity, "owed": ["made", "unmade"]}
    (journal.folder / f"{name}.json").write_text(json.dumps(entry))


def test_a_dead_runs_lock_is_cleared_and_its_debts_are_kept_until_paid(journal, tmp_path):
    other_run(journal, age=1000)
    assert journal.begin()
    assert not journal.locks.exists()
    journal.end()
    assert Journal(tmp_path).unmade() == {"unmade"}
    later = Journal(tmp_path)
    assert not later.begin()
    (tmp_path / "unmade").touch()
    later.end()
    assert not list(journal.folder.glob("*.json"))


@pytest.mark.parametrize("live", [{}, {"host": "elsewhere", "age": 1000}], ids=["here", "away"])
def test_a_lock_is_kept_while_any_run_may_live(journal, live):
    other_run(journal, "dead", age=1000)
    other_run(journal, **live)
    assert not journal.begin()
    assert (journal.locks / "0.output.lock").exists()
    assert not (journal.folder / "other.superseded").exists()


def test_a_job_that_outlives_its_run_cannot_replace_the_next_runs_result(journal, tmp_path):
    other_run(journal, age=1000)
    variables = os.environ | {SUPERSEDED_VARIABLE: str(journal.folder / "other.superseded")}
    assert subprocess.call([sys.executable, "-c", WRITE, tmp_path / "early"], env=variables) == 0
    journal.begin()
    assert subprocess.call([sys.executable, "-c", WRITE, tmp_path / "made"], env=variables) == 1
    assert (tmp_path / "made").read_text() == "new"
