from stockflow.stages.gathering import gather_tables
from stockflow.stages.jobs import job

with job("gathering", snakemake.log[0]) as this:
    gather_tables(this, snakemake.input, dict(snakemake.output.items()))
