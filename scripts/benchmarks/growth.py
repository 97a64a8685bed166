"""Whole runs in folders of their own: the first compilation, and ten times the scenarios."""

import os
import tempfile
from pathlib import Path

import pandas as pd

from benchmarks.bench import Bench
from benchmarks.measuring import BenchmarkError, Version, snakemake
from benchmarks.printing import print_table
from benchmarks.simulated import GRID_SIZES, write_grid


def compilation(bench: Bench) -> None:
    """Compiling the search and the sampler from an empty cache, with the start of Snakemake."""
    with tempfile.TemporaryDirectory(dir=bench.folder) as name:
        folder, cache = Path(name), Path(name, "compiled")
        version = Version(environment=dict(os.environ) | {"STOCKFLOW_CACHE": str(cache)})
        file = write_grid(folder, GRID_SIZES[0], tenfold=False)
        usage = snakemake(folder, file.name, "compile_kernels", version=version)
        if not any(cache.rglob("*.nbc")):
            raise BenchmarkError("The run used another cache, so its time is not a first run's.")
    print_table(
        ["From an empty cache", "Wall seconds", "CPU seconds", "Largest process (MB)"],
        [["Compiling", usage.wall, usage.cpu, usage.megabytes]],
    )


def scenarios(bench: Bench) -> None:
    """A cheap simulated stock from its tables to its report, with ten times the scenarios."""
    runs = []
    for tenfold in (False, True):
        with tempfile.TemporaryDirectory(dir=bench.folder) as name:
            folder = Path(name)
            file = write_grid(folder, bench.scenarios, tenfold)
            snakemake(folder, file.name, "compile_kernels")
            usage = snakemake(folder, file.name)
            status = pd.read_csv(folder / "results" / file.stem / "tables/scenarios.csv")["status"]
            runs.append((status, usage))
    first = runs[0][1]
    print_table(
        [
            "Scenarios",
            "Ok",
            "CPU seconds",
            "Times the first",
            "Wall seconds",
            "Largest process (MB)",
        ],
        [
            [
                len(status),
                sum(status == "ok"),
                run.cpu,
                run.cpu / first.cpu,
                run.wall,
                run.megabytes,
            ]
            for status, run in runs
        ],
    )
