"""The spotted mackerel grid through Snakemake: beside Stan, on 1 core and 2, and what it leaves."""

import shutil
import sys
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.bench import Bench
from benchmarks.cases import Case, balanced_scenarios
from benchmarks.measuring import ROOT, BenchmarkError, Usage, measure
from benchmarks.peer_data import peer_data
from benchmarks.peers import as_json, stan_model
from benchmarks.printing import figure, print_table, spread
from benchmarks.samplers import STAN, stan_samples
from stockflow.digests import source_digest
from stockflow.settings.scenarios import Scenario

FITTED = ("work/fits", "work/examinations", "posteriors", "tables")
RESAMPLES = 2000
GATHER = """
from stockflow.jobs.catalogue import PUBLISHED
from stockflow.jobs.gathering import gather_tables
from stockflow.jobs.jobs import job
bundles = open("gathered/bundles.txt", encoding="utf-8").read().splitlines()
with job("gathering", "gathered/log") as this:
    gather_tables(this, bundles, {name: f"gathered/{name}.csv" for name in PUBLISHED["fits"]})
"""


def time_grid(bench: Bench, cores: int) -> tuple[Usage, pd.DataFrame]:
    """From finished data stages and compiled code to the fits' published tables."""
    _ = bench.sources
    bench.snakemake("compile_kernels", *bench.plan.data_bundles())
    for part in FITTED:
        shutil.rmtree(bench.results / part, ignore_errors=True)
    target = f"{bench.plan.folder}/tables/scenarios.csv"
    usage = bench.snakemake(target, cores=cores)
    table = pd.read_csv(bench.project / target)[["scenario", "status", "ess_min", "seconds"]]
    if usage.cpu < table["seconds"].sum():
        raise BenchmarkError("The run's CPU time is less than its fits', so it lacks the workers'.")
    return usage, table


def grid_run(bench: Bench, cores: int) -> tuple[Usage, pd.DataFrame]:
    """The same, timed once for each state of the code."""

    def timed() -> dict[str, Any]:
        usage, table = time_grid(bench, cores)
        return {"usage": usage, "scenarios": table.to_dict("list")}

    rules = [
        ROOT / "workflow" / "Snakefile",
        *sorted(ROOT.glob("workflow/rules/*.smk")),
        *ROOT.glob("profiles/*/*"),
    ]
    depends_on = (source_digest(""), [file.read_bytes() for file in rules], bench.plan.settings)
    found = bench.remembered(f"grid_on_{cores}", depends_on, timed)
    return Usage(*found["usage"]), pd.DataFrame(found["scenarios"]).set_index("scenario")


def stan_runs(bench: Bench) -> pd.DataFrame:
    """One run of Stan on each scenario of a balanced sample."""

    def timed(scenario: Scenario) -> dict[str, Any]:
        print(f"Stan is sampling {scenario.name}", file=sys.stderr)
        (one,) = stan_samples(Case(bench, scenario), 1, bench.draws)
        return {
            "warmup": one.warmup_seconds,
            "sampling": one.seconds - one.warmup_seconds,
            "ess": one.convergence.ess_min,
            "rhat": one.convergence.rhat_max,
            "divergences": one.divergences,
            "converged": one.convergence.passed and not one.divergences,
        }

    common = (stan_model().parent.name, STAN, bench.draws)
    runs = {
        one.name: bench.remembered(
            "stan", (*common, as_json(peer_data(one.model, bench.sources))), partial(timed, one)
        )
        for one in balanced_scenarios(bench, bench.stan_scenarios)
    }
    return pd.DataFrame.from_dict(runs, orient="index")


def stan_grid(bench: Bench) -> None:
    """Stan on a sample of the grid's scenarios."""
    rows = [
        [
            *(name, run.warmup + run.sampling, run.ess, f"{run.rhat:.3f}", run.divergences),
            "Yes" if run.converged else "No",
        ]
        for name, run in stan_runs(bench).iterrows()
    ]
    print_table(["Stan's scenario", "Seconds", "ESS", "R-hat", "Divergences", "Converged"], rows)


def grid(bench: Bench) -> None:
    """The grid's CPU time, against Stan's for the same effective samples."""
    stan = stan_runs(bench)
    usage, ours = grid_run(bench, cores=2)
    print(
        f"Of {len(ours)} scenarios, {(ours['status'] == 'ok').sum()} are ok. They took "
        f"{figure(usage.cpu)} s of CPU time, {figure(ours['seconds'].sum())} s of it inside the "
        f"fits, and {figure(usage.wall)} s on 2 cores. Their ESS is {spread(ours['ess_min'])}. "
        f"Stan converged in {stan['converged'].sum()} of {len(stan)}.\n"
    )
    same_ess = stan["warmup"] + stan["sampling"] * ours["ess_min"][stan.index] / stan["ess"]
    estimates = {
        "For our ESS, from the scenarios where it converged": same_ess[stan["converged"]],
        "For our ESS, from all, as if longer chains cured its failures": same_ess,
        "For one run of each, converged or not": stan["warmup"] + stan["sampling"],
    }
    rows = []
    for name, seconds in estimates.items():
        if len(seconds):
            total = len(ours) * seconds.mean()
            resampled = np.random.default_rng(0).choice(seconds, (RESAMPLES, len(seconds)))
            low, high = np.quantile(resampled.mean(axis=1), [0.05, 0.95]) * len(ours) / usage.cpu
            rows.append([name, total, spread([low, total / usage.cpu, high])])
    print_table(["Stan's time for the grid", "Seconds", "Times ours (90 % interval)"], rows)


def cores(bench: Bench) -> None:
    """The grid's wall time on 2 cores against 1."""
    (two, scenarios), (one, _) = grid_run(bench, cores=2), grid_run(bench, cores=1)
    print_table(
        [f"Cores for {len(scenarios)} scenarios", "Wall seconds", "CPU seconds", "Times as fast"],
        [[count, run.wall, run.cpu, one.wall / run.wall] for count, run in ((1, one), (2, two))],
    )


def finished(bench: Bench) -> None:
    """A run with nothing to do, and the size of the results. It first finishes the assessment."""
    _ = bench.sources
    bench.snakemake()
    idle = [bench.snakemake() for _ in range(bench.repeats)]
    size = sum(file.stat().st_size for file in bench.results.rglob("*") if file.is_file())
    print_table(
        [f"With {len(bench.plan.scenarios)} scenarios finished", "Measured"],
        [
            ["A run with nothing to do: wall seconds", spread([run.wall for run in idle])],
            ["Results (MB)", size / 1e6],
        ],
    )


def gathering(bench: Bench) -> None:
    """The memory to gather spotted mackerel's fits, listed over and over to make a larger grid."""
    places = filter(None, [bench.results, bench.reuse])
    fits = max((sorted(map(str, place.glob("work/fits/*.zip"))) for place in places), key=len)
    if not fits:
        raise BenchmarkError(
            "There are no fits to gather. Run the part grid first, or give --reuse."
        )
    folder, rows = Path(bench.folder, "gathered"), []
    for count in (bench.scenarios, 10 * bench.scenarios):
        folder.mkdir(exist_ok=True)
        (folder / "bundles.txt").write_text("\n".join(np.resize(fits, count)), encoding="utf-8")
        usage = measure([sys.executable, "-c", GATHER], bench.folder)
        rows.append([count, usage.cpu, usage.megabytes])
        shutil.rmtree(folder)
    print_table(["Spotted mackerel fits gathered", "CPU seconds", "Peak memory (MB)"], rows)
