from stockflow.jobs.jobs import job
from stockflow.jobs.tables import read_tables

with job("tables", snakemake.log[0], snakemake.params.settings) as this:
    read_tables(this, snakemake.output.results)
