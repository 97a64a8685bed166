from stockflow.stages.jobs import job
from stockflow.stages.logbooks import groom_logbook

with job("grooming", snakemake.log[0], snakemake.params.settings) as this:
    groom_logbook(this, snakemake.output.records, snakemake.output.results)
