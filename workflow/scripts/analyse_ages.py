from stockflow.jobs.ages import analyse_ages
from stockflow.jobs.jobs import job

with job("ages", snakemake.log[0], snakemake.params.settings) as this:
    analyse_ages(this, snakemake.output.results)
