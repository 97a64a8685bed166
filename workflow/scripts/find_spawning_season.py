from stockflow.jobs.jobs import job
from stockflow.jobs.samples import find_spawning_season

with job("gonads", snakemake.log[0], snakemake.params.settings) as this:
    find_spawning_season(this, dict(snakemake.output.items()))
