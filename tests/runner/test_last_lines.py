import errno
import os
from concurrent.futures import ThreadPoolExecutor

import pytest

from stockflow.jobs.logs import JobStoppedError, logged, scenario_summary, stop_messages
from stockflow.runner.progress import Progress
from stockflow.writing import replacing


def failing_job(folder, error):
    with logged(str(folder / "job.log")), replacing(folder / "result.csv") as partial:
        partial.write_text("half")
        raise error


@pytest.mark.parametrize(
    ("number", "words"), [(errno.ENOSPC, "the disk is full"), (errno.EDQUOT, "quota is used up")]
)
def test_a_full_disk_names_the_file_and_keeps_the_old_one(tmp_path, number, words):
    (tmp_path / "result.csv").write_text("old")
    with pytest.raises(SystemExit):
        failing_job(tmp_path, OSError(number, os.strerror(number)))
    (message,) = stop_messages(tmp_path, 0)
    assert "result.csv could not be written" in message
    assert words in message
    assert (tmp_path / "result.csv").read_text() == "old"
    assert len(list(tmp_path.iterdir())) == 2


def test_a_job_in_a_thread_raises_and_logs_its_traceback(tmp_path):
    with ThreadPoolExecutor() as pool, pytest.raises(JobStoppedError, match="KeyError"):
        pool.submit(failing_job, tmp_path, KeyError("x")).result()
    assert "in failing_job" in (tmp_path / "job.log").read_text()


def test_failures_are_counted_and_the_commonest_reasons_come_first(tmp_path):
    statuses = ["ok", "rare", *["common"] * 5, "odd", "ok"]
    rows = "".join(f"s{number},{status}\n" for number, status in enumerate(statuses))
    (tmp_path / "scenarios.csv").write_text(f"scenario,status\n{rows}")
    assert list(scenario_summary(tmp_path / "scenarios.csv", most=2)) == [
        "2 of 9 scenarios are ok. 7 failed:",
        "s2, s3, s4 and 2 more: common",
        "s1: rare",
        f"and 1 more, for the reasons in {(tmp_path / 'scenarios.csv').as_posix()}",
    ]


@pytest.mark.parametrize(("seconds_a_job", "count"), [(0.001, 1), (1, 10), (30, 100)])
def test_a_thousand_jobs_give_a_line_a_tenth_or_every_five_minutes(seconds_a_job, count):
    clock = iter(seconds_a_job * tick for tick in range(1001))
    progress = Progress(lambda: next(clock))
    lines = [line for done in range(1, 1001) if (line := progress.line(done, 1000))]
    assert len(lines) == count
    assert lines[-1].startswith("1000 of 1000 jobs done")
