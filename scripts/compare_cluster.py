"""Run an assessment through SLURM and on this machine, and compare every result table."""

import argparse
import os
import subprocess
import sys
import time
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from stockflow.locations import HOME, SNAKEFILE

TIMES = ["seconds", "sampling_seconds"]
# For the cluster of loopback_slurm.py, which has no accounts and need not be asked gently.
LOOPBACK = (
    *("--slurm-no-account", "--slurm-status-command", "squeue"),
    *("--slurm-init-seconds-before-status-checks", "2", "--seconds-between-status-checks", "2"),
)


def run(assessment: Path, folder: Path, arguments: Sequence[str]) -> Path:
    """Run the workflow in a folder, and return the assessment's results."""
    folder.mkdir(parents=True, exist_ok=True)
    command = [sys.executable, "-m", "snakemake", "--snakefile", SNAKEFILE, *arguments]
    began = time.monotonic()
    if subprocess.call([*command, "--config", f"assessments={assessment}"], cwd=folder):
        sys.exit(f"The run in {folder} failed.")
    print(f"The run in {folder} took {time.monotonic() - began:.0f} s.", flush=True)
    return folder / "results" / assessment.stem


def differences(ours: Path, theirs: Path) -> list[str]:
    """The tables and posteriors that differ in any digit between two folders of results."""
    patterns = ("tables/*.csv", "posteriors/*.parquet")
    files = [
        file.relative_to(one) for one in (ours, theirs) for p in patterns for file in one.glob(p)
    ]
    if not files:
        return ["there are no results"]
    names = sorted(set(files))
    return [name.as_posix() for name in names if not _same(ours / name, theirs / name)]


def _same(first: Path, second: Path) -> bool:
    if not (first.exists() and second.exists()):
        return False
    if first.read_bytes() == second.read_bytes():
        return True
    if first.suffix != ".csv":
        return False
    one, other = (
        pd.read_csv(file, dtype=str, keep_default_na=False).drop(columns=TIMES, errors="ignore")
        for file in (first, second)
    )
    return bool(one.equals(other))


def main() -> None:
    """Exit with an error if anything differs."""
    parser = argparse.ArgumentParser(description=__doc__, epilog="Other options go to Snakemake.")
    parser.add_argument("assessment", type=Path)
    parser.add_argument("folder", type=Path, help="where to run; the nodes must see it")
    parser.add_argument("--local", type=Path, help="results/NAME of a local run that is done")
    given, others = parser.parse_known_args()
    assessment = given.assessment.resolve()
    local = given.local or run(assessment, given.folder / "local", ["--cores", "all"])
    options = LOOPBACK if os.environ.get("STOCKFLOW_LOOPBACK_SLURM") else ()
    profile = ["--profile", str(HOME / "profiles" / "slurm"), *options, *others]
    remote = run(assessment, given.folder / "slurm", profile)
    if different := differences(local, remote):
        sys.exit(f"These differ: {', '.join(different)}")
    tables, posteriors = (len(list(remote.glob(f"{kind}/*"))) for kind in ("tables", "posteriors"))
    print(f"All {tables} tables and {posteriors} posteriors are the same, to the last digit.")


if __name__ == "__main__":
    main()
