from stockflow.jobs.harvest import build_harvest
from stockflow.jobs.jobs import job

with job("harvest", snakemake.log[0], snakemake.params.settings) as this:
    build_harvest(this, snakemake.input.tables, snakemake.input.records, snakemake.output.results)
