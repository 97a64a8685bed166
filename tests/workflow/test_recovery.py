import os
import subprocess
import sys
import time
from contextlib import suppress

import pandas as pd
import psutil
import pytest

from scripts.compare_cluster import differences
from stockflow.commands.main import main
from stockflow.tables.bundles import read_bundle
from stockflow.tables.posteriors import read_posterior
from tests.workflow.installed import RESULTS
from tests.workflow.running import table

pytestmark = pytest.mark.slow

# While data are read, while fits are written, while tables are gathered, and while figures are.
KILLED_AT = ("work/tables.zip", "posteriors/*", "tables/scenarios.csv", "figures/*.png")


def kill_when(installed, folder, pattern):
    """Start a run, and kill it and its jobs, with no warning, as soon as such a file exists."""
    command = [sys.executable, "-m", "snakemake", "--cores", "2"]
    run = psutil.Popen(command, cwd=folder, env=installed.environment, stderr=subprocess.DEVNULL)
    while not any((folder / RESULTS).glob(pattern)):
        assert run.poll() is None, f"the run ended before there was a {pattern}"
        time.sleep(0.005)
    run.suspend()
    for process in (*run.children(recursive=True), run):
        with suppress(psutil.NoSuchProcess):
            process.kill()
    assert run.wait() != 0


def test_a_run_killed_again_and_again_ends_as_an_undisturbed_one(installed, undisturbed, tmp_path):
    main(["init", str(tmp_path)])
    results = tmp_path / RESULTS
    for pattern in KILLED_AT:
        kill_when(installed, tmp_path, pattern)
        assert any(tmp_path.glob(".snakemake/locks/*"))
        assert not (results / "report.html").exists()
        for bundle in results.rglob("*.zip"):
            assert "notes" in read_bundle(bundle)
        for posterior in results.glob("posteriors/*.parquet"):
            assert len(read_posterior(posterior)) >= 2000
    (results / ".0123.partial").write_text("<html>half a repo")
    lines = installed.snakemake(tmp_path)
    assert "The last run was killed. Carrying on from its finished jobs." in lines
    expected = undisturbed[0] / RESULTS
    assert differences(results, expected) == []
    for figure in (expected / "figures").iterdir():
        assert (results / "figures" / figure.name).read_bytes() == figure.read_bytes()
    assert (results / "report.html").read_text(encoding="utf-8").rstrip().endswith("</html>")
    assert not list(results.rglob("*.partial"))


def test_a_failed_run_fails_again_and_does_not_pass_off_the_old_report(installed, finished):
    catch = finished / "resources" / "my_stock" / "catch.csv"
    catch.write_text(catch.read_text().replace("2000,100", "2000,100t"))
    for _ in range(2):
        lines = installed.snakemake(finished, succeeds=False)
        assert '"100t" is not a number' in lines[-2]
        assert len(lines) < 12
    assert (finished / RESULTS / "report.html").exists()


@pytest.mark.skipif(os.name != "posix", reason="it needs a limit on the size of files")
def test_lack_of_room_is_explained_and_a_failed_scenario_stops_nothing(
    installed, undisturbed, finished
):
    import resource

    settings = finished / "config" / "my_stock.yaml"
    levels = (
        "    usual: {}\n    tiny: {recruitment: {r0: 1000}}\n    low: {natural_mortality: 0.2}\n"
    )
    settings.write_text(settings.read_text().replace("    usual: {}\n", levels))
    lines = installed.snakemake(
        finished,
        succeeds=False,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (40_000, 40_000)),
        # Python would keep bytecode that the limit had cut short.
        variables={"PYTHONDONTWRITEBYTECODE": "1"},
    )
    assert any(line.startswith(RESULTS) and "could not be written" in line for line in lines)
    assert lines[-1].startswith("Make room, and run the same command again.")
    assert not any("Traceback" in line for line in lines)
    results = finished / RESULTS
    assert not [*results.rglob("*.partial"), *results.glob("posteriors/low.*")]

    lines = installed.snakemake(finished)
    assert lines[-3] == "my_stock: 3 of 4 scenarios are ok. 1 failed:"
    assert lines[-2].startswith("    tiny: the stock is too small to give the catch")
    assert lines[-1] == f"Report: {results / 'report.html'}"
    assert "Left out of every summary: tiny" in (results / "report.html").read_text("utf-8")
    after, before = (
        table(one, "quantities").set_index("scenario").loc[["usual", "high"]]
        for one in (results, undisturbed[0] / RESULTS)
    )
    pd.testing.assert_frame_equal(after, before, check_exact=True)
