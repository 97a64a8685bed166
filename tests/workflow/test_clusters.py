import os
import re
import shutil
import subprocess
import sys

import pytest
import yaml

from scripts.compare_cluster import differences
from scripts.loopback_slurm import obstacle
from stockflow.commands.main import main
from stockflow.commands.pbs_status import status
from tests.workflow.installed import POSTERIORS, RESULTS

# Stand-ins for PBS. The first job is held and then killed, and the second is run at once.
QSUB = """#!/bin/sh
echo "$@" >> submitted
number=$(grep -c . submitted)
for script; do :; done
if [ "$number" = 1 ]; then echo 271; else sh "$script" > job.log 2>&1; echo $?; fi > "$number.pbs"
echo "$number.pbs"
"""
QSTAT = """#!/bin/sh
echo >> asked
if [ "$(wc -l < asked)" -le 2 ]; then state=H; else state=F; fi
printf 'Job Id: %s\\n    job_state = %s\\n    Exit_status = %s\\n' "$3" $state "$(cat "$3")"
"""


@pytest.mark.skipif(os.name != "posix", reason="the stand-ins for PBS are shell scripts")
@pytest.mark.slow
def test_pbs_takes_the_fits_as_one_job_and_tries_a_killed_one_again(
    installed, undisturbed, finished, tmp_path
):
    for name, text in {"qsub": QSUB, "qstat": QSTAT}.items():
        (tmp_path / name).write_text(text)
        (tmp_path / name).chmod(0o755)
    with (finished / "Snakefile").open("a") as file:
        file.write('\nprint("started", file=open("starts", "a"), flush=True)\n')
    shutil.rmtree(finished / RESULTS / "posteriors")
    arguments = [*POSTERIORS, "--profile", "profiles/pbs", "--seconds-between-status-checks", 1]
    path = {"PATH": os.pathsep.join([str(tmp_path), os.environ["PATH"]])}
    lines = installed.run("snakemake", finished, *arguments, variables=path)

    assert lines.count("The PBS job 1.pbs is held, and the run waits for it.") == 1
    requests = re.findall(r"-l (\S+) -l walltime=(\d+)", (finished / "submitted").read_text())
    # Two fits of 4 minutes, one after the other. Then twice the memory and the time.
    assert requests == [
        ("select=1:ncpus=1:mem=1200mb", "480"),
        ("select=1:ncpus=1:mem=2400mb", "960"),
    ]
    # One Snakemake here and one in the job, and none for each fit.
    assert (finished / "starts").read_text().count("started") == 2
    for name in POSTERIORS:
        assert (finished / name).read_bytes() == (undisturbed[0] / name).read_bytes()


@pytest.mark.parametrize(
    ("printed", "expected"),
    [
        ("    job_state = Q\n", "running"),
        ("    job_state = E\n    Exit_status = 0\n", "running"),
        ("    job_state = F\n    Exit_status = 0\n", "success"),
        ("    job_state = F\n    Exit_status = -29\n", "failed"),
        ("    job_state = F\n", "failed"),
        ("qstat: Unknown Job Id 7.pbs\n", "failed"),
        ("qstat: cannot connect to server pbs (errno=15010)\n", "running"),
    ],
)
def test_the_state_of_a_pbs_job(printed, expected):
    assert status(printed) == expected


def test_a_held_pbs_job_is_told_of_once_for_each_hold(tmp_path, capsys):
    held = "Job Id: 7.pbs\n    job_state = H\n    comment = too many fai\n\tled attempts\n"
    for printed in (held, held, held.replace("= H", "= R"), held):
        assert status(printed, tmp_path / "warned") == "running"
    message = [
        "The PBS job 7.pbs is held, and the run waits for it. PBS says: too many failed attempts",
        "Release it with `qrls 7.pbs`, or end it with `qdel 7.pbs`.",
    ]
    assert capsys.readouterr().err.splitlines() == 2 * message


def test_both_profiles_ask_alike_and_group_every_job_of_a_scenario(repository):
    slurm, pbs = (
        yaml.safe_load((repository / "profiles" / name / "config.yaml").read_text())
        for name in ("slurm", "pbs")
    )
    for key in ("default-resources", "set-resources", "groups", "group-components"):
        assert slurm[key] == pbs[key]
    text = "".join(file.read_text() for file in repository.glob("workflow/rules/*.smk"))
    rules = re.split(r"(?m)^(?:use )?rule ", text)[1:]
    submitted = (one for one in rules if "localrule: True" not in one)
    threaded = {one.partition(":")[0] for one in submitted if "{key}" in one and "    run:" in one}
    assert "fit_scenario" in threaded
    assert threaded <= set(slurm["groups"])
    assert set(slurm["groups"].values()) == set(slurm["group-components"])


def test_the_comparison_sees_a_changed_digit_or_a_missing_file_but_not_a_time(tmp_path):
    files = {"same": ("1.5,2", "1.5,9"), "other": ("1.5,2", "1.5000001,2"), "lone": ("1,2",)}
    for name, rows in files.items():
        for side, row in zip("ab", rows, strict=False):
            (tmp_path / side / "tables").mkdir(parents=True, exist_ok=True)
            (tmp_path / side / "tables" / f"{name}.csv").write_text(f"mode,seconds\n{row}\n")
    assert differences(tmp_path / "a", tmp_path / "b") == ["tables/lone.csv", "tables/other.csv"]
    assert differences(tmp_path / "c", tmp_path / "d")


@pytest.mark.slow
def test_a_grid_through_a_real_slurm_gives_the_local_estimates(repository, tmp_path):
    if reason := obstacle():
        pytest.skip(reason)
    if not os.environ.get("STOCKFLOW_TEST_SLURM"):
        pytest.skip("it starts a SLURM, which only STOCKFLOW_TEST_SLURM=1 allows")
    main(["init", str(tmp_path)])
    settings = tmp_path / "config" / "my_stock.yaml"
    axis = "scenarios:\n  steepness: {usual: {}, low: {recruitment: {steepness: 0.6}}}\n"
    settings.write_text(settings.read_text().replace("\nscenarios:\n", f"\n{axis}"))
    command = [sys.executable, repository / "scripts" / "loopback_slurm.py", sys.executable]
    command += [repository / "scripts" / "compare_cluster.py", settings, tmp_path]
    done = subprocess.run(
        [*command, "--group-components", "fits=2", "--slurm-keep-successful-logs"],
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    assert "4 posteriors are the same" in done.stdout
    (log,) = tmp_path.glob("slurm/.snakemake/log/*.snakemake.log")
    assert len(re.findall(r"submitted with SLURM jobid.*group_fits", log.read_text())) == 2
    steps = "".join(
        file.read_text()
        for file in tmp_path.glob("slurm/.snakemake/slurm_logs/group_fits*/**/*.log")
    )
    # In each submission both fits share one step, and keep to its one core.
    assert steps.count("Provided cores: 1 ") == 2
    assert obstacle() is None
