from stockflow.jobs.catch_curves import estimate_survival
from stockflow.jobs.jobs import job

with job("survival", snakemake.log[0], snakemake.params.settings) as this:
    estimate_survival(this, dict(snakemake.output.items()))
