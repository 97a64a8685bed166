"""Measure the catch-rate fits beside R's, and how the logbook stages grow with the records.

Run it in the project's environment, on an idle machine: .venv/bin/python scripts/benchmark.py
The comparison needs Rscript with lme4. Times are CPU times, on one thread.
"""

import argparse
import os
import platform
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
import yaml
from threadpoolctl import threadpool_limits

from stockflow.regression.fitting import fit_formula
from stockflow.simulate.large_logbook import large_logbook

ROOT = Path(__file__).resolve().parent.parent
TERMS = "year + month + area + log(depth) + I(log(depth)^2) + offset(log(hours))"
MODELS = {
    "gaussian": f"log(catch) ~ {TERMS} + (1 | vessel)",
    "quasipoisson": f"catch ~ {TERMS}",
}
# A process of its own, so that it counts one run's jobs and no others.
MEASURE = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, capture_output=True)
used = resource.getrusage(resource.RUSAGE_CHILDREN)
per_megabyte = 2**20 if sys.platform == "darwin" else 2**10
print(used.ru_utime + used.ru_stime, used.ru_maxrss / per_megabyte)
"""


def beside_r(raw: pd.DataFrame, folder: Path, repeats: int) -> None:
    """From records in memory to estimates and their covariance, design included."""
    dates = pd.to_datetime(raw["date"])
    records = raw.drop(columns="date").assign(year=dates.dt.year, month=dates.dt.month)
    records.to_csv(folder / "records.csv", index=False)
    for family, formula in MODELS.items():
        ours, theirs = [], []
        for _ in range(repeats):
            began = time.process_time()
            found = fit_formula(formula, family, records, family, ["year", "month"]).estimates
            ours.append(time.process_time() - began)
            script = ROOT / "scripts" / "peers" / "catch_rates.R"
            command = ["Rscript", str(script), str(folder / "records.csv"), family, formula]
            seconds, *estimates = map(float, subprocess.check_output(command, text=True).split())
            theirs.append(seconds)
        ratios = np.array(theirs) / ours
        print(
            f"{family}, {found.coefficients.size} columns: ours {np.median(ours):.1f} s, "
            f"R {np.median(theirs):.1f} s, {np.median(ratios):.1f} times as fast "
            f"({ratios.min():.1f} to {ratios.max():.1f}). "
            f"Coefficients differ by {np.abs(found.coefficients - estimates).max():.0e} at most."
        )


def whole_stage(raw: pd.DataFrame, folder: Path) -> float:
    """Snakemake, from the extract to a report with both indices and their diagnostics."""
    folder.mkdir()
    raw.to_csv(folder / "logbook.csv", index=False)
    logbook = {"file": "logbook.csv", "columns": {name: name for name in raw}}
    settings = {
        "logbooks": {"all": logbook | {"drop_duplicates": True}},
        "harvest": {"all": {"logbook": "all"}},
        "catch_rates": {
            family: {"logbook": "all", "family": family, "formula": formula}
            for family, formula in MODELS.items()
        },
    }
    (folder / "large.yaml").write_text(yaml.safe_dump(settings), encoding="utf-8")
    command = [sys.executable, "-m", "snakemake", "--snakefile", str(ROOT / "Snakefile")]
    command += ["--cores", "1", "--config", "assessments=large.yaml"]
    printed = subprocess.check_output([sys.executable, "-c", MEASURE, *command], cwd=folder)
    seconds, megabytes = map(float, printed.split())
    print(f"Workflow, {len(raw):,} records: {seconds:.0f} s, largest process {megabytes:.0f} MB.")
    return seconds


def main() -> None:
    """Print each measurement as it is made."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--records", type=int, default=1_000_000)
    parser.add_argument("--repeats", type=int, default=3, help="of each comparison with R")
    options = parser.parse_args()
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    threadpool_limits(1)
    print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    raw = large_logbook(options.records)
    with tempfile.TemporaryDirectory() as name:
        small = whole_stage(large_logbook(options.records // 10), Path(name, "small"))
        large = whole_stage(raw, Path(name, "large"))
        print(f"Ten times the records cost {large / small:.1f} times the time.")
        if shutil.which("Rscript") is None:
            sys.exit("There is no Rscript to compare with. Install R and its package lme4.")
        beside_r(raw, Path(name), options.repeats)


if __name__ == "__main__":
    main()
