from stockflow.stages.harvest import build_harvest
from stockflow.stages.jobs import job

with job("harvest", snakemake.log[0], snakemake.params.settings) as this:
    build_harvest(this, snakemake.input.tables, snakemake.input.records, snakemake.output.results)
