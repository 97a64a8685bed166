from stockflow.jobs.catch_rates import combine_catch_rates
from stockflow.jobs.jobs import job

with job("catch_rates", snakemake.log[0], snakemake.params.settings) as this:
    combine_catch_rates(this, snakemake.input, snakemake.output.results)
