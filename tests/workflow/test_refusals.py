"""Runs that must stop with a message before any job starts."""

import os
import shutil
import subprocess
import sys

import pytest

from stockflow.commands.main import main
from stockflow.locations import SNAKEFILE

pytestmark = [pytest.mark.slow, pytest.mark.skipif(os.name != "posix", reason="it needs a shell")]

# Root may write anywhere, unless it gives that right up.
AS_A_USER = (
    ["setpriv", "--bounding-set=-dac_override"] if os.name == "posix" and not os.getuid() else []
)
# Stand-ins. `x` leaves a mark if a shell ever runs it, and `qsub` runs its job at once.
PROGRAMS = {
    "x": 'touch "$(dirname "$0")/ran"',
    "qsub": 'for script; do :; done; sh "$script" > job.log 2>&1; echo $? > 1.pbs; echo 1.pbs',
    "qstat": 'printf "    job_state = F\\n    Exit_status = %s\\n" "$(cat "$3")"',
}
PBS = ["--profile", "profiles/pbs", "--seconds-between-status-checks", "1"]
SETTINGS = "config/my_stock.yaml"


def run(folder, module, *arguments, before=()):
    if before and not shutil.which(before[0]):
        pytest.skip(f"{before[0]} is absent")
    command = [*before, sys.executable, "-m", module, *arguments]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=600)
    assert "Traceback" not in done.stdout + done.stderr
    return done


@pytest.fixture
def programs(tmp_path, monkeypatch):
    folder = tmp_path / "programs"
    folder.mkdir()
    for name, text in PROGRAMS.items():
        (folder / name).write_text(f"#!/bin/sh\n{text}\n")
        (folder / name).chmod(0o755)
    monkeypatch.setenv("PATH", str(folder), prepend=os.pathsep)
    return folder


def working_folder(folder, name):
    main(["init", str(folder)])
    (folder / SETTINGS).rename(folder / "config" / f"{name}.yaml")
    (folder / "config" / "config.yaml").write_text(f'assessments: ["config/{name}.yaml"]')
    return folder


@pytest.mark.parametrize(
    ("folder", "name", "arguments"),
    [
        ("work", "Bob's $(x)", PBS),
        ("$(x)", "stock", PBS),
        ("work", "Bob's $(x)", ["--cores", "1", "--workflow-profile", "none"]),
        ("work", "stock", ["results/stock/archive/it's $(x)", "-c1", "--workflow-profile", "none"]),
    ],
    ids=["assessment", "folder", "no threads", "label"],
)
def test_a_name_that_a_shell_would_run_is_refused(tmp_path, programs, folder, name, arguments):
    folder = working_folder(tmp_path / folder, name)
    done = run(folder, "snakemake", *arguments)
    assert done.returncode == 1
    assert "$(x): a shell would not take the $ in this name" in done.stderr.splitlines()[-2]
    assert not (programs / "ran").exists()
    assert not (folder / "results").exists()


@pytest.mark.parametrize(
    ("name", "arguments"), [("Bob's $(x)", ["--cores", "1"]), ("Bob's; x & (x)", PBS)]
)
def test_any_other_name_stays_text(tmp_path, programs, name, arguments):
    folder = working_folder(tmp_path / name, name)
    target = f"results/{name}/work/checks.zip"
    assert run(folder, "snakemake", target, *arguments).returncode == 0
    assert (folder / target).exists()
    assert not (programs / "ran").exists()


@pytest.mark.parametrize(
    ("locked", "command"),
    [
        (".", ["snakemake", "--cores", "1"]),
        (".", ["snakemake", "--dry-run", "--snakefile", SNAKEFILE]),
        ("results/my_stock", ["snakemake", "--cores", "1"]),
        ("results", ["stockflow", "init", "results/new"]),
        ("archives", ["stockflow", "archive", SETTINGS, "2025"]),
    ],
    ids=["run", "dry run", "results", "init", "archive"],
)
def test_a_read_only_folder_is_named(tmp_path, locked, command):
    main(["init", str(tmp_path)])
    (tmp_path / locked).mkdir(parents=True, exist_ok=True)
    (tmp_path / locked).chmod(0o555)
    done = run(tmp_path, *command, before=AS_A_USER)
    (tmp_path / locked).chmod(0o755)
    assert done.returncode == 1
    assert done.stderr.splitlines()[-2].startswith(f"{tmp_path / locked} is read-only")


def test_settings_in_a_read_only_folder_are_checked_with_a_warning(tmp_path):
    main(["init", str(tmp_path)])
    tmp_path.chmod(0o555)
    done = run(tmp_path, "stockflow", "check", SETTINGS, before=AS_A_USER)
    tmp_path.chmod(0o755)
    assert done.returncode == 0
    assert f"No run can start here. {tmp_path} is read-only" in done.stdout
