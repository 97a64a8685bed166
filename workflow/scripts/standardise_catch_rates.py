from stockflow.jobs.catch_rates import standardise_catch_rates
from stockflow.jobs.jobs import job

with job("catch rates", snakemake.log[0], snakemake.params.settings) as this:
    standardise_catch_rates(this, snakemake.input.records, snakemake.output.results)
