from stockflow.stages.gathering import gather_traces
from stockflow.stages.jobs import job

with job("gathering", snakemake.log[0]) as this:
    gather_traces(
        this, snakemake.input.scenarios, snakemake.input.posteriors, snakemake.output.traces
    )
