from stockflow.jobs.jobs import job
from stockflow.jobs.quotas import set_quota

with job("quota", snakemake.log[0], snakemake.params.settings) as this:
    set_quota(this, snakemake.input, dict(snakemake.output.items()))
