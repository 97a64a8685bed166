"""This code beside an earlier version, each in its own environment."""

import os
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.bench import Bench
from benchmarks.grid import time_grid
from benchmarks.measuring import BenchmarkError, Version, run
from benchmarks.printing import print_table, spread

# An import that every version answers.
WARM_UP = "import stockflow.stages.fits"


def release(bench: Bench) -> None:
    """The grid's CPU time and a first run's compiling, against the checkout of --release."""
    if bench.release is None:
        raise BenchmarkError("Give --release, with the folder of an earlier version.")
    python = bench.release / ".venv" / "bin" / "python"
    if not python.exists():
        raise BenchmarkError(f"{python} is absent. Run scripts/run.py in that checkout once.")
    with tempfile.TemporaryDirectory(dir=bench.folder) as name:
        earlier = _apart(bench, Version(bench.release, python), Path(name, "earlier"))
        sides = earlier, _apart(bench, Version(), Path(name, "ours"))
        compiling = [_first_compiling(side) for side in sides]
        # In turns, so that a change in the machine's load falls on both.
        runs = [[time_grid(side, cores=2) for side in sides] for _ in range(bench.repeats)]
    cpu = np.array([[usage.cpu for usage, _ in pair] for pair in runs]).T
    wall = np.array([[usage.wall for usage, _ in pair] for pair in runs]).T
    fits = np.array([[table["seconds"].sum() for _, table in pair] for pair in runs]).T
    tables = [table for _, table in runs[0]]
    rows = {
        "The grid: CPU seconds": cpu,
        "Of those, inside the fits": fits,
        "The grid: wall seconds on 2 cores": wall,
        "Compiling from an empty cache: CPU seconds": np.array(compiling),
        "Median ESS": np.array([table["ess_min"].median() for table in tables]),
    }
    print_table(
        [f"{len(tables[0])} scenarios", "Earlier", "This code", "This over earlier"],
        [
            ["Scenarios that are ok", *(str(sum(one["status"] == "ok")) for one in tables), ""],
            *(
                [key, spread(old), spread(new), spread(new / old)]
                for key, (old, new) in rows.items()
            ),
        ],
    )


def _apart(bench: Bench, version: Version, folder: Path) -> Bench:
    """With its own results, compiled code and bytecode, so that no checkout is written to."""
    environment = dict(os.environ) | {
        "PYTHONPATH": str(version.root / "workflow"),
        "PYTHONPYCACHEPREFIX": str(folder / "bytecode"),
        "PYTHONDONTWRITEBYTECODE": "",
        "STOCKFLOW_CACHE": str(folder / "compiled"),
    }
    return replace(bench, folder=folder, version=version._replace(environment=environment))


def _first_compiling(side: Bench) -> float:
    """With the start of Snakemake, after the data stages."""
    _ = side.sources
    run([side.version.python, "-c", WARM_UP], side.folder, side.version.environment)
    side.snakemake("--dry-run", "compile_kernels")
    return side.snakemake("compile_kernels").cpu
