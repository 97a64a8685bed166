from stockflow.stages.jobs import job
from stockflow.stages.survival import estimate_survival

with job("survival", snakemake.log[0], snakemake.params.settings) as this:
    estimate_survival(this, dict(snakemake.output.items()))
