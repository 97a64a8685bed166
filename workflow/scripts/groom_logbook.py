from stockflow.jobs.jobs import job
from stockflow.jobs.logbooks import groom_logbook

with job("grooming", snakemake.log[0], snakemake.params.settings) as this:
    groom_logbook(this, snakemake.output.records, snakemake.output.results)
