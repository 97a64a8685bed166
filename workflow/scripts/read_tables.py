from stockflow.stages.jobs import job
from stockflow.stages.tables import read_tables

with job("tables", snakemake.log[0], snakemake.params.settings) as this:
    read_tables(this, snakemake.output.results)
