"""Running the workflow as a user does, from a folder of their own."""

import subprocess
import sys

import pandas as pd

from tests.conftest import REPOSITORY


def snakemake(folder, assessment, cores=2, succeeds=True, dry_run=False, targets=()):
    """Everything that the run printed, with Snakemake's own account of each job."""
    command = [sys.executable, "-m", "snakemake", "--snakefile", REPOSITORY / "Snakefile"]
    command += targets
    command += ["--dry-run" if dry_run else "--printshellcmds"]
    command += ["--cores", str(cores), "--config", f"assessments={assessment}"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    assert (done.returncode == 0) == succeeds, done.stderr
    return done.stdout + done.stderr


def tables(*names, assessment="toy"):
    """Targets for a test that reads no report, since drawing one is most of a small run."""
    return [f"results/{assessment}/tables/{name}.csv" for name in names]


def table(results, name):
    return pd.read_csv(results / "tables" / f"{name}.csv", keep_default_na=False, na_values=[""])
