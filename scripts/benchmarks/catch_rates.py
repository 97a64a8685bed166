"""The catch-rate fits beside R's, and how the logbook stages grow with the records."""

import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
import yaml

from benchmarks.bench import Bench
from benchmarks.measuring import Usage, run, snakemake
from benchmarks.peers import PEERS, version
from benchmarks.printing import print_table, spread
from stockflow.regression.fitting import fit_formula
from stockflow.simulate.large_logbook import large_logbook

TERMS = "year + month + area + log(depth) + I(log(depth)^2) + offset(log(hours))"
MODELS = {
    "gaussian": f"log(catch) ~ {TERMS} + (1 | vessel)",
    "quasipoisson": f"catch ~ {TERMS}",
}


def catch_rates(bench: Bench) -> None:
    """Catch-rate fits against R's, from records in memory to estimates and their covariance."""
    peer, raw = f"R {version('base')} with lme4 {version('lme4')}", large_logbook(bench.records)
    dates, rows = pd.to_datetime(raw["date"]), []
    table = raw.drop(columns="date").assign(year=dates.dt.year, month=dates.dt.month)
    with tempfile.TemporaryDirectory(dir=bench.folder) as name:
        table.to_csv(Path(name, "records.csv"), index=False)
        for family, formula in MODELS.items():
            ours, theirs = [], []
            for _ in range(bench.repeats):
                began = time.process_time()
                found = fit_formula(formula, family, table, family, ["year", "month"]).estimates
                ours.append(time.process_time() - began)
                command = ["Rscript", str(PEERS / "catch_rates.R"), "records.csv", family, formula]
                seconds, *estimates = map(float, run(command, Path(name)).split())
                theirs.append(seconds)
            times = map(spread, (ours, theirs, np.array(theirs) / ours))
            difference = np.abs(found.coefficients - estimates).max()
            rows.append([f"{family}, {len(estimates)} columns", *times, f"{difference:.0e}"])
    header = [f"{bench.records:,} records", "Our seconds", peer, "Times as fast"]
    print_table([*header, "Coefficients differ by"], rows)


def records(bench: Bench) -> None:
    """Snakemake from an extract to a report with both indices, with ten times the records."""
    counts = (bench.records // 10, bench.records)
    runs = [_whole_stage(large_logbook(count), bench.folder) for count in counts]
    print_table(
        ["Records", "CPU seconds", "Times the first", "Largest process (MB)"],
        [
            [count, usage.cpu, usage.cpu / runs[0].cpu, usage.megabytes]
            for count, usage in zip(counts, runs, strict=True)
        ],
    )


def _whole_stage(raw: pd.DataFrame, parent: Path) -> Usage:
    logbook = {"file": "logbook.csv", "columns": {name: name for name in raw}}
    settings = {
        "logbooks": {"all": logbook | {"drop_duplicates": True}},
        "harvest": {"all": {"logbook": "all"}},
        "catch_rates": {
            family: {"logbook": "all", "family": family, "formula": formula}
            for family, formula in MODELS.items()
        },
    }
    with tempfile.TemporaryDirectory(dir=parent) as name:
        raw.to_csv(Path(name, "logbook.csv"), index=False)
        Path(name, "large.yaml").write_text(yaml.safe_dump(settings), encoding="utf-8")
        return snakemake(Path(name), "large.yaml", cores=1)
