from stockflow.jobs.jobs import job
from stockflow.jobs.proportions import estimate_proportions

with job("species_proportions", snakemake.log[0], snakemake.params.settings) as this:
    estimate_proportions(this, snakemake.input.catches, snakemake.output.results)
