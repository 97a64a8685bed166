"""The jobs that gather many jobs' results into published tables."""

import re
from collections.abc import Mapping, Sequence

import pandas as pd

from stockflow.jobs.jobs import Job
from stockflow.jobs.stacking import stacked
from stockflow.report.results import featured_scenario
from stockflow.tables.bundles import write_csv
from stockflow.tables.posteriors import read_posterior
from stockflow.tables.results import read_table

SUMMARY = ["mode", "median", "lower", "upper"]
DEVIATION = re.compile(r"^recruitment_deviation_|_innovation_(at_age_)?\d+$")
# Headers for a table to which no job added a row, as when no scenario could be fitted.
EMPTY = {
    "quantities": ["scenario", "quantity", *SUMMARY],
    "trajectories": ["scenario", "quantity", "year", *SUMMARY],
    "diagnostics": ["scenario", "check", "subject", "value", "passed"],
}


def gather_tables(job: Job, bundles: Sequence[str], outputs: Mapping[str, str]) -> None:
    """Write each named table from every bundle that has a part of it."""
    # Snakemake's named lists iterate over their values.
    for name, found in stacked(bundles, dict(outputs.items())):
        table = found if found.shape[1] else pd.DataFrame(columns=EMPTY.get(name, ["scenario"]))
        write_csv(outputs[name], table.drop_duplicates() if name == "notes" else table)
        job.log.append(f"wrote {name}: {len(table)} rows")


def gather_traces(job: Job, scenarios: str, posteriors: Sequence[str], output: str) -> None:
    """Publish the chains of the scenario that the report features, less what does not vary."""
    table = read_table(scenarios, labels=True)
    position = featured_scenario(table)
    traces = varying_draws(read_posterior(posteriors[position]))
    traces.insert(0, "scenario", table["scenario"].iloc[position])
    write_csv(output, traces)
    job.log.append(f"wrote traces: {len(traces)} rows")


def varying_draws(draws: pd.DataFrame) -> pd.DataFrame:
    """The columns of a posterior that are traced: those that vary, less the deviations."""
    varying = [name for name in draws if name in ("chain", "draw") or draws[name].nunique() > 1]
    return draws[[name for name in varying if not DEVIATION.search(name)]]
